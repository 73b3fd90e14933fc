"""The trading dates of bars that are stamped at their session's open.

Monday's session opens on Sunday evening in New York for currencies and futures, and on Sunday in
UTC for Sydney or for any midnight east of Greenwich. Taken as written, such a series knows each
close a day before its partner does. Its mark is late stamps on Sundays, and none on Fridays.
"""

from enum import Enum, auto

import numpy as np
import pandas as pd

from uabt.data.history import as_index
from uabt.errors import counted
from uabt.numerics.arrays import Array

HOUR = 60
DAY = 24 * HOUR
LATE = 11 * HOUR
"""The earliest that the next day begins anywhere, in UTC: midnight in Auckland's summer."""
TOKYO_MIDNIGHT = 15 * HOUR
SUNDAY_CLOSED = 16 * HOUR
"""By then, in UTC, the exchanges that trade on Sundays have all closed."""
SUNDAY_CLOSED_LOCALLY = 18 * HOUR
FRIDAY, SUNDAY = 4, 6


class _Verdict(Enum):
    SOUND = auto()
    DOUBTFUL = auto()
    EARLY = auto()


def trading_dates(
    place: str, days: pd.DatetimeIndex, minutes: Array, offsets: Array
) -> tuple[pd.DatetimeIndex, list[str]]:
    """The dates that bars belong to, and a note if they are not, or may not be, the written ones.

    ``days`` and ``minutes`` since midnight are as written. ``offsets`` are the minutes by which
    each stamp's zone is ahead of UTC, and NaN where it names none.
    """
    late = minutes >= LATE
    # 23:59 is the end of a day, by any calendar.
    if not late.any() or np.mean(minutes[late] >= DAY - 1) > 0.75:
        return days, []
    usual = np.flatnonzero(late)[np.argsort(minutes[late])[late.sum() // 2]]
    # Summer time moves an open by an hour or two, but a live last bar may have any time.
    late &= np.abs(minutes - minutes[usual]) <= 3 * HOUR
    moved = as_index(days.to_numpy() + late.astype("timedelta64[D]"))
    # A bar whose next day has its own is a session by itself, such as a short Sunday one.
    if moved.nunique() < days.nunique():
        return days, []
    verdict = _judge(days, minutes, offsets, late, usual)
    hour, minute = divmod(int(minutes[usual]), HOUR)
    clock = f"{hour:02}:{minute:02}{' UTC' if offsets[usual] == 0 else ''}"
    if verdict is _Verdict.EARLY:
        return moved, [
            f"{place}: stamps such as {days[usual]:%Y-%m-%d} {clock} open the next day's session, "
            f"so {counted(int(late.sum()), 'bar')} took that trading date."
        ]
    doubt = (
        f"{place}: the dates may be a day early. Its bars are stamped at {clock}, on Sundays too, "
        "which may be when the next day's session opens. If so, move each date a day later."
    )
    return days, [doubt] if verdict is _Verdict.DOUBTFUL else []


def _judge(
    days: pd.DatetimeIndex, minutes: Array, offsets: Array, late: np.ndarray, usual: int
) -> _Verdict:
    weekdays = np.bincount(days.day_of_week[late], minlength=7)
    sundays, fridays = weekdays[SUNDAY], weekdays[FRIDAY]
    clock, offset = minutes[usual], offsets[usual]
    if fridays and not sundays:
        return _Verdict.SOUND
    # One local time that summer time carries across midnight belongs to one side of it.
    if np.count_nonzero(minutes == clock + HOUR - DAY) > 1:
        return _Verdict.EARLY
    # One late stamp is a live last bar, and no pattern.
    if not sundays or late.sum() == 1:
        return _Verdict.SOUND
    # A rare Saturday session opens on a Friday, and does not make a seven-day market.
    if fridays > sundays / 10:
        if offset < 0 and (minutes - offsets == DAY)[late].all():
            return _Verdict.EARLY
        return _Verdict.DOUBTFUL if offset == 0 and clock >= TOKYO_MIDNIGHT else _Verdict.SOUND
    if _no_exchange_is_open(days[late], minutes[late], clock, offset):
        has_whole_week = np.ptp(days[late].to_numpy()) >= np.timedelta64(6, "D")
        return _Verdict.EARLY if has_whole_week else _Verdict.DOUBTFUL
    # What is left is the close of a Sunday-to-Thursday exchange, or on the hour perhaps a midnight.
    is_afternoon_there = offset > 0 and clock < SUNDAY_CLOSED_LOCALLY
    return _Verdict.SOUND if is_afternoon_there or clock % HOUR else _Verdict.DOUBTFUL


def _no_exchange_is_open(
    days: pd.DatetimeIndex, minutes: Array, clock: float, offset: float
) -> bool:
    """Whether the stamps cannot be those of an exchange that trades on Sundays, as Riyadh does."""
    if np.isnan(offset):
        return clock >= SUNDAY_CLOSED_LOCALLY or _follows_southern_summer(days, minutes)
    if offset > 0:
        return clock - offset >= SUNDAY_CLOSED and clock > SUNDAY_CLOSED_LOCALLY
    in_tokyo = bool((minutes - offset == TOKYO_MIDNIGHT).all())
    return clock - offset >= SUNDAY_CLOSED or in_tokyo or _follows_southern_summer(days, minutes)


def _follows_southern_summer(days: pd.DatetimeIndex, minutes: Array) -> bool:
    """In UTC, a midnight in Sydney or Auckland comes an hour earlier in January than in July."""
    summer = minutes[np.isin(days.month, (11, 12, 1, 2, 3))]
    winter = minutes[np.isin(days.month, (5, 6, 7, 8, 9))]
    return bool(len(summer) and len(winter) and np.median(winter) - np.median(summer) == HOUR)
