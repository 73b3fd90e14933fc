"""The units in which prices are quoted."""

import re
from typing import NamedTuple

from uabt.data.history import History


class MinorUnit(NamedTuple):
    major: str
    name: str
    per_major: int


MINOR_UNITS = {
    "GBX": MinorUnit("GBP", "pence", 100),
    "ZAc": MinorUnit("ZAR", "cents", 100),
    "ILA": MinorUnit("ILS", "agorot", 100),
    "KWF": MinorUnit("KWD", "fils", 1000),
}


def major_unit(history: History) -> tuple[float, str | None]:
    """What a quoted price is multiplied by to count in its currency's whole units, and which."""
    if unit := MINOR_UNITS.get(history.currency or ""):
        return 1 / unit.per_major, unit.major
    return 1.0, history.currency


def is_coin(ticker: str) -> bool:
    """Whether it is Yahoo's name for a cryptocurrency, whose volumes it gives in money."""
    return re.fullmatch(r"\w+-(USDT?|EUR|GBP|CAD|AUD|JPY)", ticker.upper()) is not None
