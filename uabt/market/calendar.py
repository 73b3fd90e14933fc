"""How often a series of dates ticks."""

import numpy as np
import pandas as pd

from uabt.core.arrays import Array, Integers

FREQUENCIES = {365: "daily", 252: "daily", 52: "weekly", 12: "monthly", 4: "quarterly", 1: "yearly"}
LONGER = {52: "week", 12: "month", 4: "quarter", 1: "year"}
FEWEST_DAYS = 160
TOLERANCE = 0.05
HOLIDAYS = 10
"""Calendar days by which weekends and holidays can stretch or shrink a short span."""


def day_gaps(dates: pd.Index) -> Integers:
    """The calendar days from each date to the next."""
    return np.diff(_day_numbers(dates))


def weekday_shares(dates: pd.Index) -> Array:
    """The share of the dates that falls on each weekday, from Monday."""
    shares: Array = np.bincount((_day_numbers(dates) + 3) % 7, minlength=7) / max(len(dates), 1)
    return shares


def periods_per_year(dates: pd.Index, last: int | None = None) -> float:
    """The rows a year, over the ``last`` so many periods or else over all.

    A customary figure such as 252 stands wherever the dates do not clearly contradict it.
    """
    span = dates if last is None else dates[-last - 1 :]
    rows, elapsed, usual = len(span) - 1, int(day_gaps(span).sum()), usual_periods(dates)
    if not elapsed:
        return usual
    fewest, most = (rows * 365.25 / max(elapsed + days, 1) for days in (HOLIDAYS, -HOLIDAYS))
    measured = rows * 365.25 / elapsed
    if elapsed < 365 and fewest <= usual * (1 + TOLERANCE) and usual * (1 - TOLERANCE) <= most:
        return usual
    return next((n for n in FREQUENCIES if abs(measured / n - 1) <= TOLERANCE), measured)


def known_periods(dates: pd.Index) -> Array:
    """For each row, the rows a year as they can be counted then, over the last two years."""
    days, rows = _day_numbers(dates), np.arange(len(dates))
    earlier = np.maximum(np.minimum(days.searchsorted(days - 730), rows - 1), 0)
    measured = np.maximum(rows - earlier, 1) * 365.25 / np.maximum(days - days[earlier], 1)
    customary = np.array(list(FREQUENCIES))
    nearest = customary[np.abs(measured[:, None] / customary - 1).argmin(axis=1)]
    periods: Array = np.where(np.abs(measured / nearest - 1) <= TOLERANCE, nearest, measured)
    return periods


def period_starts(dates: pd.Index, period: str, first: int = 0) -> Integers:
    """The row ``first``, and each later row that is the first of its day, week, month or quarter.

    Unlike a period's last row, its first can be told without the dates that follow.
    """
    days, months = _day_numbers(dates), dates.to_numpy().astype("datetime64[M]").astype(np.int64)
    numbers = {
        "daily": days,
        "weekly": (days + 3) // 7,
        "monthly": months,
        "quarterly": months // 3,
    }
    starts = np.flatnonzero(np.diff(numbers[period])) + 1
    return np.append(first, starts[starts > first])


def frequency_of(periods: float) -> str | None:
    """The word for so many periods a year, if there is one."""
    return FREQUENCIES.get(int(periods)) if periods == int(periods) else None


def period_name(periods: float) -> str:
    """What to call one row, of so many a year. Closures and gaps leave a day a day.

    >>> [period_name(periods) for periods in (365, 213.4, 52, 26.1, 12, 11.2, 4)]
    ['day', 'day', 'week', 'period', 'month', 'month', 'quarter']
    """
    if periods > FEWEST_DAYS:
        return "day"
    return next((name for n, name in LONGER.items() if abs(periods / n - 1) < 0.2), "period")


def usual_periods(dates: pd.Index) -> int:
    """The customary year nearest to the usual step: 252 for exchange days, 52 for weeks, ..."""
    gap = usual_gap(dates)
    if gap <= 4:
        # Some exchanges open on Sundays, so it takes all seven weekdays to count as seven-day data.
        return 365 if weekday_shares(dates).min() > 1 / 14 else 252
    return min((52, 12, 4, 1), key=lambda periods: abs(np.log(periods * gap / 365)))


def usual_gap(dates: pd.Index) -> float:
    return float(np.median(day_gaps(dates))) if len(dates) > 1 else 1.0


def longest_gap(dates: pd.Index) -> float:
    """The most calendar days between sound prices. Two holidays and a weekend make five."""
    gap = usual_gap(dates)
    if gap > 4:
        return 1.6 * gap
    return 1 if usual_periods(dates) == 365 else 4 + gap


def following_date(dates: pd.Index) -> pd.Timestamp:
    """The date of the next price, holidays aside."""
    periods = usual_periods(dates)
    step = pd.offsets.BDay() if periods == 252 else pd.offsets.Day(round(365 / periods))
    return pd.DatetimeIndex(dates)[-1] + step


def _day_numbers(dates: pd.Index) -> Integers:
    return dates.to_numpy().astype("datetime64[D]").astype(np.int64)
