"""A sheet of prices, from which each ticker's history is read on demand.

A fault in one column of a wide file thus stops only the runs that need that column.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np
import pandas as pd

from uabt.core.arrays import Array, Integers
from uabt.errors import UabtError, listing
from uabt.market.history import History, tidy
from uabt.market.reader.blocks import second_table
from uabt.market.reader.clocks import is_clock
from uabt.market.reader.containers import as_text, distinct, first_table
from uabt.market.reader.header import PRICES, find_header, not_a_date
from uabt.market.reader.layout import Group, find_layout
from uabt.market.reader.numbers import MARKS, Numbers, decimal_mark, looks_like_number, read_numbers
from uabt.market.reader.options import ReadOptions
from uabt.market.reader.other_tables import require_series
from uabt.market.reader.owners import Owner, find_owners
from uabt.market.reader.payouts import flips_sign, with_payouts, without_signs
from uabt.market.reader.sheet import NoPrices, Sheet, UnsavedFormula
from uabt.market.reader.timeline import Timeline, read_timeline
from uabt.market.reader.unnamed import find_close
from uabt.market.reader.vocabulary import (
    Role,
    currency_in,
    names_crsp_field,
    names_signed_price,
    role_of,
)


@dataclass(frozen=True)
class Series:
    """Where one ticker's prices lie. ``owner`` picks among the dated rows of a long table."""

    ticker: str | None
    group: Group
    owner: Owner | None = None


def open_table(path: Path, options: ReadOptions) -> "Table":
    """The file's table of prices. In a workbook it is the first sheet that has one."""
    return first_table(path, options.sheet, partial(Table, options=options), PRICES)


class Table:
    def __init__(self, sheet: Sheet, options: ReadOptions) -> None:
        self._sheet, self._options, self._place = sheet, options, sheet.name
        require_series(sheet, PRICES, options.price_column)
        self._header = find_header(sheet, options.date_column)
        self._layout = find_layout(self._header, options, sheet.name)
        self._timelines: dict[int, Timeline] = {}

    @cached_property
    def series(self) -> list[Series]:
        groups, symbol = self._layout.groups, self._layout.symbol
        if symbol is None:
            return [Series(group.ticker, group) for group in groups]
        codes, names = distinct(self._cells[symbol])
        dated = self._timeline(groups[0].dates)
        owners = find_owners(codes[dated.rows], names, dated.days)
        for owner in owners:
            if not owner.name and len(owners) > 1:
                line = self._cells.index[int(dated.rows[owner.rows[0]])]
                raise UabtError(
                    f"{self._place}, line {line}: the row names no ticker.",
                    f"fill in the column {self._header.name(symbol)} on every row, "
                    "or choose another with --ticker-column.",
                )
        return [Series(owner.name or None, groups[0], owner) for owner in owners]

    def readers(self) -> list[tuple[str | None, Callable[[str], History]]]:
        """Each series' ticker, if the file names it, and what reads it under a given name."""
        return [(series.ticker, partial(self.history, series)) for series in self.series]

    @property
    def is_long(self) -> bool:
        return self._layout.symbol is not None

    @property
    def stated_heading(self) -> str:
        """The heading that --price-column chose, which in a wide table is a ticker."""
        column = next(iter(self._layout.groups[0].prices))
        return self._header.headings[column] if self._options.price_column else ""

    def history(self, series: Series, ticker: str) -> History:
        timeline = self._timeline(series.group.dates)
        if series.owner:
            timeline = timeline.part(
                series.owner.rows, f"{series.ticker or ticker} in {self._place}"
            )
        rows, (days, dating) = timeline.rows, timeline.sessions
        if self._options.ticker_column and not days.is_unique:
            self._header.find(self._options.ticker_column, "--ticker-column", self._place)
        column, numbers, close = self._best_column(series.group, rows, days, ticker)
        prices, signs = self._prices(column, numbers, ticker)
        history = tidy(
            ticker,
            days,
            prices,
            f"{self._place}, column {self._header.name(column)}",
            close=close,
            currency=numbers.currency or self._currency(column, rows, series.ticker),
            notes=[*dating, *self._notes(series, column, numbers, ticker), *signs],
            hint="remove the wrong row. If the rows are of several tickers, "
            "name their column with --ticker-column.",
        )
        return self._with_payouts(history, column, rows, days)

    def _notes(self, series: Series, column: int, numbers: Numbers, ticker: str) -> list[str]:
        notes = self._undated_rows(series.group.dates, column)
        if numbers.unread:
            notes.append(f"{ticker}: {listing(map(repr, numbers.unread), 3)} was read as no price.")
        if series.owner and series.owner.spellings:
            notes.append(
                f"{ticker}: the rows of {listing(series.owner.spellings)} count as its own."
            )
        if self._sheet.title and not self._options.sheet:
            notes.append(f"{self._place} is the first sheet with prices; --sheet takes another.")
        if stop := self._first_table[1]:
            notes.append(
                f"{self._place} holds several tables, and only the first was read. "
                f"The second begins on line {stop}."
            )
        return notes

    def _prices(self, column: int, numbers: Numbers, ticker: str) -> tuple[Array, list[str]]:
        headings = self._header.headings
        # PRC is also a ticker, and anyone's short word for a price that may be truly negative.
        if names_signed_price(headings[column]) and (
            any(map(names_crsp_field, headings)) or flips_sign(numbers.values)
        ):
            return without_signs(numbers.values, ticker, headings[column])
        return numbers.values, []

    def _with_payouts(
        self, history: History, column: int, rows: Integers, days: pd.DatetimeIndex
    ) -> History:
        beside, price = self._layout.returns, self._header.name(column)
        if beside is None or role_of(price) is Role.ADJUSTED:
            return history
        heading = self._header.name(beside)
        try:
            returns = pd.Series(self._numbers(beside, rows).values, days)
        except UnsavedFormula:
            raise
        except UabtError:
            # A column that nobody asked for must not stop the prices from being read.
            adjusted = None
        else:
            adjusted = with_payouts(history, returns, heading)
        if adjusted or not names_signed_price(price):
            return adjusted or history
        note = (
            f"{history.ticker}: {heading} does not follow the moves of {price} as a total return "
            "would, so splits and payouts are not adjusted for."
        )
        return replace(history, notes=[*history.notes, note])

    @property
    def _cells(self) -> pd.DataFrame:
        return self._first_table[0]

    @cached_property
    def _first_table(self) -> tuple[pd.DataFrame, int | None]:
        """Its cells, and the line on which a second table begins."""
        cells = self._body(None)
        stop = second_table(cells, self._header, self._layout)
        # A second header turns every column into text, which is slower to read than the file is.
        return self._body(stop) if stop else cells, stop

    def _body(self, stop: int | None) -> pd.DataFrame:
        text = self._layout.text_columns
        if len(text) == 1 and not any(map(looks_like_number, self._header.cells(min(text)))):
            # Spelled dates stay text unasked, and asking slows pandas down by a fifth.
            text = set()
        marks = (self._options.decimal and MARKS[self._options.decimal], self._first_mark)
        # pandas reads 105.070 as 105.07, so it may read numbers only where that is known right.
        pointed = next(filter(None, (*marks, self._sheet.stated_decimal)), None) == "."
        width = len(self._header.headings)
        return self._sheet.body(self._header.first_line, stop, width, text if pointed else None)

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

    def _timeline(self, column: int) -> Timeline:
        if column not in self._timelines:
            time = self._layout.time
            times = None if time is None else self._cells[time]
            order = self._options.date_order
            timeline = read_timeline(self._sheet, self._cells[column], times, order)
            if len(timeline.rows) == 0:
                raise UabtError(
                    f"{self._place} has no dates in its column {self._header.name(column)}.",
                    "choose another with --date-column.",
                )
            self._timelines[column] = timeline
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
                close = self._plain_close(group, rows) if role is Role.ADJUSTED else None
                return column, numbers, close
        raise NoPrices(
            f"{self._place} has no price for {ticker}.", "check the file, or pass --price-column."
        )

    def _plain_close(self, group: Group, rows: Integers) -> Array | None:
        """It serves only the audit, which can do without."""
        plain = [k for k, role in group.prices.items() if role is Role.CLOSE]
        try:
            return self._numbers(plain[0], rows).values if plain else None
        except UnsavedFormula:
            return None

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
        dated, skipped = self._timeline(dates).rows, list(self._header.undated)
        if len(dated) < len(self._cells):
            undated = self._cells[column].notna().to_numpy(copy=True)
            undated[dated] = False
            for row in np.flatnonzero(undated).tolist():
                line, date = int(self._cells.index[row]), as_text(self._cells[dates].iloc[row])
                if looks_like_number(as_text(self._cells[column].iloc[row])):
                    if row < dated[-1] or (re.match(r"\W*\d", date) and not is_clock(date)):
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
