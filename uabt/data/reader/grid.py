"""A table of dated numbers that are not prices, wide or long, from a file or a DataFrame."""

import logging
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from uabt.data.history import as_index
from uabt.data.reader import shape
from uabt.data.reader.body import Body
from uabt.data.reader.cells import Column
from uabt.data.reader.containers import as_text, distinct
from uabt.data.reader.header import Header, find_header
from uabt.data.reader.layout import Group, Layout, counts_rows, holds_times
from uabt.data.reader.owners import find_owners
from uabt.data.reader.read_options import ReadOptions
from uabt.data.reader.sheet import FLOWS, RETURNS, NoPrices, Sheet
from uabt.data.reader.vocabulary import Role, role_of
from uabt.errors import UabtError, counted
from uabt.numerics.arrays import Array, Integers

SMALL_HOLDING = 0.05

log = logging.getLogger("uabt")


@dataclass(frozen=True)
class Grid:
    """``days`` has the date of each row of the ``columns``, and of a long table's ``symbols``.

    ``others`` are the columns that are not read. ``title`` is all the text above the rows.
    ``months`` is the length of the periods that the dates name, if they are text with no day.
    """

    name: str
    what: str
    days: pd.DatetimeIndex
    columns: Sequence[Column]
    symbols: Column | None
    others: Sequence[Column]
    title: str
    notes: Sequence[str]
    months: int

    def spread(self, read: Callable[[Column], Array], lone: str) -> pd.DataFrame:
        """A column per ticker and a row per date, with NaN where a long table has no row.

        ``lone`` names a single column whose heading is no ticker. A mere list of tickers gives 1.
        """
        rows, days = pd.factorize(self.days, sort=True)
        if self.symbols is None:
            names, every = self.headings(lone), np.arange(len(rows))
            self._require_once(self.columns[0], every, "")
            parts = ((every, read(column)) for column in self.columns)
        else:
            given = read(self.columns[0]) if self.columns else np.ones(len(rows))
            owned = dict(self._owned(self.symbols, given))
            names, parts = list(owned), ((own, given[own]) for own in owned.values())
        values = np.full((len(names), len(days)), np.nan)
        for target, (own, part) in zip(values, parts, strict=True):
            target[rows[own]] = part
        return pd.DataFrame(values.T, as_index(days.to_numpy()), names, copy=False)

    def headings(self, lone: str) -> list[str]:
        names = [column.heading for column in self.columns]
        if len(names) == 1 and shape.is_anonymous(names[0]):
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

    def _owned(self, symbols: Column, given: Array) -> Iterator[tuple[str, Integers]]:
        """Each ticker's rows. A row that names none, and gives nothing, only keeps its date."""
        for owner in find_owners(symbols.cells, self.days):
            if owner.name:
                self._require_once(symbols, owner.rows, f"{owner.name} on ")
                yield owner.name, owner.rows
            elif self.columns and len(lost := owner.rows[np.abs(given[owner.rows]) > 0]):
                self._leave_out(symbols, lost, given)

    def _leave_out(self, symbols: Column, rows: Integers, given: Array) -> None:
        """A fund lists its cash and other small holdings by name alone."""
        names = [column.cells for column in self.others if shape.is_id(column.heading)]
        most = SMALL_HOLDING if self.what == "weights" else 0.0
        for row in rows.tolist():
            if abs(given[row]) > most or not any(as_text(c.iloc[row]) for c in names):
                raise UabtError(
                    f"{symbols.at(row)}: the row names no ticker.",
                    "fill in the ticker on every row.",
                )
        log.warning(
            "%s",
            f"{symbols.at(rows[0])}: {as_text(names[0].iloc[rows[0]])} has no ticker. "
            f"{counted(len(rows), 'such row')} of at most {np.abs(given[rows]).max():.2%} "
            "counted as cash.",
        )

    def _require_once(self, column: Column, rows: Integers, whose: str) -> None:
        days = self.days[rows]
        for day in days[days.duplicated()][:1]:
            first, second = column.cells.index[rows[days == day]][:2]
            raise UabtError(
                f"{column.place}s {first} and {second}: there are two rows for "
                f"{whose}{day:%Y-%m-%d}.",
                "keep one of them.",
            )


def read_grid(
    sheet: Sheet, options: ReadOptions, what: str, is_figures: Callable[[str], bool] | None = None
) -> Grid:
    """The sheet's table of ``what``, such as "weights".

    With ``is_figures``, its columns are fields and no tickers, and those so headed hold numbers.
    """
    header = find_header(sheet, options.date_column, what)
    dates = header.anchor
    if options.date_column:
        dates = header.find(options.date_column, "date_column", sheet.name)[0]
    if is_figures:
        # A forecast above the first date is for no day, and so harms none. Money would be lost.
        header = header if what == FLOWS else replace(header, undated=())
    else:
        # Beside "date" and below a title, EUR and GBP are tickers and not units.
        units = header.units if header.units and role_of(header.units[dates]) is Role.DATE else None
        header = replace(header, headings=units or header.tickers or header.headings, tickers=None)
    headings = header.headings
    rest = [k for k in range(len(headings)) if k != dates and not counts_rows(header, k, dates)]
    # Digits alone are no time of day, since a weight of 0 would pass for midnight.
    clocks = (k for k in rest if holds_times(header, k, None) and ":" in header.cells(k)[0])
    time = next(clocks, None)
    rest = [k for k in rest if k != time and not shape.is_remark(headings[k])]
    if is_figures:
        symbol, values = None, [k for k in rest if is_figures(headings[k])]
    else:
        symbol, values = _choose(sheet, header, options, what, rest, dates)
    others = [k for k in rest if k != symbol and k not in values]
    group = Group(None, dates, dict.fromkeys(k for k in values if headings[k] or header.cells(k)))
    layout = Layout([group], symbol, time, labels=tuple(others) if is_figures else ())
    body = Body(sheet, header, layout, options, what)
    timeline = body.timeline(dates)
    if what != RETURNS and (stop := body.first_table[1]):
        raise UabtError(
            f"{sheet.place} {stop}: a second table begins.", f"keep one table of {what} in a file."
        )
    days, notes = timeline.sessions()
    notes += body.notes(dates, values if values or symbol is None else [symbol])
    read = {k: body.column(k, timeline.rows) for k in rest}
    columns = [read[k] for k in values]
    if symbol is None and not is_figures:
        columns = [c for c in columns if c.heading or any(distinct(c.cells)[1])]
        if not columns:
            raise NoPrices(
                f"{sheet.name} has dates but no column of {what}.", "add one per ticker."
            )
    # The unit in another column's heading is not that of the chosen one.
    unread = {headings[k] for k in others} if options.price_column else set()
    above = (row for line, row in sheet.head.items() if line < header.first_line)
    title = "\n".join(" ".join(cell for cell in row if cell not in unread) for row in above)
    symbols, beside = None if symbol is None else read[symbol], [read[k] for k in others]
    return Grid(sheet.name, what, days, columns, symbols, beside, title, notes, timeline.months)


def _choose(
    sheet: Sheet, header: Header, options: ReadOptions, what: str, rest: list[int], dates: int
) -> tuple[int | None, list[int]]:
    """Among the ``rest``, a long table's column of tickers, and the columns of values."""
    headings, days = header.headings, header.cells(dates)
    filled = {k: [row[k] for row in header.rows] for k in rest if headings[k] or header.cells(k)}
    if sheet.keys[1:]:
        symbol: int | None = sheet.keys[1]
    elif options.ticker_column and header.has(options.ticker_column, filled):
        symbol = header.find(options.ticker_column, "ticker_column", sheet.name)[0]
    else:
        symbol = shape.find_symbol(headings, filled, days, what)
    if options.price_column:
        return symbol, header.find(options.price_column, "price_column", sheet.name)[:1]
    if symbol is not None:
        return symbol, shape.long_values(symbol, headings, filled, what, sheet.name)
    named = [
        k
        for k in filled
        if shape.names_values(headings[k], what) and shape.is_anonymous(headings[k])
    ]
    has_closes = any((role_of(headings[k]) or 0) >= Role.SETTLE for k in filled)
    # One asset's numbers may stand beside the prices that they came from.
    return None, named if len(named) == 1 and has_closes else rest
