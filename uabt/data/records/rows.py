"""All the rows of a report, which may hold several tables, as text."""

import re
from collections.abc import Iterator
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import pandas as pd

from uabt.data.reader.cells import Column
from uabt.data.reader.containers import open_sheets, text_of, typed_sheet
from uabt.data.reader.delimited import RowsTest
from uabt.data.reader.numbers import MARKS, decimal_mark
from uabt.data.reader.read_options import ReadOptions
from uabt.data.reader.sheet import Sheet, clean

WIDEST_SPAN = 100


def whole_sheets(
    source: Path | pd.DataFrame | pd.Series, name: str, options: ReadOptions, *tests: RowsTest
) -> Iterator[Sheet]:
    """Each with all its rows in its head. ``tests`` tell a text's separator."""
    if not isinstance(source, Path):
        frame = pd.DataFrame(source)
        frame = frame.reset_index(drop=frame.index.name in frame.columns, allow_duplicates=True)
        yield replace(typed_sheet(name, [(-1, frame.columns)], frame, None), keys=(0,))
    elif re.search(r"\.html?$", source.name, re.IGNORECASE):
        page = _Tables()
        page.feed(text_of(source, options))
        yield replace(
            typed_sheet(source.name, page.rows.items(), pd.DataFrame(), None), stated_decimal=None
        )
    else:
        yield from open_sheets(source, options, *tests)


def column_of(sheet: Sheet, cells: pd.Series, heading: str, options: ReadOptions) -> Column:
    """``cells`` are indexed by their lines."""

    def elsewhere() -> str | None:
        every = (cell for row in sheet.head.values() for cell in row)
        return decimal_mark(every) or sheet.stated_decimal

    return Column(cells, heading, sheet.place, MARKS.get(options.decimal or ""), elsewhere)


class _Tables(HTMLParser):
    """MetaTrader saves its reports as web pages. Their rows are numbered from 1."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: dict[int, list[str]] = {}
        self._cell: int | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = dict(attrs)
        if tag == "tr":
            self.rows[len(self.rows) + 1], self._cell = [], None
        elif tag in ("td", "th") and self.rows:
            row, span = self.rows[len(self.rows)], given.get("colspan") or ""
            self._cell = None if given.get("class") == "hidden" else len(row)
            if self._cell is not None:
                row += [""] * (min(max(int(span), 1), WIDEST_SPAN) if span.isdecimal() else 1)

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr"):
            self._cell = None

    def handle_data(self, data: str) -> None:
        if self._cell is not None:
            row = self.rows[len(self.rows)]
            row[self._cell] = clean(row[self._cell] + " ".join(data.split()))
