"""Reads a column of plain numbers or of yes and no, in which nothing may pass for a blank."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
import pandas as pd

from uabt.core.arrays import Array, Integers, Mask
from uabt.errors import UabtError
from uabt.market.reader.containers import as_text, distinct
from uabt.market.reader.numbers import MISSING, is_plain_number, read_numbers, without_percent
from uabt.market.reader.sheet import UNSAVED, unsaved_formula

_BLANKS = {*map(str.casefold, MISSING), "<na>", "#n/a n/a", "\N{EN DASH}", "\N{EM DASH}"}
_YES, _NO = "true yes wahr vrai verdadero", "false no falsch faux falso"
_FLAGS = dict.fromkeys(_YES.split(), 1.0) | dict.fromkeys(_NO.split(), 0.0)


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

    def fault(self, row: int, cause: str, hint: str) -> UabtError:
        cell = str(self.cells.iloc[row]).strip()[:40]
        if cell == UNSAVED:
            return unsaved_formula(f"{self.place} {self.cells.index[row]}")
        under = f" in the column {self.heading}" if self.heading else ""
        return UabtError(f"{self.place} {self.cells.index[row]}: {cell!r}{under} {cause}.", hint)


@dataclass(frozen=True)
class Written:
    """``values`` as they stand, of which the ``signed`` ones have a percent sign."""

    values: Array
    signed: Mask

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
    return is_plain_number(without_percent(text))


def read_figures(
    column: Column, what: str, is_missing: Callable[[str], bool] = is_blank
) -> Written:
    """The column's numbers, with NaN for a blank. Any other cell is an error."""
    if column.cells.dtype.kind in "fiu":
        values = column.cells.to_numpy(dtype=float, na_value=np.nan)
        written = Written(values, np.zeros(len(values), dtype=bool))
    else:
        written = _read_text(column, what, is_missing)
    if (endless := np.isinf(written.values)).any():
        raise _not_a_number(column, int(endless.argmax()), what)
    return written


def read_flags(column: Column) -> Array:
    """1 for a yes, and 0 for a no or a blank."""
    if column.cells.dtype.kind in "fiub":
        values = column.cells.to_numpy(dtype=float, na_value=np.nan)
        values = np.where(np.isnan(values), 0.0, values)
    else:
        codes, texts = distinct(column.cells)
        values = np.array(list(map(_flag, texts)))[codes]
    if (wrong := (values != 0) & (values != 1)).any():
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


def _read_text(column: Column, what: str, is_missing: Callable[[str], bool]) -> Written:
    codes, firsts = _first_of_each(column.cells)
    cells = column.cells.iloc[firsts].astype(object)
    bare, signed = cells.tolist(), np.zeros(len(cells), dtype=bool)
    for k, cell in enumerate(bare):
        if isinstance(cell, float | Decimal):
            if abs(cell) == np.inf:
                raise _not_a_number(column, int(firsts[k]), what)
        elif is_figure(text := as_text(cell)):
            bare[k] = without_percent(text)
            signed[k] = bare[k] != text
        elif text != UNSAVED and is_missing(text):
            bare[k] = ""
        else:
            raise _not_a_number(column, int(firsts[k]), what)
    place = column.place.rpartition(",")[0]
    plain = pd.Series(bare, cells.index, dtype=object)
    values = read_numbers(plain, place, column.stated, column.elsewhere).values
    return Written(values[codes], signed[codes])


def _first_of_each(cells: pd.Series) -> tuple[Integers, Integers]:
    """A code for each cell, and each code's first row, so that a spelling is read only once."""
    # As text, since True and 1 are equal, and a list cannot be hashed.
    codes = pd.factorize(np.array(list(map(repr, cells.tolist())), dtype=object))[0]
    return codes, np.unique(codes, return_index=True)[1]


def _not_a_number(column: Column, row: int, what: str) -> UabtError:
    hint = f"write {what} as numbers, such as 0.05 or 5%, or leave the cell blank."
    return column.fault(row, "is not a number", hint)
