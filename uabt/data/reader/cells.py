"""Reads a column of numbers, under one decimal mark for all of it, or one of yes and no."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
import pandas as pd

from uabt.data.reader import numbers
from uabt.data.reader.containers import as_text, distinct
from uabt.data.reader.sheet import AMOUNTS, PRICES, RETURNS, UNSAVED, VOLUMES, unsaved_formula
from uabt.errors import UabtError
from uabt.messages import option, say
from uabt.numerics.arrays import Array, Mask

_BLANKS = {*map(str.casefold, numbers.MISSING), "<na>", "#n/a n/a", "\N{EN DASH}", "\N{EM DASH}"}
_MONEY = (PRICES, AMOUNTS, VOLUMES)
_YES, _NO = "true yes wahr vrai verdadero", "false no falsch faux falso"
_FLAGS = dict.fromkeys(_YES.split(), 1.0) | dict.fromkeys(_NO.split(), 0.0)
# A word, a spreadsheet's error, or a payout or a split that a web page lists among its prices.
_NO_VALUE = re.compile(r"(?!.?inf)\D*$|#|.{0,30}\b(dividend|split)", re.IGNORECASE)
_NO_PRICE = re.compile(r"#.*|\W*|n\W?[acd]\W?|nil", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    """``cells`` are indexed by the numbers that ``place``, such as "w.csv, line", counts.

    ``stated`` is the decimal mark that the user gave, and ``elsewhere`` finds the table's own.
    """

    cells: pd.Series
    heading: str
    place: str
    stated: str | None = None
    elsewhere: Callable[[], str | None] = lambda: "."

    def at(self, row: int) -> str:
        return f"{self.place} {self.cells.index[row]}"

    def fault(self, row: int, cause: str, hint: str) -> UabtError:
        cell = str(self.cells.iloc[row]).strip()[:40]
        if cell == UNSAVED:
            return unsaved_formula(self.at(row))
        under = f" in the column {self.heading}" if self.heading else ""
        return UabtError(f"{self.at(row)}: {cell!r}{under} {cause}.", hint)


@dataclass(frozen=True)
class Numbers:
    """``values`` as they stand, of which the ``signed`` ones have a percent sign.

    ``unread`` holds the words, other than the usual markers, that were taken as missing.
    """

    values: Array
    signed: Mask
    currency: str | None = None
    unread: tuple[str, ...] = ()

    def decimals(self) -> Array:
        if not self.signed.any():
            return self.values
        # Moving the point gives the very float that 0.0007 is, as dividing 0.07 by 100 does not.
        codes, sizes = pd.factorize(self.values[self.signed])
        moved = np.array([float(Decimal(repr(size)).scaleb(-2)) for size in sizes.tolist()])
        values = self.values.copy()
        values[self.signed] = moved[codes]
        return values


def is_blank(text: str) -> bool:
    return text.casefold() in _BLANKS


def is_flag(text: str) -> bool:
    return text.casefold() in _FLAGS


def is_figure(text: str) -> bool:
    return numbers.is_plain_number(numbers.without_percent(text))


def read_numbers(column: Column, what: str = PRICES) -> Numbers:
    """Money may have a currency, and all else a percent sign. A blank is NaN.

    So is a word among prices and returns. Among other numbers it is an error.
    """
    if column.cells.dtype.kind in "fiu":
        values = column.cells.to_numpy(dtype=float, na_value=np.nan)
        read = Numbers(values, np.zeros(len(values), dtype=bool))
    else:
        read = _read_text(column, what)
    if (endless := np.isinf(read.values)).any():
        raise _not_a_number(column, int(endless.argmax()), what)
    return read


def read_flags(column: Column) -> Array:
    """1 for a yes, and 0 for a no or a blank."""
    codes, texts = distinct(column.cells)
    values = np.array(list(map(_flag, texts)))[codes]
    if (wrong := np.isnan(values)).any():
        raise column.fault(
            int(wrong.argmax()),
            "is neither 1 nor 0",
            "mark a member with 1, TRUE or yes, and any other with 0, FALSE, no or a blank.",
        )
    return values


def _flag(text: str) -> float:
    text = unicodedata.normalize("NFKC", text)
    if re.fullmatch(r"[01]([.,]0*)?", text):
        return float(text[0])
    return 0.0 if is_blank(text) else _FLAGS.get(text.casefold(), np.nan)


def _read_text(column: Column, what: str) -> Numbers:
    cells = column.cells.tolist()
    # Each spelling is read once. They are told apart as text, since True and 1 are equal.
    codes = pd.factorize(np.array(list(map(repr, cells)), dtype=object))[0]
    firsts = np.unique(codes, return_index=True)[1]
    values, signed = np.full(len(cells), np.nan), np.zeros(len(cells), dtype=bool)
    matches, unread = {}, set()
    for row in firsts.tolist():
        if isinstance(cells[row], float | Decimal):
            values[row] = cells[row]
            continue
        text = as_text(cells[row])
        bare = text if what in _MONEY else numbers.without_percent(text)
        match = numbers.match_number(bare)
        if match and (what in _MONEY or not numbers.currency_of(match)):
            matches[row], signed[row] = match, bare != text
        elif not is_blank(text):
            if text == UNSAVED or what not in (PRICES, RETURNS) or not _NO_VALUE.match(text):
                raise _not_a_number(column, row, what)
            if what == RETURNS or not _NO_PRICE.fullmatch(text):
                unread.add(text)
    mark = _one_mark(column, matches)
    values[list(matches)] = [numbers.value_of(match, mark) for match in matches.values()]
    currency = next(filter(None, map(numbers.currency_of, matches.values())), None)
    return Numbers(values[firsts][codes], signed[firsts][codes], currency, tuple(sorted(unread)))


def _one_mark(column: Column, matches: dict[int, re.Match[str]]) -> str:
    """The stated decimal mark, or else the column's own, or else that of the rest of the table."""
    digits = {row: match["digits"] for row, match in matches.items()}
    marked = {row: text for row, text in digits.items() if re.search("[.,]", text)}
    mark = column.stated or (numbers.decimal_mark(marked.values()) if marked else ".")
    mark = mark or numbers.mark_at_a_thousand(digits.values()) or column.elsewhere()
    if not mark:
        row, text = next(iter(marked.items()))
        raise UabtError(
            f"{column.at(row)}: {text} could be {text.replace(',', '.')} or "
            f"{re.sub('[.,]', '', text)}, and no other cell settles it.",
            say("pass {decimal=point} or {decimal=comma}."),
        )
    for row in (row for row, match in matches.items() if not numbers.fits(match, mark)):
        name, other = next(named for named in numbers.MARKS.items() if named[1] != mark)
        flag_helps = all(numbers.fits(match, other) for match in matches.values())
        way = (
            "or pass " + option("decimal", name)
            if flag_helps
            else "so that the column has one decimal mark"
        )
        raise UabtError(
            f"{column.at(row)}: {matches[row][0]} is not a number if the decimal mark is "
            f"'{mark}', as " + (say("{decimal} says.") if column.stated else "other rows show."),
            say("correct that cell, {}.", way),
        )
    return mark


def _not_a_number(column: Column, row: int, what: str) -> UabtError:
    if what != PRICES:
        like = "2500 or 2,500.00" if what in _MONEY else "0.05 or 5%, or leave the cell blank"
        return column.fault(row, "is not a number", f"write {what} as numbers, such as {like}.")
    other = say("or choose another column with {price_column}.")
    if is_figure(text := as_text(column.cells.iloc[row])) and "%" in text:
        cause = "is not a price, and looks like a return"
        return column.fault(row, cause, say("pass the file as {returns}, {}", other))
    return column.fault(row, "is not a price", "correct that cell, " + other)
