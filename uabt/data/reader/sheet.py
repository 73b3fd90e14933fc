"""A table of cells, whichever container it came from."""

import datetime as dt
from collections.abc import Callable, Collection
from dataclasses import dataclass

import pandas as pd

from uabt.errors import UabtError

PRICES, RETURNS, MEMBERS = "prices", "returns", "members"
AMOUNTS, FLOWS, VOLUMES = "amounts", "flows", "volumes"
"""What a table may hold that has rules of its own. Any other word means plain numbers."""

HEAD_ROWS = 300
"""How many non-empty rows decide a sheet's layout."""

MOST_COLUMNS = 50_000

EPOCH = dt.datetime(1899, 12, 30)
"""The day from which a spreadsheet counts its dates, unless a workbook names another."""

UNSAVED = "#UNSAVED!"
"""Stands for a formula with no saved value, which is no blank. It is an error only if read."""


@dataclass(frozen=True)
class Sheet:
    """``head`` holds the first non-empty rows as text, by line number.

    ``body(line, stop, width, text_columns)`` gives the rows from ``line`` to before ``stop``, or to
    the end, indexed by line number. The given columns are left as they were written, and so are
    all if ``text_columns`` is None.
    ``stated_decimal`` is the decimal mark that the container itself implies, if any. ``keys`` are a
    DataFrame's column of dates and, if it is indexed by them too, that of its tickers.
    """

    name: str
    head: dict[int, list[str]]
    body: Callable[[int, int | None, int, Collection[int] | None], pd.DataFrame]
    stated_decimal: str | None = None
    title: str | None = None
    epoch: dt.datetime = EPOCH
    keys: tuple[int, ...] = ()

    @property
    def place(self) -> str:
        """What stands before a row's number in a message. A DataFrame's rows count from 0."""
        return f"{self.name}, {'row' if self.keys else 'line'}"


class NoPrices(UabtError):  # noqa: N818
    """A sheet holds no table of dates and numbers, so a workbook's next sheet may be tried."""


class UnsavedFormula(UabtError):  # noqa: N818
    """Programs such as openpyxl write a formula without working it out."""


def unsaved_formula(where: str) -> UnsavedFormula:
    return UnsavedFormula(
        f"{where}: a formula has no saved value.",
        "open the workbook in a spreadsheet program and save it, or write values in place of "
        "the formulas.",
    )


def require_narrow(name: str, columns: int) -> None:
    if columns > MOST_COLUMNS:
        raise UabtError(
            f"{name} has {columns:,} columns, and the limit is {MOST_COLUMNS:,}.",
            "split it into several files.",
        )


def clean(cell: str) -> str:
    """A cell without padding, or the guards with which spreadsheets keep text as text."""
    text = cell.strip().strip("\ufeff\u200b\u200e\u200f")
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    return text.removeprefix("'")
