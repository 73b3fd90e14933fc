"""Whether a path of weights knows the returns that it earns."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from uabt.analysis.foresight import TOO_GOOD, TOO_GOOD_RARELY, foresight
from uabt.analysis.spans import Leak, far_foresight
from uabt.data.calendar import period_starts
from uabt.doubt import Cause, Doubt, Kind
from uabt.ledger.ledger import Ledger
from uabt.ledger.targets import Targets
from uabt.numerics.arrays import Array, Integers, Mask

SAMPLED_CELLS = 40_000
PATH_CELLS = 400_000
NEARLY_ALL = 0.9
LEAST_FALL = 0.0005
"""An asset whose mean fall over a month is less earns a yield, which anyone knows in advance."""


def look_ahead(targets: Targets, ledger: Ledger, place: str, start: int = 0) -> Iterator[Doubt]:
    """The rows from ``start`` on are also judged alone, since earlier ones could dilute a leak."""
    end = int(targets.rows.searchsorted(len(ledger.panel.dates) - 1 - ledger.terms.lag))
    for first in dict.fromkeys([0, int(targets.rows.searchsorted(start))]):
        rows, weights = targets.rows[first:end], targets.values[first:end]
        if not len(held := np.flatnonzero(weights.any(axis=0))):
            continue
        if correlation := _near_leak(rows, weights, held, ledger):
            figures = {"subject": place, "correlation": correlation}
            yield Doubt(Kind.LEAKING_WEIGHTS, figures, Cause.LOOK_AHEAD)
            return
        if leak := _far_leak(rows, weights, held, ledger):
            yield Doubt(Kind.LONG_LEAK, {"subject": place, **leak._asdict()}, Cause.LOOK_AHEAD)
            return


def _near_leak(rows: Integers, weights: Array, held: Integers, ledger: Ledger) -> float | None:
    """In the whole move of each period that the weights are held, or in each day's."""
    periods, days = _periods(rows, weights, ledger.panel.dates), np.arange(rows[0], rows[-1] + 1)
    for steps, least in ((periods, TOO_GOOD_RARELY), (days, TOO_GOOD)):
        sampled = held[:: 1 + len(held) * len(steps) // SAMPLED_CELLS]
        if len(steps) and (
            found := foresight(*_over(steps, rows, weights, sampled, ledger), least)
        ):
            return found
    return None


def _far_leak(rows: Integers, weights: Array, held: Integers, ledger: Ledger) -> Leak | None:
    days = np.arange(rows[0], len(ledger.panel.dates) - 1 - ledger.terms.lag)
    sampled = held[:: 1 + len(held) * len(days) // PATH_CELLS]
    return far_foresight(*_over(days, rows, weights, sampled, ledger))


def _over(
    steps: Integers, rows: Integers, weights: Array, assets: Integers, ledger: Ledger
) -> tuple[Array, Array]:
    """The weights that stand at each of the ``steps``, and the move above cash until the next."""
    closes = ledger.panel.closes[:, assets]
    logs = np.log(np.where(closes > 0, closes, np.nan))
    logs[:, _earns_a_yield(logs, max(round(ledger.periods / 12), 1))] = np.nan
    logs[ledger.start + 1 :] -= np.log1p(ledger.cash_return).cumsum()[:, None]
    last = min(steps[-1] + np.diff(steps).max(initial=1), len(closes) - 1 - ledger.terms.lag)
    moves = np.diff(logs[np.append(steps, last) + ledger.terms.lag], axis=0)
    return weights[:, assets][rows.searchsorted(steps, side="right") - 1], moves


def _earns_a_yield(logs: Array, month: int) -> Mask:
    """Bills and deposits, whatever the run's own cash rate."""
    moves = logs[month:] - logs[:-month]
    falls, rises = (np.nansum(np.maximum(sign * moves, 0), axis=0) for sign in (-1, 1))
    calm: Mask = falls < np.minimum(LEAST_FALL * (~np.isnan(moves)).sum(axis=0), rises / 4)
    return calm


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
