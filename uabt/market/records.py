"""A dated table whose columns are fields with a name, and no tickers, from a file or a frame."""

import functools
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import pandas as pd

from uabt.errors import UabtError
from uabt.market.frame import written_dates
from uabt.market.frame_grid import _holds_dates
from uabt.market.reader.cells import Column
from uabt.market.reader.containers import first_table
from uabt.market.reader.grid import Grid, _holds_clocks, _undated_rows
from uabt.market.reader.header import find_header
from uabt.market.reader.numbers import MARKS, decimal_mark, without_percent
from uabt.market.reader.options import ReadOptions
from uabt.market.reader.shape import Shape
from uabt.market.reader.sheet import NoPrices, Sheet
from uabt.market.reader.timeline import read_timeline
from uabt.market.sessions import trading_dates


def open_records(
    path: Path, options: ReadOptions, what: str, is_figures: Callable[[str], bool]
) -> Grid:
    """Every column but the dates. ``is_figures`` tells the headings whose numbers will be read."""
    return first_table(path, None, lambda sheet: _records(sheet, options, what, is_figures), what)


def records_of(frame: pd.DataFrame, name: str) -> Grid:
    """The dates may be the index, one level of it, or a column. Messages count rows from 0."""
    if frame.columns.nlevels > 1:
        raise UabtError(f"{name} has stacked columns.", "give each column one heading.")
    if len(frame) == 0:
        raise UabtError(f"{name} has no rows.", "pass a row per date.")
    levels = [pd.Series(frame.index.get_level_values(k)) for k in range(frame.index.nlevels)]
    series = [*levels, *(cells for _, cells in frame.reset_index(drop=True).items())]
    dates = series.pop(next((k for k, cells in enumerate(series) if _holds_dates(cells)), 0))
    days, notes = trading_dates(name, *written_dates(pd.Index(dates), name))
    columns = [Column(s, "" if s.name is None else str(s.name), f"{name}, row") for s in series]
    return Grid(name, days, columns, notes=notes)


def _records(
    sheet: Sheet, options: ReadOptions, what: str, is_figures: Callable[[str], bool]
) -> Grid:
    place, header = sheet.name, find_header(sheet, None, what)
    headings, dates = header.headings, header.anchor
    rest = [k for k in range(len(headings)) if k != dates]
    time = next((k for k in rest if _holds_clocks(header, k)), None)
    figures = [k for k in rest if is_figures(headings[k])]
    stated = options.decimal and MARKS[options.decimal]
    first_mark = decimal_mark(without_percent(row[k]) for row in header.rows for k in figures)
    mark = stated or first_mark or sheet.stated_decimal
    # pandas reads 105.070 as 105.07, so it may read numbers only where that is known right.
    text = set(range(len(headings))) - set(figures) if mark == "." else None
    cells = sheet.body(header.first_line, None, len(headings), text)

    @functools.cache
    def elsewhere() -> str | None:
        texts = (cell for k in figures for cell in cells[k] if isinstance(cell, str))
        return mark or decimal_mark(map(without_percent, texts))

    times = None if time is None else cells[time]
    timeline = read_timeline(sheet, cells[dates], times, options.date_order)
    if len(timeline.rows) == 0:
        raise NoPrices(f"{place} has no dates.", "write them as YYYY-MM-DD.")
    days, notes = trading_dates(place, timeline.days, *timeline.times[timeline.clocks].T)
    # A line of numbers above the first date forecasts no day, and so harms none.
    below = replace(header, undated=())
    notes += _undated_rows(cells, timeline.rows, dates, Shape(figures), below, place)
    dated = cells.iloc[timeline.rows]
    columns = [Column(dated[k], headings[k], f"{place}, line", stated, elsewhere) for k in rest]
    return Grid(place, days, columns, notes=notes)
