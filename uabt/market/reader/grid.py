"""A table of dated numbers that are not prices, wide or long, from a file or a DataFrame."""

import functools
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from uabt.core.arrays import Array, Integers
from uabt.errors import UabtError, listing
from uabt.market.history import as_index
from uabt.market.reader.blocks import second_table
from uabt.market.reader.cells import Column, is_figure, is_flag
from uabt.market.reader.clocks import is_clock
from uabt.market.reader.containers import as_text, distinct, first_table
from uabt.market.reader.header import Header, find_header
from uabt.market.reader.layout import Group, Layout, counts_rows, holds_times
from uabt.market.reader.numbers import MARKS, decimal_mark, without_percent
from uabt.market.reader.options import ReadOptions
from uabt.market.reader.other_tables import require_series
from uabt.market.reader.owners import find_owners
from uabt.market.reader.shape import (
    Shape,
    find_shape,
    is_anonymous,
    is_remark,
    long_shape,
    names_values,
)
from uabt.market.reader.sheet import NoPrices, Sheet
from uabt.market.reader.timeline import read_timeline
from uabt.market.reader.vocabulary import Role, role_of
from uabt.market.sessions import trading_dates


@dataclass(frozen=True)
class Grid:
    """``days`` has the date of each row of the ``columns``, and of a long table's ``symbols``.

    ``title`` is all the text above the rows. ``stop`` is the line on which a second table begins.
    ``months`` is the length of the periods that the dates name, if they are text with no day.
    """

    name: str
    days: pd.DatetimeIndex
    columns: Sequence[Column]
    symbols: Column | None = None
    title: str = ""
    notes: Sequence[str] = ()
    stop: int | None = None
    months: int = 0

    def spread(self, read: Callable[[Column], Array], lone: str) -> pd.DataFrame:
        """A column per ticker and a row per date, with NaN where a long table has no row.

        ``lone`` names a single column whose heading is no ticker. A mere list of tickers gives 1.
        """
        rows, days = pd.factorize(self.days, sort=True)
        if self.symbols is None:
            names = self._headings(lone)
            self._require_once(self.columns[0], rows, lambda row: "")
            values = np.empty((len(names), len(days)))
            for target, column in zip(values, self.columns, strict=True):
                target[rows] = read(column)
        else:
            given = read(self.columns[0]) if self.columns else None
            owners, names = _owners(self.symbols, self.days, given)
            # A row with no ticker only keeps its date, however often.
            keys = np.where(owners < 0, -1 - np.arange(len(rows)), owners * len(days) + rows)
            self._require_once(self.symbols, keys, lambda row: f"{names[owners[row]]} on ")
            values = np.full((len(names), len(days)), np.nan)
            values.flat[keys[keys >= 0]] = 1.0 if given is None else given[keys >= 0]
        return pd.DataFrame(values.T, as_index(days.to_numpy()), names, copy=False)

    def _headings(self, lone: str) -> list[str]:
        names = [column.heading for column in self.columns]
        if len(names) == 1 and is_anonymous(names[0]):
            return [lone]
        if not all(names):
            raise UabtError(
                f"{self.name} has a column of numbers with no heading.",
                "head each column with its ticker, as in date,KO,PEP.",
            )
        name, count = Counter(names).most_common(1)[0]
        if count > 1:
            raise UabtError(f"{self.name} has {count} columns named {name}.", "keep one of them.")
        return names

    def _require_once(self, column: Column, keys: Integers, whose: Callable[[int], str]) -> None:
        if (again := pd.Index(keys).duplicated()).any():
            row = int(again.argmax())
            first, second = column.cells.index[keys == keys[row]][:2]
            raise UabtError(
                f"{column.place}s {first} and {second}: there are two rows for "
                f"{whose(row)}{self.days[row]:%Y-%m-%d}.",
                "keep one of them.",
            )


def _owners(
    symbols: Column, days: pd.DatetimeIndex, given: Array | None
) -> tuple[Integers, list[str]]:
    """Each row's place among the tickers, or -1 where it names none and gives nothing."""
    codes, texts = distinct(symbols.cells)
    if len(set(map(str.casefold, texts))) < len(set(texts)):
        usual = {s: o.name for o in find_owners(codes, texts, days) for s in o.spellings}
        texts = [usual.get(text, text) for text in texts]
    places = {name: k for k, name in enumerate(dict.fromkeys(filter(None, texts)))}
    owners = np.array([places.get(text, -1) for text in texts])[codes]
    if given is not None and (lost := (owners < 0) & (np.abs(given) > 0)).any():
        raise UabtError(
            f"{symbols.place} {symbols.cells.index[int(lost.argmax())]}: the row names no ticker.",
            "fill in the ticker on every row.",
        )
    return owners, list(places)


def open_grid(path: Path, options: ReadOptions, what: str) -> Grid:
    """The file's first table of ``what``, such as "weights". In a workbook, on any sheet."""
    return first_table(path, options.sheet, lambda sheet: _grid(sheet, options, what), what)


def _grid(sheet: Sheet, options: ReadOptions, what: str) -> Grid:
    place = sheet.name
    if what == "returns":
        require_series(sheet, what)
    header = find_header(sheet, options.date_column, what)
    # Beside "date" and below a title, EUR and GBP are tickers and not units.
    units = (
        header.units if header.units and role_of(header.units[header.anchor]) is Role.DATE else None
    )
    header = replace(header, headings=units or header.tickers or header.headings, tickers=None)
    layout, shape = _layout(header, options, what, place)
    dates = layout.groups[0].dates
    stated = options.decimal and MARKS[options.decimal]
    first_mark = decimal_mark(without_percent(r[k]) for r in header.rows for k in shape.values)
    mark = stated or first_mark or sheet.stated_decimal
    # pandas reads 105.070 as 105.07, so it may read numbers only where that is known right.
    text = layout.text_columns if mark == "." else None
    cells = sheet.body(header.first_line, None, len(header.headings), text)
    if stop := second_table(cells, header, layout):
        cells = sheet.body(header.first_line, stop, len(header.headings), text)

    @functools.cache
    def elsewhere() -> str | None:
        texts = (cell for k in shape.values for cell in cells[k] if isinstance(cell, str))
        return mark or decimal_mark(map(without_percent, texts))

    times = None if layout.time is None else cells[layout.time]
    timeline = read_timeline(sheet, cells[dates], times, options.date_order)
    rows = timeline.rows
    if len(rows) == 0:
        raise NoPrices(f"{place} has no dates.", "write them as YYYY-MM-DD.")
    days, notes = trading_dates(place, timeline.days, *timeline.times[timeline.clocks].T)
    notes += _undated_rows(cells, rows, dates, shape, header, place)
    if sheet.title and not options.sheet:
        notes.append(f"{place} is the first sheet with {what}; --sheet takes another.")
    # A slice shares the cells, where a list of rows would copy them.
    dated = cells.iloc[: len(rows)] if rows[-1] == len(rows) - 1 else cells.iloc[rows]

    def column(k: int) -> Column:
        return Column(dated[k], header.headings[k], f"{place}, line", stated, elsewhere)

    columns = list(map(column, shape.values))
    symbols = None if shape.symbol is None else column(shape.symbol)
    if symbols is None:
        columns = [c for c in columns if c.heading or any(distinct(c.cells)[1])]
        if not columns:
            raise NoPrices(f"{place} has dates but no column of {what}.", "add one per ticker.")
    above = (" ".join(row) for line, row in sheet.head.items() if line < header.first_line)
    return Grid(place, days, columns, symbols, "\n".join(above), notes, stop, timeline.months)


def _layout(header: Header, options: ReadOptions, what: str, place: str) -> tuple[Layout, Shape]:
    headings, dates = header.headings, header.anchor
    if options.date_column:
        dates = header.find(options.date_column, "--date-column", place)[0]
    rest = [k for k in range(len(headings)) if k != dates and not counts_rows(header, k, dates)]
    time = next((k for k in rest[:3] if _holds_clocks(header, k)), None)
    samples = {
        k: [row[k] for row in header.rows] for k in rest if k != time and not is_remark(headings[k])
    }
    filled = {k: cells for k, cells in samples.items() if headings[k] or any(cells)}
    if options.ticker_column and header.has(options.ticker_column, filled):
        symbol = header.find(options.ticker_column, "--ticker-column", place)[0]
        shape = long_shape(symbol, headings, filled, what, place)
    else:
        shape = find_shape(headings, filled, header.cells(dates), what, place)
    if shape.symbol is None:
        named = [k for k in filled if names_values(headings[k], what) and is_anonymous(headings[k])]
        closes = any((role_of(headings[k]) or 0) >= Role.SETTLE for k in filled)
        # One asset's numbers may stand beside the prices that they came from.
        shape = Shape(named if len(named) == 1 and closes else list(samples))
    group = Group(None, dates, dict.fromkeys(k for k in shape.values if k in filled))
    return Layout([group], shape.symbol, time, None, None), shape


def _holds_clocks(header: Header, column: int) -> bool:
    """Digits alone do not count, since a weight of 0 would pass for midnight."""
    return holds_times(header, column, None) and ":" in header.cells(column)[0]


def _undated_rows(
    cells: pd.DataFrame, dated: Integers, dates: int, shape: Shape, header: Header, place: str
) -> list[str]:
    """Rows with no date may be blank, repeat the header or sum up the table, and no more."""
    for line in header.undated:
        raise _no_date(place, line, "")
    read = shape.values or [k for k in (shape.symbol,) if k is not None]
    others = cells.iloc[np.setdiff1d(np.arange(len(cells)), dated, assume_unique=True)]
    skipped = []
    for line, row in zip(others.index, others.to_numpy(dtype=object), strict=True):
        date, texts = as_text(row[dates]), [as_text(row[k]) for k in read]
        is_header = texts == [header.headings[k] for k in read] or role_of(date) is Role.DATE
        is_datum = (lambda text: is_figure(text) or is_flag(text)) if shape.values else bool
        if is_header or not any(map(is_datum, texts)):
            continue
        is_inside = line < cells.index[dated[-1]]
        if is_inside or not date or (re.match(r"\W*\d", date) and not is_clock(date)):
            raise _no_date(place, line, date)
        skipped.append(line)
    note = f"{place}: line {listing(skipped, 3)} has no date, and was left out."
    return [note] if skipped else []


def _no_date(place: str, line: int, cell: str) -> UabtError:
    cause = f"{cell[:40]!r} is not a date" if cell else "the row has no date"
    return UabtError(f"{place}, line {line}: {cause}.", "correct or remove that row.")
