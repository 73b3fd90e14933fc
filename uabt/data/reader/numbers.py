"""How numbers are spelled: their signs, currencies, thousands marks and decimal marks."""

import re
import unicodedata
from collections.abc import Iterable

from uabt.data.reader.sheet import clean
from uabt.data.reader.vocabulary import CURRENCY_CODES

MISSING = ["", ".", "-", "--", "NA", "N/A", "n/a", "NaN", "nan", "null", "NULL", "None", "#N/A"]
"""The usual markers, for the fast parser. Any other cell with no digit is missing too."""

MARKS = {"point": ".", "comma": ","}

_SIGNS = {"€": "EUR", "£": "GBP", "₹": "INR", "₩": "KRW", "₽": "RUB", "R$": "BRL", "zł": "PLN"}
_SIGNS |= {"US$": "USD", "C$": "CAD", "A$": "AUD", "HK$": "HKD", "元": "CNY", "円": "JPY"}
_SIGNS |= {"p": "GBX", "GBp": "GBX", "Fr.": "CHF", "Rs.": "INR", "Rs": "INR", "Kč": "CZK"}
_UNIT = "|".join([*map(re.escape, _SIGNS), *CURRENCY_CODES, r"[A-Z]{0,2}[$¥₺₫₪฿]", r"kr\.?"])
_NUMBER = re.compile(
    rf"(?P<sign>[-+(]?) ?(?P<before>{_UNIT})? ?(?P<late_sign>[-+(]?)"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]{0,60}\d)?[.,]?)(?P<power>[eE][-+]?\d{1,3})?"
    rf" ?(?P<after>{_UNIT})? ?(?P<last_sign>[-)]?)"
)
# Groups of three, or India's groups of two before the last three.
_SPELLINGS = {
    mark: re.compile(rf"(\d*|[1-9]\d{{0,2}}([{group}' ]\d{{2,3}})*[{group}' ]\d{{3}})(\{mark}\d*)?")
    for mark, group in ((".", ","), (",", "."))
}
_PERCENT = re.compile(r"^%\s?|\s?[%\N{FULLWIDTH PERCENT SIGN}](?=\)?$)")
_LOOKALIKES = str.maketrans({"\N{MINUS SIGN}": "-", "\N{RIGHT SINGLE QUOTATION MARK}": "'"})


def looks_like_number(cell: str) -> bool:
    return match_number(cell) is not None


def is_plain_number(cell: str) -> bool:
    """Whether it is a number with no currency."""
    return (match := match_number(cell)) is not None and not currency_of(match)


def without_percent(cell: str) -> str:
    """A cell without its percent sign, wherever that stands.

    >>> without_percent("(4,5 %)"), without_percent("%4.5")
    ('(4,5)', '4.5')
    """
    return _PERCENT.sub("", cell, count=1)


def decimal_mark(cells: Iterable[object]) -> str | None:
    """The mark that the first telling cell shows. 1.234 tells nothing, but 1.5 and 1,234.5 do.

    >>> decimal_mark(["105.070", "14,58M"]), decimal_mark(["105.070", "12"])
    (',', None)
    """
    for cell in cells:
        if not isinstance(cell, str) or cell.isdigit():
            continue
        match = match_number(without_percent(clean(cell)).rstrip("KMBkm"))
        if match and fits(match, ".") != fits(match, ","):
            return "." if fits(match, ".") else ","
    return None


def fits(match: re.Match[str], mark: str) -> bool:
    return _SPELLINGS[mark].fullmatch(match["digits"]) is not None


def currency_of(match: re.Match[str]) -> str | None:
    unit = match["before"] or match["after"]
    return _SIGNS.get(unit, unit)


def mark_at_a_thousand(digits: Iterable[str]) -> str | None:
    """Where 998 stands beside 1,002, the comma groups thousands and the decimal mark is a point."""
    texts = set(digits)
    crossing = [text[1] for text in texts if re.fullmatch(r"1[.,]\d{3}", text)]
    if crossing and any(re.fullmatch(r"[5-9]\d\d", text) for text in texts):
        return "." if crossing[0] == "," else ","
    return None


def match_number(cell: str) -> re.Match[str] | None:
    text = cell if cell.isascii() else unicodedata.normalize("NFKC", cell).translate(_LOOKALIKES)
    return _NUMBER.fullmatch(text)


def value_of(match: re.Match[str], mark: str) -> float:
    whole, _, fraction = match["digits"].partition(mark)
    size = float(f"0{re.sub(r'[^0-9]', '', whole)}.{fraction}{match['power'] or ''}")
    return -size if {*match.group("sign", "late_sign", "last_sign")} & {"-", "("} else size
