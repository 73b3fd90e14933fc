"""How often a series of dates ticks."""

import numpy as np
import pandas as pd

from uabt.core.arrays import Integers

FREQUENCIES = {365: "daily", 252: "daily", 52: "weekly", 12: "monthly", 4: "quarterly", 1: "yearly"}


def day_gaps(dates: pd.Index) -> Integers:
    """The calendar days from each date to the next."""
    return np.diff(_day_numbers(dates))


def periods_per_year(dates: pd.Index) -> int:
    """252 for exchange days, 365 where weekends trade too, 52 for weeks, and so on."""
    gap = np.median(day_gaps(dates)) if len(dates) > 1 else 1
    if gap <= 4:
        # Some exchanges open on Sundays, so it takes all seven weekdays to count as seven-day data.
        by_weekday = np.bincount(_day_numbers(dates) % 7, minlength=7)
        return 365 if by_weekday.min() > len(dates) / 14 else 252
    return min((52, 12, 4, 1), key=lambda periods: abs(np.log(periods * gap / 365)))


def longest_gap(periods: int) -> float:
    """The most calendar days between sound prices. Two holidays and a weekend make five."""
    return {365: 1, 252: 5}.get(periods, 1.6 * 365 / periods)


def following_date(dates: pd.Index) -> pd.Timestamp:
    """The date of the next price, holidays aside."""
    periods = periods_per_year(dates)
    step = pd.offsets.BDay() if periods == 252 else pd.offsets.Day(round(365 / periods))
    return pd.DatetimeIndex(dates)[-1] + step


def _day_numbers(dates: pd.Index) -> Integers:
    return dates.to_numpy().astype("datetime64[D]").astype(np.int64)
