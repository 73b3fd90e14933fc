"""A sheet of prices, from which each ticker's history is read on demand.

A fault in one column of a wide file thus stops only the runs that need that column.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from uabt.data.history import History, tidy
from uabt.data.reader import payouts
from uabt.data.reader.body import Body
from uabt.data.reader.cells import Numbers, read_numbers
from uabt.data.reader.containers import as_text
from uabt.data.reader.header import find_header
from uabt.data.reader.layout import Group, find_layout
from uabt.data.reader.numbers import looks_like_number
from uabt.data.reader.other_tables import require_series
from uabt.data.reader.owners import Owner, find_owners
from uabt.data.reader.read_options import ReadOptions
from uabt.data.reader.sheet import PRICES, NoPrices, Sheet, UnsavedFormula
from uabt.data.reader.traded import with_volumes
from uabt.data.reader.unnamed import find_close
from uabt.data.reader.vocabulary import Role, currency_in, names_signed_price, role_of
from uabt.errors import UabtError, listing
from uabt.messages import say
from uabt.numerics.arrays import Array, Integers


class Table:
    """``stated_heading`` is the chosen column of prices, which in a wide table is a ticker."""

    def __init__(self, sheet: Sheet, options: ReadOptions) -> None:
        require_series(sheet, PRICES, options.price_column)
        header = find_header(sheet, options.date_column)
        layout = find_layout(header, options, sheet.name)
        self._header, self._layout, self._place = header, layout, sheet.name
        self._body = Body(sheet, header, layout, options, PRICES)
        self.is_long = layout.symbol is not None
        self.stated_heading = header.headings[layout.values[0]] if options.price_column else ""

    @property
    def readers(self) -> list[tuple[str | None, Callable[[str], History]]]:
        """Each series' ticker, if the file names it, and what reads it under a given name."""
        groups, symbol = self._layout.groups, self._layout.symbol
        if symbol is None:
            return [(group.ticker, partial(self._history, group, None)) for group in groups]
        dated = self._body.timeline(groups[0].dates)
        symbols = self._body.column(symbol, dated.rows)
        owners = find_owners(symbols.cells, dated.days)
        for owner in owners:
            if not owner.name and len(owners) > 1:
                raise UabtError(
                    f"{symbols.at(owner.rows[0])}: the row names no ticker.",
                    say(
                        "fill in the column {} on every row, or choose another with "
                        "{ticker_column}.",
                        self._header.name(symbol),
                    ),
                )
        return [(owner.name or None, partial(self._history, groups[0], owner)) for owner in owners]

    def _history(self, group: Group, owner: Owner | None, ticker: str) -> History:
        """``owner`` picks among the dated rows of a long table."""
        timeline, header = self._body.timeline(group.dates), self._header
        if owner:
            timeline = timeline.part(owner.rows, f"{owner.name or ticker} in {self._place}")
        rows, (days, dating) = timeline.rows, timeline.daily_sessions
        if (stated := self._body.options.ticker_column) and not days.is_unique:
            header.find(stated, "ticker_column", self._place)
        column, numbers, close = self._best_column(group, rows, days, ticker)
        notes = [*dating, *self._body.notes(group.dates, [column])]
        if numbers.unread:
            notes.append(f"{ticker}: {listing(map(repr, numbers.unread), 3)} was read as no price.")
        if owner and owner.spellings:
            notes.append(f"{ticker}: the rows of {listing(owner.spellings)} count as its own.")
        prices, signs = payouts.without_signs(numbers.values, ticker, header.headings, column)
        history = tidy(
            ticker,
            days,
            prices,
            f"{self._place}, column {header.name(column)}",
            close=close,
            currency=numbers.currency or self._currency(column, rows, group.ticker),
            notes=[*notes, *signs],
            hint=say(
                "remove the wrong row. If the rows are of several tickers, name their column with"
                " {ticker_column}."
            ),
        )
        if self._body.options.with_volumes:
            is_adjusted = close is None and role_of(header.name(column)) is Role.ADJUSTED
            plain = pd.Series(np.abs(numbers.values if close is None else close), days)
            history = with_volumes(history, self._body, group, rows, plain, is_adjusted=is_adjusted)
        history = self._with_payouts(history, column, rows, days)
        if (last := self._layout.delisting) is None:
            return history
        returns = pd.Series(payouts.delisting_returns(self._body.column(last, rows)), days)
        return payouts.with_delisting(history, returns.dropna(), header.headings[last])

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
            adjusted = payouts.with_payouts(history, returns, heading)
        if adjusted or not names_signed_price(price):
            return adjusted or history
        note = (
            f"{history.ticker}: {heading} does not follow the moves of {price} as a total return "
            "would, so splits and payouts are not adjusted for."
        )
        return replace(history, notes=[*history.notes, note])

    def _best_column(
        self, group: Group, rows: Integers, days: pd.DatetimeIndex, ticker: str
    ) -> tuple[int, Numbers, Array | None]:
        """The column to use, its numbers, and the plain close where that column is adjusted."""
        if None in group.prices.values():
            numeric = (
                k for k in group.prices if any(map(looks_like_number, self._header.cells(k)))
            )
            read = {k: self._numbers(k, rows) for k in numeric}
            column = find_close({k: n.values[np.argsort(days)] for k, n in read.items()})
            if column is None:
                raise self._unclear("has no header, and its columns do not show", group.prices)
            return column, read[column], None
        for role in sorted(set(group.prices.values()), key=lambda role: -(role or 0)):
            read = {k: self._numbers(k, rows) for k, its in group.prices.items() if its is role}
            read = {k: numbers for k, numbers in read.items() if not np.isnan(numbers.values).all()}
            if len(read) > 1 and len({numbers.values.tobytes() for numbers in read.values()}) > 1:
                raise self._unclear("does not show", read)
            for column, numbers in read.items():
                close = self._plain_close(group, rows) if role is Role.ADJUSTED else None
                return column, numbers, close
        raise NoPrices(
            f"{self._place} has no price for {ticker}.",
            say("check the file, or pass {price_column}."),
        )

    def _plain_close(self, group: Group, rows: Integers) -> Array | None:
        """It serves only the audit, which can do without."""
        plain = [k for k, role in group.prices.items() if role is Role.CLOSE]
        try:
            return self._numbers(plain[0], rows).values if plain else None
        except UnsavedFormula:
            return None

    def _unclear(self, cause: str, columns: Iterable[int]) -> UabtError:
        numbered = self._header.numbered(columns)
        return UabtError(
            f"{self._place} {cause} which of the columns {numbered} is the close.",
            say("pass {price_column} with its heading or its number."),
        )

    def _numbers(self, column: int, rows: Integers) -> Numbers:
        return read_numbers(replace(self._body.column(column, rows), heading=""))

    def _currency(self, column: int, rows: Integers, ticker: str | None) -> str | None:
        header, named = self._header, self._layout.currency
        if named is not None:
            return currency_in(as_text(self._body.cells[named].iloc[rows[0]]))
        heading = header.headings[column]
        # In a bare ticker such as EUR, or a pair such as EUR/USD, the code is not a unit.
        unit = heading if heading != ticker or role_of(heading) else heading.partition("(")[2]
        return currency_in(header.units[column] if header.units else unit)
