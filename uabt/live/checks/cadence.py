"""Whether a table of signals has missed its usual next row."""

import numpy as np
import pandas as pd

from uabt.data.calendar import day_gaps, period_starts, usual_periods
from uabt.numerics.arrays import Integers

RECENT = 24
"""The gaps between rows from which a table's habit is told."""


def is_overdue(dates: pd.DatetimeIndex, closes: pd.DatetimeIndex) -> bool:
    """Whether a table with rows on ``dates`` would have had another by the last of ``closes``.

    A lone row has no habit: it is bought and held.
    """
    as_of = closes[-1]
    dates = dates[dates <= as_of]
    if len(dates) < 2 or dates[-1] == as_of:
        return False
    if (due := _due_by_month(dates[-RECENT - 1 :], closes)) is not None:
        return as_of >= due
    if (as_of - dates[-1]).days >= _longest_usual(day_gaps(dates)):
        return True
    # Counted in days, a daily table's weekends would hide a row that is missing in midweek.
    rows = np.unique(closes.searchsorted(dates[dates >= closes[0]]))
    return len(rows) > 5 and bool(len(closes) - 1 - rows[-1] >= _longest_usual(np.diff(rows)))


def _longest_usual(gaps: Integers) -> int:
    """A regular table is forgiven one hole. One that follows events may pause as long as ever."""
    recent = np.sort(gaps[-RECENT:])
    longest = recent[-2 if len(recent) >= 10 else -1]
    return int(longest if longest <= 1.5 * np.median(recent) else gaps.max())


def _due_by_month(dates: pd.DatetimeIndex, closes: pd.DatetimeIndex) -> pd.Timestamp | None:
    """The next row's date, if there is one every month, or every so many months."""
    steps = np.diff(dates.year * 12 + dates.month)
    if steps.min() < 1 or steps.min() != steps.max() or day_gaps(dates).min() < 25:
        return None
    first = dates[-1].replace(day=1) + pd.DateOffset(months=int(steps[0]))
    last = first + pd.offsets.MonthEnd()
    if (dates.day == dates.days_in_month).all():
        return last
    starts, priced = period_starts(closes, "monthly"), dates[dates > closes[0]]
    if len(priced) and usual_periods(closes) >= 252:
        if np.isin(closes.searchsorted(priced), starts).all() and dates.day.max() <= 7:
            return first
        if np.isin(closes.searchsorted(priced, side="right"), starts).all():
            return pd.offsets.BDay().rollback(last)
    return min(first + pd.Timedelta(days=int(dates.day.max()) - 1), last)
