"""Reads times of day, and the zones that they are written in."""

import functools
import math
import re

CLOCK = re.compile(
    r"(?:T|\b)(?P<clock>\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AP]M)?)"
    r" ?(?P<zone>Z|[A-Z]{2,4}\b)? ?(?P<offset>[+-]\d\d?:?(?:\d\d)?)?(?: [A-Za-z]+/\w+| ?\(.*\))?",
    re.IGNORECASE,
)

# Most other abbreviations name several zones.
_ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "EST": -300, "EDT": -240, "CDT": -300}


def is_clock(cell: str) -> bool:
    """Whether a cell holds a time of day and no date, as that of a live quote does."""
    return CLOCK.fullmatch(cell) is not None


@functools.lru_cache(maxsize=1024)
def time_of_day(clock: str) -> tuple[float, float]:
    """The minutes since midnight, and those by which the zone is ahead of UTC. NaN if not said.

    >>> time_of_day("5:00 PM -05:00"), time_of_day("223000")
    ((1020.0, -300.0), (1350.0, nan))
    """
    if compact := re.fullmatch(r"(\d\d)(\d\d)(\d\d)?(Z?)", clock):
        clock = f"{compact[1]}:{compact[2]}:{compact[3] or '00'}{compact[4]}"
    if not (match := CLOCK.match(clock)):
        return math.nan, math.nan
    hour, minute, second, *_ = map(int, [*re.findall(r"\d+", match["clock"]), 0])
    if (half := match["clock"][-2:].upper()) in ("AM", "PM"):
        hour = hour % 12 + 12 * (half == "PM")
    offset = _ZONES.get((match["zone"] or "").upper(), math.nan)
    if stated := re.fullmatch(r"([+-])(\d\d??):?(\d\d)?", match["offset"] or ""):
        offset = int(f"{stated[1]}1") * (60 * int(stated[2]) + int(stated[3] or 0))
    return float(60 * hour + minute + (second >= 30)), float(offset)
