"""A caller's DataFrame or Series of dated numbers, wide or long, as the reader's grid."""

import pandas as pd

from uabt.errors import UabtError
from uabt.market.frame import months_named, written_dates
from uabt.market.reader.cells import Column
from uabt.market.reader.containers import as_text
from uabt.market.reader.dates import looks_like_date
from uabt.market.reader.grid import Grid
from uabt.market.reader.header import SAMPLE
from uabt.market.reader.shape import Shape, find_shape, long_shape
from uabt.market.reader.vocabulary import Role, role_of
from uabt.market.sessions import trading_dates


def grid_of(source: pd.DataFrame | pd.Series, what: str, name: str) -> Grid:
    """The dates may be the index, one level of it, or a column. Messages count rows from 0."""
    frame = source.to_frame(source.name or "") if isinstance(source, pd.Series) else source
    if frame.columns.nlevels > 1:
        raise UabtError(f"{name} has stacked columns.", "keep one column per ticker.")
    if len(frame) == 0:
        raise UabtError(f"{name} has no rows.", "pass a row per date.")
    levels = [frame.index.get_level_values(k) for k in range(frame.index.nlevels)]
    index = [pd.Series(level) for level in levels]
    numbered = frame.copy(deep=False)
    numbered.index = pd.RangeIndex(len(frame))
    columns = [*index, *(cells for _, cells in numbered.items())]
    headings = ["" if cells.name is None else str(cells.name) for cells in columns]
    dates = next((k for k, cells in enumerate(columns) if _holds_dates(cells)), 0)
    written = pd.Index(columns[dates])
    days, minutes, offsets = written_dates(written, name)

    rest = [k for k in range(len(index), len(columns)) if k != dates]
    keys = [k for k in range(len(index)) if k != dates]
    is_stacked = dates < len(index) and bool(keys)
    rest += [k for k in keys if is_stacked or columns[k].dtype.kind != "i" or headings[k]]
    samples = {k: list(map(as_text, columns[k].iloc[:SAMPLE].tolist())) for k in sorted(rest)}
    if is_stacked:
        shape = long_shape(keys[0], headings, samples, what, name)
    else:
        shape = find_shape(headings, samples, list(days[:SAMPLE].astype(str)), what, name)
    if shape == Shape([]):
        raise UabtError(f"{name} has dates but no column of {what}.", "add one per ticker.")

    def column(k: int) -> Column:
        return Column(columns[k], headings[k], f"{name}, row")

    symbols = None if shape.symbol is None else column(shape.symbol)
    days, notes = trading_dates(name, days, minutes, offsets)
    values = list(map(column, shape.values))
    return Grid(name, days, values, symbols, notes=notes, months=months_named(written))


def _holds_dates(cells: pd.Series) -> bool:
    if cells.dtype.kind in "fiub":
        return False
    is_headed = role_of(str(cells.name)) is Role.DATE and not str(cells.name).isupper()
    return cells.dtype.kind == "M" or is_headed or looks_like_date(as_text(cells.iloc[0]))
