"""Reads a column of dates, under one order of day, month and year for all of it."""

import calendar
import contextlib
import datetime as dt
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from uabt.data.history import FIRST_YEAR, LAST_YEAR
from uabt.data.reader.clocks import CLOCK
from uabt.data.reader.sheet import EPOCH
from uabt.data.reader.vocabulary import month_of
from uabt.errors import UabtError
from uabt.messages import join, option, say

Days = NDArray[np.datetime64]

ORDERS = ("dmy", "mdy", "ymd")
MONTHS = "ym"
"""The reading of six digits as a year and a month."""

_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)", re.ASCII)
_WORDED = re.compile(r"[\w\s.,/'()-]+")
_DECIMAL = re.compile(r"-?\d+[.,]\d+([eE][-+]?\d+)?")
_MONTH = re.compile(r"(\d{4})(?:[-/](?=\d\d)|[-: ]?M)(\d\d?)", re.IGNORECASE)
_QUARTER = re.compile(r"(\d{4})[-/: ]?Q([1-4])|(?:Q([1-4])|([1-4])Q)[-/ ]?(\d{4})", re.IGNORECASE)
_CJK_UNITS = str.maketrans(dict.fromkeys("年月日년월일", " "))


class Stamp(NamedTuple):
    """A cell's date under each order that can read it, and its time of day and zone as written.

    A cell that names a period of so many ``months``, and no day, reads as that period's last day.
    """

    readings: dict[str, dt.date]
    clock: str = ""
    months: int = 0


@dataclass(frozen=True)
class Dates:
    """``days`` is NaT where a cell holds no date. ``months`` is 1 or 3 for months or quarters."""

    days: Days
    clocks: list[str]
    months: int = 0


def looks_like_date(cell: str, *, bare: bool = False) -> bool:
    """With ``bare``, a count of days or seconds passes too, though it could be any number."""
    return bool(parse_stamp(cell, bare=bare).readings)


def parse_stamp(cell: str, *, bare: bool, epoch: dt.datetime = EPOCH) -> Stamp:
    if iso := _ISO.fullmatch(cell):
        return Stamp(_fixed(_date(*iso.groups())))
    if not 4 < len(cell) < 80 or (not bare and _DECIMAL.fullmatch(cell)):
        return Stamp({})
    text = unicodedata.normalize("NFKC", cell).translate(_CJK_UNITS).strip()
    # pandas writes a column of whole numbers as floats once it has a blank.
    text = text[:-2] if re.fullmatch(r"(\d{6}|\d{8})\.0", text) else text
    clock = CLOCK.search(text)
    day = CLOCK.sub(" ", text, count=1).strip()
    if compact := re.fullmatch(r"(\d{8}|\d{6}$)(?:[T ]?(\d{4}Z?|\d{6}Z?))?", day, re.ASCII):
        digits, year = compact[1], len(compact[1]) - 4
        year_last = (digits[:2], digits[2:4], digits[4:])
        readings = _by_order(year_last, ("dmy", "mdy"))
        readings |= _by_order((digits[:year], digits[year:-2], digits[-2:]), ("ymd",))
        if year == 2 and not bare:
            return Stamp({})
        month = _month_end(digits[:4], digits[4:]) if year == 2 else None
        if month and month.year <= dt.date.today().year + 1:
            readings[MONTHS] = month
        if readings:
            return Stamp(readings, clock[0] if clock else compact[2] or "")
    if re.fullmatch(r"-?\d+(\.\d+)?([eE][-+]?\d+)?", text, re.ASCII):
        return _from_count(float(text), epoch) if bare else Stamp({})
    return _from_period(day) or _from_words(day, clock[0] if clock else "")


def read_dates(
    texts: Sequence[str],
    lines: Sequence[int],
    place: str,
    order: str | None,
    epoch: dt.datetime = EPOCH,
) -> Dates:
    """The dates that distinct ``texts``, first met on ``lines`` of ``place``, stand for."""
    # The usual case needs no decision, and NumPy reads it many times faster.
    if all(not text or _ISO.fullmatch(text) for text in texts):
        with contextlib.suppress(ValueError):
            days = np.array(texts, dtype="datetime64[D]")
            years = days[~np.isnat(days)].astype("datetime64[Y]").astype(int) + 1970
            if ((years >= FIRST_YEAR) & (years <= LAST_YEAR)).all():
                return Dates(days, [""] * len(texts))
    stamps = [parse_stamp(text, bare=True, epoch=epoch) for text in texts]
    monthly = _are_months(stamps, texts, lines, place, order)
    usable = {MONTHS} if monthly else set(ORDERS)
    dated = [k for k, stamp in enumerate(stamps) if not usable.isdisjoint(stamp.readings)]
    readings = [stamps[k].readings for k in dated]
    cells = [f"{place} {lines[k]}: {texts[k]}" for k in dated]
    days = np.full(len(texts), "NaT", dtype="datetime64[D]")
    if dated:
        chosen = MONTHS if monthly else _choose_order(readings, cells, order)
        ordinals = np.array([reading[chosen].toordinal() for reading in readings])
        days[dated] = np.datetime64("0001-01-01") + (ordinals - 1).astype("timedelta64[D]")
    months = 1 if monthly else min((stamps[k].months for k in dated), default=0)
    return Dates(days, [stamp.clock for stamp in stamps], months)


def _are_months(
    stamps: list[Stamp], texts: Sequence[str], lines: Sequence[int], place: str, order: str | None
) -> bool:
    """Whether six digits are YYYYMM. As days they would stop at every 12th, and resume on a 1st."""
    readings = [stamp.readings for stamp in stamps if stamp.readings]
    months = sorted({reading[MONTHS] for reading in readings if MONTHS in reading})
    # One mistyped month must be named as such, and not turn all the others into days.
    if not months or sum(MONTHS in reading for reading in readings) < 0.9 * len(readings):
        return False
    if not any(all(o in reading for reading in readings) for o in ORDERS):
        return True
    steps = np.diff([12 * month.year + month.month for month in months])
    if len(steps) == 0 or max(np.mean(steps == 1), np.mean(steps == 3)) < 0.9:
        return False
    if months[0].year < months[-1].year:
        return True
    on_weekend = any(reading["ymd"].weekday() > 4 for reading in readings if "ymd" in reading)
    if order or not on_weekend or len(months) < len(readings):
        return False
    k = next(k for k, stamp in enumerate(stamps) if stamp.readings)
    month = stamps[k].readings[MONTHS]
    raise UabtError(
        f"{place} {lines[k]}: {texts[k]} could be {month:%B %Y} or a day, "
        "and no other row settles it.",
        say("write months as {:%Y-%m}, or pass {date_order=ymd} for days.", month),
    )


def _choose_order(readings: list[dict[str, dt.date]], cells: list[str], stated: str | None) -> str:
    misfits = {o: next((k for k, r in enumerate(readings) if o not in r), None) for o in ORDERS}
    viable = [order for order in ORDERS if misfits[order] is None]
    if stated in viable:
        return stated
    # A flag meant for one file must not break another, whose year plainly comes first.
    if stated and viable != ["ymd"]:
        raise UabtError(
            f"{cells[misfits[stated] or 0]} is no date in the order {stated}.",
            say("correct that cell, or pass another {date_order}."),
        )
    if not viable:
        last = max(misfit or 0 for misfit in misfits.values())
        raise UabtError(
            f"{cells[last]} has day and month in another order than the rows above it.",
            "write all dates one way, best as YYYY-MM-DD.",
        )
    # Taking days for two-digit years scatters a series over decades.
    spans = {o: max(r[o] for r in readings) - min(r[o] for r in readings) for o in viable}
    if "ymd" in viable and len(viable) > 1:
        year_last = min(spans[order] for order in viable[:-1])
        if 3 * year_last < spans["ymd"] or _only_sorted(readings, viable[0], "ymd"):
            viable = viable[:-1]
        elif 3 * spans["ymd"] < year_last or _only_sorted(readings, "ymd", *viable[:-1]):
            viable = ["ymd"]
    for reading, cell in zip(readings, cells, strict=True):
        if len({reading[order] for order in viable}) > 1:
            days = dict.fromkeys(f"{reading[o].day} {reading[o]:%B %Y}" for o in viable)
            raise UabtError(
                f"{cell} could be {' or '.join(days)}, and no other row settles it.",
                say("pass {}.", join(" or ", (option("date_order", order) for order in viable))),
            )
    return viable[0]


def _only_sorted(readings: list[dict[str, dt.date]], order: str, *rivals: str) -> bool:
    def is_sorted(order: str) -> bool:
        days = [reading[order] for reading in readings]
        return days in (sorted(days), sorted(days, reverse=True))

    return len(readings) >= 20 and is_sorted(order) and not any(map(is_sorted, rivals))


def _from_words(text: str, clock: str) -> Stamp:
    """A day such as 13 March 2024 or 3/13/24, or a month such as March 2024."""
    fields, words = re.findall(r"[0-9]+", text), re.findall(r"[^\W\d_]+", text)
    # The last, since Tuesday is "mar" in the Romance languages and comes before the month.
    month = next(filter(None, map(month_of, reversed(words))), None)
    if not _WORDED.fullmatch(text) or len(words) > (4 if month else 1):
        return Stamp({})
    if month and list(map(len, fields)) == [4]:
        return Stamp(_fixed(_month_end(fields[0], month)), months=1)
    if month and len(fields) == 2:
        first, last = _date(fields[0], month, fields[1]), _date(fields[1], month, fields[0])
        if len(fields[0] + fields[1]) > 4:
            return Stamp(_fixed(first or last), clock)
        either = {"dmy": last, "mdy": last, "ymd": first}
        return Stamp({order: day for order, day in either.items() if day}, clock)
    if len(fields) != 3 or re.search(r"\d,\d", text):
        return Stamp({})
    readings = _fixed(_date(*fields)) if len(fields[0]) == 4 else _by_order(fields, ORDERS)
    return Stamp(readings, clock)


def _from_period(text: str) -> Stamp | None:
    """A month such as 2024-03 or 2024M3, or a quarter such as 2024Q1 or Q1 2024."""
    if month := _MONTH.fullmatch(text):
        return Stamp(_fixed(_month_end(month[1], month[2])), months=1)
    if quarter := _QUARTER.fullmatch(text):
        number, year = sorted(filter(None, quarter.groups()), key=len)
        return Stamp(_fixed(_month_end(year, 3 * int(number))), months=3)
    return None


def _from_count(count: float, epoch: dt.datetime) -> Stamp:
    """A spreadsheet's count of days, or a Unix time in any unit from seconds to nanoseconds."""
    if 10_000 <= count < 80_000:
        moment, zone = epoch + dt.timedelta(days=count), ""
    elif 1e8 <= abs(count) < 4e18:
        seconds = next(count / unit for unit in (1, 1e3, 1e6, 1e9) if abs(count / unit) < 4e9)
        moment, zone = dt.datetime(1970, 1, 1) + dt.timedelta(seconds=seconds), "Z"
    else:
        return Stamp({})
    return Stamp(_fixed(moment.date()), f"{moment:%H:%M:%S}{zone}")


def _by_order(fields: Sequence[str], orders: Sequence[str]) -> dict[str, dt.date]:
    days = {order: _date(*(fields[order.index(part)] for part in "ymd")) for order in orders}
    return {order: day for order, day in days.items() if day}


def _fixed(day: dt.date | None) -> dict[str, dt.date]:
    return dict.fromkeys(ORDERS, day) if day else {}


def _month_end(year: str, month: str | int) -> dt.date | None:
    first = _date(year, month, "1")
    return first and first.replace(day=calendar.monthrange(first.year, first.month)[1])


def _date(year: str, month: str | int, day: str) -> dt.date | None:
    if len(year) not in (2, 4) or len(day) > 2 or len(str(month)) > 2:
        return None
    full_year = int(year)
    if len(year) == 2:
        # Prices lie in the past, so two digits name the latest such year that has begun.
        this_year = dt.date.today().year
        full_year = this_year - (this_year - full_year) % 100
    try:
        date = dt.date(full_year, int(month), int(day))
    except ValueError:
        return None
    return date if FIRST_YEAR <= full_year <= LAST_YEAR else None
