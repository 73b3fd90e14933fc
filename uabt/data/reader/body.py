"""The rows below a header, which every kind of table reads alike: dates, numbers and strays."""

import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from uabt.data.reader.blocks import second_table
from uabt.data.reader.cells import Column, is_figure, is_flag
from uabt.data.reader.clocks import is_clock
from uabt.data.reader.containers import as_text
from uabt.data.reader.header import Header, not_a_date
from uabt.data.reader.layout import Layout
from uabt.data.reader.numbers import MARKS, decimal_mark, looks_like_number
from uabt.data.reader.read_options import ReadOptions
from uabt.data.reader.sheet import PRICES, NoPrices, Sheet
from uabt.data.reader.timeline import Timeline, read_timeline
from uabt.data.reader.vocabulary import Role, role_of
from uabt.errors import listing
from uabt.messages import say
from uabt.numerics.arrays import Integers


@dataclass(frozen=True)
class Body:
    """A sheet's first table of ``what``, which is parsed when it is first needed."""

    sheet: Sheet
    header: Header
    layout: Layout
    options: ReadOptions
    what: str
    _timelines: dict[int, Timeline] = field(default_factory=dict)

    @cached_property
    def first_table(self) -> tuple[pd.DataFrame, int | None]:
        """Its cells, and the line on which a second table begins."""
        header, text = self.header, self.layout.text_columns
        if len(text) == 1 and not any(map(looks_like_number, header.cells(min(text)))):
            # Spelled dates stay text unasked, and asking slows pandas down by a fifth.
            text = set()
        # pandas reads 105.070 as 105.07, so it may read numbers only where that is known right.
        shape = len(header.headings), text if self._known_mark == "." else None
        cells = self.sheet.body(header.first_line, None, *shape)
        stop = second_table(cells, header, self.layout)
        # A second header turns every column into text, which is slower to read than the file is.
        return self.sheet.body(header.first_line, stop, *shape) if stop else cells, stop

    @property
    def cells(self) -> pd.DataFrame:
        return self.first_table[0]

    def timeline(self, column: int) -> Timeline:
        if column not in self._timelines:
            times = None if self.layout.time is None else self.cells[self.layout.time]
            timeline = read_timeline(self.sheet, self.cells[column], times, self.options.date_order)
            if len(timeline.rows) == 0:
                raise NoPrices(
                    f"{self.sheet.name} has no dates in its column {self.header.name(column)}.",
                    say("write them as YYYY-MM-DD, or choose another column with {date_column}."),
                )
            self._timelines[column] = timeline
        return self._timelines[column]

    def column(self, column: int, rows: Integers) -> Column:
        cells, stated = self.cells[column], MARKS.get(self.options.decimal or "")
        # A slice shares the cells, where a list of rows would copy them.
        chosen = cells.iloc[: len(rows)] if rows[-1] == len(rows) - 1 else cells.iloc[rows]
        heading = self.header.headings[column]
        return Column(chosen, heading, self.sheet.place, stated, lambda: self._any_mark)

    def notes(self, dates: int, read: list[int]) -> list[str]:
        """What was passed over, of a table whose columns ``read`` are used."""
        name, notes = self.sheet.name, []
        if skipped := [*self.header.undated, *self._undated(dates, read)]:
            notes.append(f"{name}: line {listing(skipped, 3)} has no date, and was left out.")
        if self.sheet.title and not self.options.sheet:
            notes.append(
                say("{} is the first sheet with {}; {sheet} takes another.", name, self.what)
            )
        if stop := self.first_table[1]:
            notes.append(
                f"{name} holds several tables, and only the first was read. "
                f"The second begins on line {stop}."
            )
        return notes

    def _undated(self, dates: int, read: list[int]) -> list[int]:
        """Rows with no date may be blank, repeat the header or sum up the table, and no more.

        Only among prices, where it is a live quote, may a row above or below them lack one.
        """
        dated, is_strict = self.timeline(dates).rows, self.what != PRICES
        if is_strict and self.header.undated:
            raise not_a_date(self.sheet.place, self.header.undated[0], "", self.what)
        if len(dated) == len(self.cells):
            return []
        filled = self.cells[read].notna().any(axis=1).to_numpy(copy=True)
        filled[dated] = False
        skipped = []
        for row in np.flatnonzero(filled).tolist():
            date, *texts = (as_text(self.cells[k].iloc[row]) for k in (dates, *read))
            is_header = texts == [self.header.headings[k] for k in read]
            if is_header or role_of(date) is Role.DATE or not any(map(self._is_datum, texts)):
                continue
            is_mistyped = re.match(r"\W*\d", date) and not is_clock(date)
            if row < dated[-1] or is_mistyped or (is_strict and not date):
                raise not_a_date(self.sheet.place, self.cells.index[row], date, self.what)
            skipped.append(self.cells.index[row])
        return skipped

    def _is_datum(self, text: str) -> bool:
        if self.what == PRICES:
            return looks_like_number(text)
        return is_figure(text) or is_flag(text) if self.layout.values else bool(text)

    @cached_property
    def _known_mark(self) -> str | None:
        """The decimal mark that the user, the first values or the kind of file gives."""
        first = (row[k] for row in self.header.rows for k in self.layout.values)
        stated = MARKS.get(self.options.decimal or "")
        return stated or decimal_mark(first) or self.sheet.stated_decimal

    @cached_property
    def _any_mark(self) -> str | None:
        """Or else the one that any column shows, be it volumes or percentages."""
        others = self.cells.drop(columns=list(self.layout.text_columns))
        return self._known_mark or decimal_mark(c for _, column in others.items() for c in column)
