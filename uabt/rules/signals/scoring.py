"""From a user's scores, on any scale, to weights."""

import numpy as np

from uabt.ledger.ledger import Ledger
from uabt.ledger.targets import Targets
from uabt.rules.bet import Bet
from uabt.rules.given_weights import Given
from uabt.rules.signals.point_in_time import PointInTime, too_short


def scored(
    name: str,
    given: Given,
    ledger: Ledger,
    point_in_time: PointInTime,
    *,
    neutral: bool,
    start: int = 0,
) -> Bet:
    """The weights of ``long``, times each score over the root mean square of all scores so far.

    A blank is no score: it holds nothing, and is left out of every mean.
    """
    panel = ledger.panel
    aligned = given.on(panel)
    rows, scores = aligned.rows, aligned.values
    # Lining up turns blanks into zeros, so a table of ones goes the same way to tell them apart.
    stated = Given(given.frame.mask(given.frame.notna(), 1.0), given.place).on(panel).values > 0
    held = stated & point_in_time.ready[rows]
    if not held.any():
        raise too_short(given.place, "a score for an asset with a year of moving prices", panel)

    counts = np.maximum(stated.sum(axis=1).cumsum(), 1)
    typical = np.sqrt((scores**2).sum(axis=1).cumsum() / counts)
    weights = point_in_time.units(rows) * scores / np.where(typical > 0, typical, 1.0)[:, None]
    if neutral:
        weights -= held * (weights.sum(axis=1) / np.maximum(held.sum(axis=1), 1))[:, None]
    first = int(held.any(axis=1).argmax())
    targets = Targets(rows[first:], weights[first:])
    doubts = list(given.doubts(targets, ledger, start))
    return Bet(name, targets, doubts, scores=(rows, np.where(stated, scores, np.nan)))
