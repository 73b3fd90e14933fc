"""How often a series of dates ticks."""

import numpy as np
import pandas as pd

from uabt.numerics.arrays import Array, Integers, Mask

FREQUENCIES = {365: "daily", 252: "daily", 52: "weekly", 12: "monthly", 4: "quarterly", 1: "yearly"}
LONGER = {52: "week", 12: "month", 4: "quarter", 1: "year"}
PERIOD_NAMES = ("day", *LONGER.values(), "period")
FEWEST_DAYS = 160
TOLERANCE = 0.05
HOLIDAYS = 10
"""Calendar days by which weekends and holidays can stretch or shrink a short span."""
HABIT_ROWS = 40
"""The rows over which a week's usual length is told, since holidays can shorten a few in a row."""
QUIET_DAYS = 14
"""Calendar days without a price, after which an asset gets no new weight."""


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
    habit = dates[-max(rows, HABIT_ROWS) - 1 :]
    if _has_odd_weeks(habit, usual):
        if elapsed < 14:
            rows, elapsed = len(habit) - 1, int(day_gaps(habit).sum())
    elif not elapsed or (elapsed < 365 and _agrees(rows, elapsed, usual)):
        return usual
    measured = rows * 365.25 / elapsed
    return next((n for n in FREQUENCIES if abs(measured / n - 1) <= TOLERANCE), measured)


def known_periods(dates: pd.Index) -> Array:
    """For each row, the rows a year as they can be counted then, over the last two years."""
    return _yearly(*_last_two_years(_day_numbers(dates)))


def known_own_periods(dates: pd.Index, priced: Mask) -> Array:
    """``[rows, series]``: as ``known_periods``, on the dates on which each series is ``priced``."""
    days, shared = _day_numbers(dates), known_periods(dates)
    periods = np.repeat(shared[:, None], priced.shape[1], axis=1)
    for column in np.flatnonzero((priced.sum(axis=0) > 1) & ~priced.all(axis=0)).tolist():
        rows, own_days = _own_calendar(days, priced[:, column])
        returns, elapsed = _last_two_years(own_days)
        # In its first weeks, only the rows that a series misses tell its calendar from holidays.
        holes = (np.diff(rows, prepend=rows[0]) > 1).cumsum()
        misses = (elapsed < 365) & (holes > TOLERANCE * returns + 2)
        own = np.where(
            misses, _yearly(returns, elapsed), _own_yearly(returns, elapsed, shared[rows])
        )
        periods[rows[0] :, column] = np.repeat(own, np.diff(rows, append=len(days)))
    return periods


def own_periods_per_year(dates: pd.Index, priced: Mask, last: int) -> Array:
    """As ``periods_per_year``, on the dates on which each series is ``priced``."""
    days, (returns, elapsed) = _day_numbers(dates), np.zeros((2, priced.shape[1]), dtype=np.int64)
    for column in np.flatnonzero(priced.any(axis=0)).tolist():
        rows, own_days = _own_calendar(days, priced[:, column])
        gaps = np.diff(own_days)[rows[1:] >= len(days) - last]
        returns[column], elapsed[column] = len(gaps), gaps.sum()
    shared = periods_per_year(dates, last)
    return np.where(priced[-last - 1 :].all(axis=0), shared, _own_yearly(returns, elapsed, shared))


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


def period_of_dates(dates: pd.Index) -> str:
    """What to call the usual step from one date to the next."""
    return period_name(365.25 / usual_gap(dates))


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


def _has_odd_weeks(dates: pd.Index, usual: int) -> bool:
    """Whether no whole week of daily data has its customary rows, which no holidays explain."""
    if usual < 252 or len(dates) < 2:
        return False
    weeks = (_day_numbers(dates) + 3) // 7
    rows = np.bincount(weeks - weeks[0])[1:-1]
    return len(rows) >= 3 and bool((rows != (5 if usual == 252 else 7)).all())


def _agrees(returns: Integers | int, elapsed: Integers | int, periods: Array | float) -> Mask:
    """Whether so many returns in so many days can be ``periods`` a year, but for holidays."""
    fewest, most = (returns * 365.25 / np.maximum(elapsed + d, 1) for d in (HOLIDAYS, -HOLIDAYS))
    agrees: Mask = (fewest <= periods * (1 + TOLERANCE)) & (periods * (1 - TOLERANCE) <= most)
    return agrees


def _last_two_years(days: Integers) -> tuple[Integers, Integers]:
    """For each day, the returns of the two years up to it, and the days that they span."""
    rows = np.arange(len(days))
    earlier = np.maximum(np.minimum(days.searchsorted(days - 730), rows - 1), 0)
    return rows - earlier, days - days[earlier]


def _yearly(returns: Integers, elapsed: Integers) -> Array:
    """The returns a year, or the customary figure that is near."""
    periods = np.maximum(returns, 1) * 365.25 / np.maximum(elapsed, 1)
    for customary in FREQUENCIES:
        periods[np.abs(periods / customary - 1) <= TOLERANCE] = customary
    return periods


def _own_yearly(returns: Integers, elapsed: Integers, shared: Array | float) -> Array:
    """The panel's ``shared`` figure stands for a series whose dates do not contradict it."""
    own = _yearly(returns, elapsed)
    is_settled = (elapsed >= 365) & np.isin(own, list(FREQUENCIES))
    return np.where((returns == 0) | (_agrees(returns, elapsed, shared) & ~is_settled), shared, own)


def _own_calendar(days: Integers, priced: Mask) -> tuple[Integers, Integers]:
    """The rows of a series' returns, and their days with halts closed up: a halt is no habit."""
    # An index made from returns starts on the panel's row before the first, whatever its calendar.
    rows = np.flatnonzero(priced)[1:]
    gaps = np.diff(days[rows])
    before = np.append(gaps[:1], gaps[:-1])
    is_halt = (np.diff(rows) > 1) & (gaps > np.maximum(QUIET_DAYS, 2.5 * before))
    return rows, np.append(0, np.where(is_halt, before, gaps).cumsum())


def _day_numbers(dates: pd.Index) -> Integers:
    return dates.to_numpy().astype("datetime64[D]").astype(np.int64)
