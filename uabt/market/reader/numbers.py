"""Reads a column of prices, under one decimal mark for all of it."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
import pandas as pd

from uabt.core.arrays import Array
from uabt.errors import UabtError
from uabt.market.reader.sheet import UNSAVED, clean, unsaved_formula
from uabt.market.reader.vocabulary import CURRENCY_CODES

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
# A spreadsheet's error, or a payout or a split that a web page lists among its prices.
_NO_PRICE = re.compile(r"#|.{0,30}\b(dividend|split)", re.IGNORECASE)
_PERCENT = re.compile(r"^%\s?|\s?[%\N{FULLWIDTH PERCENT SIGN}](?=\)?$)")
_LOOKALIKES = str.maketrans({"\N{MINUS SIGN}": "-", "\N{RIGHT SINGLE QUOTATION MARK}": "'"})


@dataclass(frozen=True)
class Numbers:
    """``unread`` holds the words, other than the usual markers, that were taken as missing."""

    values: Array
    currency: str | None = None
    unread: tuple[str, ...] = ()


def looks_like_number(cell: str) -> bool:
    return _match(cell) is not None


def is_plain_number(cell: str) -> bool:
    """Whether it is a number with no currency."""
    return (match := _match(cell)) is not None and not (match["before"] or match["after"])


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
        if isinstance(cell, str) and (match := _match(clean(cell).rstrip("%KMBkm"))):
            fitting = [m for m, form in _SPELLINGS.items() if form.fullmatch(match["digits"])]
            if len(fitting) == 1:
                return fitting[0]
    return None


def read_numbers(
    cells: pd.Series, place: str, stated: str | None, elsewhere: Callable[[], str | None]
) -> Numbers:
    """The prices in ``cells``, which is indexed by line number.

    The decimal mark is the ``stated`` one, or else the column's own, or else that of the rest of
    the sheet, which ``elsewhere`` finds.
    """
    if cells.dtype.kind in "fiu":
        numbers = Numbers(cells.to_numpy(dtype=float, na_value=np.nan))
    else:
        numbers = _read_text(cells, place, stated, elsewhere)
    if np.isinf(numbers.values).any():
        raise _not_a_price(cells, int(np.isinf(numbers.values).argmax()), place)
    return numbers


def _read_text(
    cells: pd.Series, place: str, stated: str | None, elsewhere: Callable[[], str | None]
) -> Numbers:
    values = np.full(len(cells), np.nan)
    matches, unread = {}, set()
    for row, cell in enumerate(cells.tolist()):
        if isinstance(cell, float | Decimal):
            values[row] = cell
            continue
        text = "" if cell is None or cell is pd.NA else clean(str(cell))
        if match := _match(text):
            matches[row] = match
        elif text == UNSAVED:
            raise unsaved_formula(f"{place}, line {cells.index[row]}")
        elif re.search(r"\d|^.?inf", text, re.IGNORECASE) and not _NO_PRICE.match(text):
            raise _not_a_price(cells, row, place)
        elif not re.fullmatch(r"#.*|\W*|n\W?[acd]\W?|nan|null|none|nil", text, re.IGNORECASE):
            unread.add(text)
    if matches:
        mark = stated or _column_mark(cells, matches, place, elsewhere)
        for row, match in matches.items():
            if not _SPELLINGS[mark].fullmatch(match["digits"]):
                raise UabtError(
                    f"{place}, line {cells.index[row]}: {match[0]} is not a number if the decimal "
                    f"mark is '{mark}', as {'--decimal says' if stated else 'other rows show'}.",
                    _way_to_one_mark(matches.values(), mark),
                )
            values[row] = _value(match, mark)
    unit = next((unit for m in matches.values() if (unit := m["before"] or m["after"])), None)
    return Numbers(values, unit and _SIGNS.get(unit, unit), tuple(sorted(unread)))


def _way_to_one_mark(matches: Iterable[re.Match[str]], mark: str) -> str:
    """The flag helps only where the other mark fits the whole column."""
    name, other = next((name, other) for name, other in MARKS.items() if other != mark)
    if all(_SPELLINGS[other].fullmatch(match["digits"]) for match in matches):
        return f"correct that cell, or pass --decimal {name}."
    return "correct that cell, so that the column has one decimal mark."


def _column_mark(
    cells: pd.Series,
    matches: dict[int, re.Match[str]],
    place: str,
    elsewhere: Callable[[], str | None],
) -> str:
    digits = {row: match["digits"] for row, match in matches.items()}
    marked = {row: text for row, text in digits.items() if re.search("[.,]", text)}
    if not marked:
        return "."
    if mark := decimal_mark(marked.values()) or _mark_at_a_thousand(digits.values()) or elsewhere():
        return mark
    row, text = next(iter(marked.items()))
    raise UabtError(
        f"{place}, line {cells.index[row]}: {text} could be {text.replace(',', '.')} or "
        f"{re.sub('[.,]', '', text)}, and no other cell settles it.",
        "pass --decimal point or --decimal comma.",
    )


def _mark_at_a_thousand(digits: Iterable[str]) -> str | None:
    """Where 998 stands beside 1,002, the comma groups thousands and the decimal mark is a point."""
    texts = set(digits)
    crossing = [text[1] for text in texts if re.fullmatch(r"1[.,]\d{3}", text)]
    if crossing and any(re.fullmatch(r"[5-9]\d\d", text) for text in texts):
        return "." if crossing[0] == "," else ","
    return None


def _match(cell: str) -> re.Match[str] | None:
    text = cell if cell.isascii() else unicodedata.normalize("NFKC", cell).translate(_LOOKALIKES)
    return _NUMBER.fullmatch(text)


def _value(match: re.Match[str], mark: str) -> float:
    whole, _, fraction = match["digits"].partition(mark)
    size = float(f"0{re.sub(r'[^0-9]', '', whole)}.{fraction}{match['power'] or ''}")
    return -size if {*match.group("sign", "late_sign", "last_sign")} & {"-", "("} else size


def _not_a_price(cells: pd.Series, row: int, place: str) -> UabtError:
    cell = str(cells.iloc[row])
    cause = f"{place}, line {cells.index[row]}: {cell[:40]!r} is not a price"
    if looks_like_number(without_percent(clean(cell))):
        return UabtError(
            f"{cause}, and looks like a return.",
            "pass the file as --returns, or choose another column with --price-column.",
        )
    return UabtError(
        f"{cause}.",
        "correct that cell, or choose another column with --price-column.",
    )
