"""A file of simple returns, from which each ticker's price index is made on demand."""

import re
from collections.abc import Callable
from functools import partial
from typing import Self

import numpy as np
import pandas as pd

from uabt.data import calendar
from uabt.data.compounding import Periods, compound, levels_in
from uabt.data.history import History
from uabt.data.reader.cells import Column, read_numbers
from uabt.data.reader.grid import Grid, read_grid
from uabt.data.reader.other_tables import require_series
from uabt.data.reader.payouts import delisting_returns
from uabt.data.reader.read_options import ReadOptions
from uabt.data.reader.sheet import RETURNS, NoPrices, Sheet
from uabt.data.reader.vocabulary import names_delisting_returns, names_total_returns
from uabt.errors import UabtError, listing
from uabt.messages import say
from uabt.numerics.arrays import Array

UNITS = ("decimal", "percent")
FRENCH_CODES = (-99.99, -999.0)
CRSP_CODES = (-44.0, -55.0, -66.0, -77.0, -88.0, -99.0)
WILDEST = 0.8
"""A yearly volatility that few assets pass as a decimal, and only cash stays below in percent."""

# In "the top 30%" the sign belongs to a number, and is no unit.
_SAYS_PERCENT = re.compile(r"(?<![\d])(?<!\d )(%|\bper ?cent(ages?)?\b)", re.IGNORECASE)


class ReturnsTable:
    """A fault in one column of a wide file stops only the runs that need that column."""

    stated_heading = ""

    @classmethod
    def of(cls, sheet: Sheet, options: ReadOptions, unit: str | None) -> Self:
        require_series(sheet, RETURNS)
        return cls(read_grid(sheet, options, RETURNS), unit)

    def __init__(self, grid: Grid, unit: str | None) -> None:
        self._place, self._stated = grid.name, unit
        self.is_long = grid.symbols is not None
        self._heading = grid.columns[0].heading
        self._faults: dict[str, tuple[str, str]] = {}
        self._words: dict[str, tuple[str, ...]] = {}
        self._has_signs = False
        self._unsigned: UabtError | None = None
        self._is_wide = len(grid.columns) > 1
        self._delistings = [c for c in grid.others if names_delisting_returns(c.heading)][:1]
        table = grid.spread(self._read, "")
        self._returns = dict(zip(table.columns, table.to_numpy().T, strict=True))
        self._periods = Periods.of(pd.DatetimeIndex(table.index))
        self._per_year = calendar.usual_periods(table.index)
        self.unit = self._find_unit(grid.title)
        # A file of bars must be named as such, and not as one that lacks the ticker.
        levels = [name for name, values in self._returns.items() if levels_in(values)]
        if 2 * len(levels) > len(self._returns) > 1:
            self._require_no_levels(levels[0], self._returns[levels[0]], self.unit)
        included = (f"{grid.name}: the returns include {c.heading}." for c in self._delistings)
        self.notes = [*grid.notes, *included]

    @property
    def readers(self) -> list[tuple[str | None, Callable[[str], History]]]:
        return [(name or None, partial(self._history, name)) for name in self._returns]

    def decimals(self, lone: str) -> tuple[Periods, pd.DataFrame]:
        """All the returns, on the last days of their periods."""
        for fault in self._faults.values():
            raise UabtError(*fault)
        for heading, words in self._words.items():
            if words:
                self.notes.append(
                    f"{heading or lone}: {listing(map(repr, words), 3)} is no return."
                )
        for name, values in self._returns.items():
            self._require_no_levels(name or lone, values, self.unit)
        table = pd.DataFrame(self._returns, self._periods.days[1:]).rename(columns={"": lone})
        return self._periods, table / 100 if self.unit == "percent" else table

    def _history(self, name: str, ticker: str) -> History:
        heading = name if self._is_wide else self._heading
        if heading in self._faults:
            raise UabtError(*self._faults[heading])
        values = self._returns[name]
        if np.isnan(values).all():
            raise NoPrices(f"{self._place} has no return for {ticker}.", "check the file.")
        self._require_no_levels(ticker, values, self.unit)
        notes = self.notes
        if words := self._words.get(heading):
            read = f"{listing(map(repr, words), 3)} was read as no return."
            notes = [*notes, f"{self._place if self.is_long else ticker}: {read}"]
        is_percent = self.unit == "percent"
        column = f", column {heading}" if heading else ""
        return compound(
            ticker,
            self._periods,
            values / 100 if is_percent else values,
            f"{self._place}{column}, returns {'in percent' if is_percent else 'as decimals'}",
            notes,
            "" if is_percent else say(", or pass {returns_unit=percent}"),
        )

    def _read(self, column: Column) -> Array:
        """The column as written, or in the stated unit, with NaN for any code for no return."""
        try:
            written = read_numbers(column, RETURNS)
        except UabtError as error:
            if not self._is_wide:
                raise
            self._faults[column.heading] = error.message, error.hint
            return np.full(len(column.cells), np.nan)
        self._words[column.heading] = written.unread
        values = np.where(np.isin(written.values, FRENCH_CODES), np.nan, written.values)
        below = (values < -1) & ~written.signed
        is_crsp = names_total_returns(column.heading) and self._stated != "percent"
        if is_crsp and np.isin(values[below], CRSP_CODES).all():
            values[below] = np.nan
        for last in map(delisting_returns, self._delistings):
            values = np.where(np.isnan(last), values, (1 + np.nan_to_num(values)) * (1 + last) - 1)
        self._has_signs |= bool(written.signed.any())
        bare = ~written.signed & (np.abs(values) > 0)
        if bare.any() and not self._unsigned:
            self._unsigned = column.fault(
                int(bare.argmax()),
                "has no percent sign, though other returns have one",
                say("write all one way, or pass {returns_unit=decimal} or percent for the rest."),
            )
        return (
            np.where(written.signed, values / 100, values) if self._stated == "decimal" else values
        )

    def _find_unit(self, title: str) -> str:
        if self._stated:
            return self._stated
        if self._has_signs and self._unsigned:
            raise self._unsigned
        if self._has_signs or _SAYS_PERCENT.search(title):
            return "percent"
        moves = [values[np.abs(values) > 0] for values in self._returns.values()]
        moves = [values for values in moves if len(values)]
        if not moves:
            return "decimal"
        wild = [values for values in moves if self._is_too_large(values)]
        # A stray -1.5 among small values is a fault in decimals, and no sign of percent.
        if sum(int((values < -1).sum()) for values in wild) >= 2:
            return "percent"
        if 4 * len(wild) <= len(moves) or all(map(levels_in, wild)):
            return "decimal"
        raise UabtError(
            f"{self._place} does not show whether its returns are decimals or percent: "
            f"a usual one, {(usual := np.median(np.abs(wild[0]))):.3g}, could be "
            f"{100 * usual:.3g}% or {usual:.3g}%.",
            say("pass {returns_unit=decimal} or {returns_unit=percent}."),
        )

    def _is_too_large(self, moves: Array) -> bool:
        """Whether they are implausible as decimals: too wild, or a sure gain of 50% a year."""
        usual = float(np.median(np.abs(moves)))
        is_sure = len(moves) >= 20 and moves.min() > 0 and usual * self._per_year > 0.5
        # A normal variable's deviation is 1.48 times its median size.
        return is_sure or 1.48 * usual * self._per_year**0.5 > WILDEST

    def _require_no_levels(self, ticker: str, values: Array, unit: str) -> None:
        if not (kind := levels_in(values)):
            return
        # In percent a short run of gains is common, but not a long one at 200% a year.
        is_long_run = np.count_nonzero(values > 0) >= 10
        if unit == "percent" and not (is_long_run and np.nanmedian(values) * self._per_year > 200):
            return
        hint = say("pass the file as {prices}") if kind == "prices" else "subtract 1 from each"
        raise UabtError(
            f"{self._place}: the values of {ticker} look like {kind}, not simple returns.",
            hint
            + ("." if unit == "percent" else say(". For percent, pass {returns_unit=percent}.")),
        )
