"""A sheet of prices, from which each ticker's history is read on demand.

A fault in one column of a wide file thus stops only the runs that need that column.
"""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from uabt.core.arrays import Array, Integers
from uabt.errors import UabtError, listing
from uabt.market.history import History, as_index, require_daily, tidy
from uabt.market.reader.containers import as_text, open_sheets
from uabt.market.reader.dates import read_dates
from uabt.market.reader.header import find_header, not_a_date
from uabt.market.reader.layout import Group, find_layout
from uabt.market.reader.numbers import MARKS, Numbers, decimal_mark, looks_like_number, read_numbers
from uabt.market.reader.options import ReadOptions
from uabt.market.reader.sheet import NoPrices, Sheet
from uabt.market.reader.unnamed import find_close
from uabt.market.reader.vocabulary import Role, currency_in, role_of


@dataclass(frozen=True)
class Series:
    """Where one ticker's prices lie. ``part`` picks among the dated rows of a long table."""

    ticker: str | None
    group: Group
    part: Integers | None = None


@dataclass(frozen=True)
class Timeline:
    """Some dated rows: where each lies among the cells, its date, and a code for its time."""

    rows: Integers
    days: pd.DatetimeIndex
    clocks: Integers

    def part(self, chosen: Integers | None) -> "Timeline":
        if chosen is None:
            return self
        return Timeline(self.rows[chosen], self.days[chosen], self.clocks[chosen])


def open_table(path: Path, options: ReadOptions) -> "Table":
    """The file's table of prices. In a workbook it is the first sheet that has one."""
    failures = []
    for sheet in open_sheets(path, options.sheet):
        try:
            return Table(sheet, options)
        except NoPrices as failure:
            failures.append(failure)
    if len(failures) == 1:
        raise failures[0]
    raise UabtError(f"No sheet of {path.name} has a column of dates with prices.", "add one.")


class Table:
    def __init__(self, sheet: Sheet, options: ReadOptions) -> None:
        self._sheet, self._options, self._place = sheet, options, sheet.name
        self._header = find_header(sheet, options.date_column)
        self._layout = find_layout(self._header, options, sheet.name)
        self._timelines: dict[int, Timeline] = {}

    @cached_property
    def series(self) -> list[Series]:
        groups, symbol = self._layout.groups, self._layout.symbol
        if symbol is None:
            return [Series(group.ticker, group) for group in groups]
        codes, names = self._distinct(symbol)
        dated = self._timeline(groups[0].dates).rows
        owners = np.array(names, dtype=object)[codes[dated]]
        parts = pd.Series(range(len(dated))).groupby(owners, sort=False)
        found = {str(name): np.asarray(part, dtype=np.int64) for name, part in parts}
        if "" in found and len(found) > 1:
            line = self._cells.index[int(dated[found[""][0]])]
            raise UabtError(
                f"{self._place}, line {line}: the row names no ticker.",
                f"fill in the column {self._header.name(symbol)} on every row.",
            )
        return [Series(name or None, groups[0], part) for name, part in found.items()]

    def history(self, series: Series, ticker: str) -> History:
        timeline = self._timeline(series.group.dates).part(series.part)
        rows, days = timeline.rows, timeline.days
        require_daily(self._place, days, timeline.clocks)
        column, numbers, close = self._best_column(series.group, rows, days, ticker)
        notes = self._undated_rows(series.group.dates, column)
        if numbers.unread:
            notes.append(f"{ticker}: {listing(map(repr, numbers.unread), 3)} was read as no price.")
        if self._sheet.title and not self._options.sheet:
            notes.append(f"{self._place} is the first sheet with prices; --sheet takes another.")
        origin = f"{self._place}, column {self._header.name(column)}"
        currency = numbers.currency or self._currency(column, rows, series.ticker)
        return tidy(
            ticker, days, numbers.values, origin, close=close, currency=currency, notes=notes
        )

    @cached_property
    def _cells(self) -> pd.DataFrame:
        text = self._layout.text_columns
        if len(text) == 1 and not any(map(looks_like_number, self._header.cells(min(text)))):
            # Spelled dates stay text unasked, and asking slows pandas down by a fifth.
            text = set()
        marks = (self._options.decimal and MARKS[self._options.decimal], self._first_mark)
        # pandas reads 105.070 as 105.07, so it may read numbers only where that is known right.
        pointed = next(filter(None, (*marks, self._sheet.stated_decimal)), None) == "."
        width = len(self._header.headings)
        return self._sheet.body(self._header.first_line, width, text if pointed else None)

    @cached_property
    def _first_mark(self) -> str | None:
        """The decimal mark of the first prices that show one."""
        columns = [column for group in self._layout.groups for column in group.prices]
        return decimal_mark(row[k] for row in self._header.rows for k in columns)

    @cached_property
    def _sheet_mark(self) -> str | None:
        """The decimal mark that any column shows, be it volumes or percentages."""
        others = self._cells.drop(columns=list(self._layout.text_columns))
        cells = (cell for _, column in others.items() for cell in column)
        stated = self._first_mark or self._sheet.stated_decimal
        return stated or decimal_mark(cells)

    def _distinct(self, column: int) -> tuple[Integers, list[str]]:
        """A column as codes into its distinct texts, of which the last is the empty one."""
        cells = self._cells[column]
        try:
            codes, distinct = pd.factorize(cells)
        except TypeError:
            codes, distinct = pd.factorize(cells.astype(str))
        return codes % (len(distinct) + 1), [*map(as_text, distinct.tolist()), ""]

    def _timeline(self, column: int) -> Timeline:
        if column not in self._timelines:
            codes, texts = self._distinct(column)
            lines = np.zeros(len(texts), dtype=int)
            lines[codes[::-1]] = self._cells.index[::-1]
            dates = read_dates(texts, lines.tolist(), self._place, self._options.date_order)
            clocks = pd.factorize(np.array(dates.clocks, dtype=object))[0][codes]
            if self._layout.time is not None:
                clocks = self._distinct(self._layout.time)[0]
            rows = np.flatnonzero(~np.isnat(dates.days[codes]))
            if len(rows) == 0:
                raise UabtError(
                    f"{self._place} has no dates in its column {self._header.name(column)}.",
                    "choose another with --date-column.",
                )
            self._timelines[column] = Timeline(
                rows, as_index(dates.days[codes[rows]]), clocks[rows]
            )
        return self._timelines[column]

    def _best_column(
        self, group: Group, rows: Integers, days: pd.DatetimeIndex, ticker: str
    ) -> tuple[int, Numbers, Array | None]:
        """The column to use, its numbers, and the plain close where that column is adjusted."""
        if None in group.prices.values():
            read = {k: self._numbers(k, rows) for k in group.prices if self._is_numeric(k)}
            column = find_close({k: n.values[np.argsort(days)] for k, n in read.items()})
            if column is None:
                raise self._unclear(
                    "has no header, and its columns do not show", list(group.prices)
                )
            return column, read[column], None
        for role in sorted(set(group.prices.values()), key=lambda role: -(role or 0)):
            read = {k: self._numbers(k, rows) for k, its in group.prices.items() if its is role}
            read = {k: numbers for k, numbers in read.items() if not np.isnan(numbers.values).all()}
            if len(read) > 1 and len({numbers.values.tobytes() for numbers in read.values()}) > 1:
                raise self._unclear("does not show", list(read))
            for column, numbers in read.items():
                plain = [k for k, its in group.prices.items() if its is Role.CLOSE]
                audited = plain and role is Role.ADJUSTED
                return column, numbers, self._numbers(plain[0], rows).values if audited else None
        raise NoPrices(
            f"{self._place} has no price for {ticker}.", "check the file, or pass --price-column."
        )

    def _is_numeric(self, column: int) -> bool:
        return any(map(looks_like_number, self._header.cells(column)))

    def _unclear(self, cause: str, columns: list[int]) -> UabtError:
        names = listing(f"{k + 1} {self._header.headings[k]}".strip() for k in columns)
        return UabtError(
            f"{self._place} {cause} which of the columns {names} is the close.",
            "pass --price-column with its heading or its number.",
        )

    def _numbers(self, column: int, rows: Integers) -> Numbers:
        cells = self._cells[column]
        stated = self._options.decimal and MARKS[self._options.decimal]
        chosen = cells if len(rows) == len(cells) else cells.iloc[rows]
        return read_numbers(chosen, self._place, stated, lambda: self._sheet_mark)

    def _undated_rows(self, dates: int, column: int) -> list[str]:
        """Rows with no date may be blank, repeat the header or follow the table, and no more."""
        dated = self._timeline(dates).rows
        if len(dated) == len(self._cells):
            return []
        undated, last, skipped = self._cells[column].notna().to_numpy(copy=True), dated[-1], []
        undated[dated] = False
        for row in np.flatnonzero(undated).tolist():
            line, date = int(self._cells.index[row]), as_text(self._cells[dates].iloc[row])
            if looks_like_number(as_text(self._cells[column].iloc[row])):
                if row < last or re.match(r"\W*\d", date):
                    raise not_a_date(self._place, line, date)
                skipped.append(line)
        note = f"{self._place}: line {listing(skipped, 3)} has no date, and was left out."
        return [note] if skipped else []

    def _currency(self, column: int, rows: Integers, ticker: str | None) -> str | None:
        header, named = self._header, self._layout.currency
        if named is not None:
            return currency_in(as_text(self._cells[named].iloc[rows[0]]))
        heading = header.headings[column]
        # In a bare ticker such as EUR, or a pair such as EUR/USD, the code is not a unit.
        unit = heading if heading != ticker or role_of(heading) else heading.partition("(")[2]
        return currency_in(header.units[column] if header.units else unit)
