"""Whether a path of weights knows the returns that it earns."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from uabt.core.arrays import Array, Integers
from uabt.core.doubt import Cause, Doubt
from uabt.engine.ledger import Ledger
from uabt.engine.targets import Targets
from uabt.evaluate.foresight import TOO_GOOD, TOO_GOOD_RARELY, foresight
from uabt.market.calendar import period_starts

SAMPLED_CELLS = 40_000
NEARLY_ALL = 0.9


def look_ahead(targets: Targets, ledger: Ledger, place: str, start: int = 0) -> Iterator[Doubt]:
    """The rows from ``start`` on are also judged alone, since earlier ones could dilute a leak."""
    for first in dict.fromkeys([0, int(targets.rows.searchsorted(start))]):
        if correlation := _leak(targets.rows[first:], targets.values[first:], ledger):
            yield Doubt(
                f"{place} has a correlation of {correlation:.2f} with the returns that it earns, "
                "beyond what earlier returns explain. That is look-ahead: a row dated t is "
                "traded at t's close, and may use no later price.",
                Cause.LOOK_AHEAD,
            )
            return


def _leak(rows: Integers, weights: Array, ledger: Ledger) -> float | None:
    """In the whole move of each period that the weights are held, or in each day's."""
    rows = rows[rows + ledger.terms.lag < len(ledger.panel.dates) - 1]
    if not len(rows):
        return None
    weights = weights[: len(rows)]
    periods = _periods(rows, weights, ledger.panel.dates)
    return _over(periods, rows, weights, ledger, TOO_GOOD_RARELY) or _over(
        np.arange(rows[0], rows[-1] + 1), rows, weights, ledger, TOO_GOOD
    )


def _over(
    steps: Integers, rows: Integers, weights: Array, ledger: Ledger, least: float
) -> float | None:
    """The weights that stand at each of the ``steps``, against the move until the next."""
    held = np.flatnonzero(weights.any(axis=0))
    if not (len(held) and len(steps)):
        return None
    held = held[:: 1 + len(held) * len(steps) // SAMPLED_CELLS]
    closes = ledger.panel.closes[:, held]
    last = min(steps[-1] + np.diff(steps).max(initial=1), len(closes) - 1 - ledger.terms.lag)
    prices = closes[np.append(steps, last) + ledger.terms.lag]
    moves = np.diff(np.log(np.where(prices > 0, prices, np.nan)), axis=0)
    return foresight(weights[:, held][rows.searchsorted(steps, side="right") - 1], moves, least)


def _periods(rows: Integers, weights: Array, dates: pd.DatetimeIndex) -> Integers:
    """The rows of a timetable by which the weights change, if they have one.

    A stop or a target ends a trade because of its result, so such spells say nothing.
    """
    gaps = np.diff(rows)
    if len(gaps) and (usual := np.median(gaps)) > 1:
        return rows if np.mean(np.abs(gaps - usual) <= usual / 4) >= NEARLY_ALL else rows[:0]
    turns = rows[1:][(weights[1:] != weights[:-1]).any(axis=1)]
    for period in ("quarterly", "monthly", "weekly") if len(turns) else ():
        starts = period_starts(dates, period)
        for grid in (starts, starts - 1, starts + 1) if 2 * len(starts) < len(dates) else ():
            if np.isin(turns, grid).mean() >= NEARLY_ALL:
                return np.intersect1d(grid, np.arange(rows[0], rows[-1] + 1))
    return rows[:0]
