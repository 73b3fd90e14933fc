"""Series with a row a month, a quarter or a year, which sources date on different days.

One source dates January on the 1st, another on its last business day and a third on the 31st.
Joined by date, they would give January three rows.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from uabt.data.calendar import day_gaps
from uabt.data.history import History, as_index
from uabt.errors import UabtError, listing
from uabt.numerics.arrays import Integers, Mask

MONTH = 30.44
SLACK = 5
"""The days by which weekends, holidays and February can move a month's row."""
MOST = 0.75
"""The share of its rows that must keep to a habit, since a first or last row may be any day."""
STANDARD_ERRORS = 3


def months_apart(days: pd.DatetimeIndex) -> int:
    """The usual step of sorted ``days`` in months, or 0 unless it is a whole number of them."""
    if len(days) < 3 or (days[-1] - days[0]).days < 20 * (len(days) - 1):
        return 0
    steps = np.diff(_months(days))
    is_whole = (steps > 0) & (np.abs(day_gaps(days) - MONTH * steps) <= SLACK)
    return int(np.median(steps)) if is_whole.mean() >= MOST else 0


def period_ends(days: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """The last day of each date's month, or of the quarter or the year that each date begins."""
    months, step = _months(days), months_apart(days)
    begin_periods = step > 1 and _usually(days.day <= SLACK) and not (months % step).any()
    following = months + (step if begin_periods else 1)
    return as_index(following.astype("datetime64[M]") - np.timedelta64(1, "D"))


def at_month_closes(dates: pd.DatetimeIndex, closes: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """``dates``, with each that follows its month's last close moved back to that close.

    Nothing trades between Friday the 30th and Saturday the 31st, and among monthly ``closes`` a row
    of the 31st would otherwise wait a month. Among daily ones it waits for Monday, as any row does.
    """
    if not months_apart(closes) or not _usually(_weekdays_left(closes) == 0):
        return dates
    rows = np.maximum(closes.searchsorted(dates, side="right") - 1, 0)
    # In a series that keeps to the last weekday, one that it leaves out is a holiday.
    is_last = _weekdays_left(closes)[rows] <= 1
    follows = is_last & (_months(closes)[rows] == _months(dates)) & (closes[rows] < dates)
    return as_index(np.where(follows, closes[rows], dates))


def dated_like(saved: "pd.Series[float]", current: History | None) -> "pd.Series[float]":
    """Prices saved on the 1st, at their months' ends if ``current`` has the same prices there."""
    days = pd.DatetimeIndex(saved.index)
    if current is None or not months_apart(days) or (days.day > 1).any():
        return saved
    moved = saved.set_axis(days + pd.offsets.MonthEnd())
    then, now = moved.align(current.prices.dropna(), join="inner")
    return moved if len(then) and np.allclose(then, now, rtol=1e-9, atol=0) else saved


def one_row_a_month(histories: Sequence[History], *, returns: bool = False) -> list[History]:
    """The histories, with each month of the monthly ones on the latest date that any gives it.

    A price from the middle of a month keeps its date: at the month's end it would be stale.
    """
    monthly = {k: _priced(history) for k, history in enumerate(histories) if _is_monthly(history)}
    days = {k: pd.DatetimeIndex(history.prices.index) for k, history in monthly.items()}
    ending = [k for k in days if _usually(days[k].days_in_month - days[k].day <= SLACK)]
    early = [k for k in days if k not in ending and (returns or _usually(days[k].day <= SLACK))]
    if len(ending) + len(early) < 2:
        return list(histories)
    moved = _shared_dates({k: days[k] for k in (*ending, *early)}, early if ending else ())
    if all(dates.equals(days[k]) for k, dates in moved.items()):
        return list(histories)
    for k, dates in moved.items():
        monthly[k] = replace(monthly[k], prices=monthly[k].prices.set_axis(dates))
    if ending and early:
        names = listing((histories[k].ticker for k in early), 3)
        _require_no_lag(names, [monthly[k] for k in early], [monthly[k] for k in ending])
        note = (
            f"{names}: rows such as that of {days[early[0]][-1]:%Y-%m-%d} were taken to hold the "
            f"close of {moved[early[0]][-1]:%Y-%m-%d}, to share a row with the other series."
        )
        monthly |= {k: replace(monthly[k], notes=[*monthly[k].notes, note]) for k in early}
    return [monthly[k] if k in moved else history for k, history in enumerate(histories)]


def _shared_dates(
    days: dict[int, pd.DatetimeIndex], to_ends: Sequence[int]
) -> dict[int, pd.DatetimeIndex]:
    """The series ``to_ends`` go to their periods' ends. Two rows of one series in a month stay."""
    alone = {k: ~pd.Index(_months(own)).duplicated(keep=False) for k, own in days.items()}
    wanted = {k: (period_ends(own) if k in to_ends else own)[alone[k]] for k, own in days.items()}
    every = as_index(np.concatenate(list(wanted.values())))
    latest = pd.Series(every).groupby(_months(every)).max()
    shared = {}
    for k, own in days.items():
        dates = own.to_numpy(copy=True)
        dates[alone[k]] = latest.reindex(_months(wanted[k]))
        shared[k] = as_index(dates)
    return shared


def _require_no_lag(names: str, moved: Sequence[History], others: Sequence[History]) -> None:
    """A close that truly is of the 1st would, at the month's end, follow the others by a row."""
    own, theirs = _mean_returns(moved), _mean_returns(others)
    table = pd.concat([own, theirs, theirs.shift()], axis=1, sort=True).dropna()
    if len(table) < 12:
        return
    _, same, earlier = table.corr().to_numpy()[0]
    if earlier > max(same, 0) + STANDARD_ERRORS / np.sqrt(len(table)):
        raise UabtError(
            f"{names}: a row dated early in a month seems to close the month before. Its move "
            f"correlates {earlier:.2f} with the other series' in that month, and {same:.2f} in "
            "its own.",
            "date each row at the end of the month that it closes.",
        )


def _mean_returns(histories: Sequence[History]) -> "pd.Series[float]":
    returns = [history.prices / history.prices.shift() - 1 for history in histories]
    return pd.concat(returns, axis=1, sort=True).mean(axis=1)


def _is_monthly(history: History) -> bool:
    days = history.prices.index.to_numpy()[~np.isnan(history.prices.to_numpy())]
    # Most histories are daily, and are told before any index is made.
    is_sparse = len(days) > 2 and days[-1] - days[0] > np.timedelta64(10 * len(days), "D")
    return bool(is_sparse and months_apart(as_index(days)))


def _priced(history: History) -> History:
    known = history.prices.notna().to_numpy()
    close = None if history.close is None else history.close[known]
    return replace(history, prices=history.prices[known], close=close)


def _usually(holds: Mask) -> bool:
    return bool(np.mean(holds) >= MOST)


def _weekdays_left(days: pd.DatetimeIndex) -> Integers:
    """The weekdays of each date's month that come after it."""
    following = (_months(days) + 1).astype("datetime64[M]").astype("datetime64[D]")
    left: Integers = np.busday_count(days.to_numpy().astype("datetime64[D]") + 1, following)
    return left


def _months(days: pd.DatetimeIndex) -> Integers:
    return days.to_numpy().astype("datetime64[M]").astype(np.int64)
