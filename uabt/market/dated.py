"""Weights, scores, universes and rates, from a file, a DataFrame or a Series.

Each comes back with sorted, unique dates. Of the options, ``date_order`` and ``decimal`` apply.
"""

import logging
import os
from pathlib import Path

import pandas as pd

from uabt.errors import UabtError, UsageError, listing
from uabt.market.frame import UNNAMED
from uabt.market.frame_grid import grid_of
from uabt.market.local import stem_of
from uabt.market.rates import as_decimals
from uabt.market.reader.cells import read_figures, read_flags
from uabt.market.reader.grid import Grid, open_grid
from uabt.market.reader.options import ReadOptions
from uabt.market.reader.shape import MEMBERS

Source = str | Path | pd.DataFrame | pd.Series

log = logging.getLogger("uabt")


def read_weights(source: Source, options: ReadOptions, *, what: str = "weights") -> pd.DataFrame:
    """A column per ticker, with NaN for a blank or absent cell. Wholly blank rows are kept."""
    grid, lone = _open(source, options, what, what)
    return grid.spread(lambda column: read_figures(column, what).decimals(), lone)


def read_universe(source: Source, options: ReadOptions) -> pd.DataFrame:
    """Whether each ticker is a member on each date. One that a long table omits there is not."""
    grid, lone = _open(source, options, MEMBERS, "universe")
    return grid.spread(read_flags, lone) == 1


def read_rates(source: Source, options: ReadOptions) -> "pd.Series[float]":
    """Yearly rates as decimals, on the dates that have one. A month's holds from its 1st."""
    grid, lone = _open(source, options, "rates", "rates")
    rates = grid.spread(as_decimals, lone)
    if rates.shape[1] != 1:
        raise UabtError(
            f"{grid.name} has {rates.shape[1]} series of rates: {listing(rates.columns)}.",
            "keep the dates and one column of rates.",
        )
    known = rates.iloc[:, 0].dropna()
    if known.empty:
        raise UabtError(f"{grid.name} has dates but no rate.", "fill in a rate, such as 0.045.")
    if grid.months:
        known.index = pd.DatetimeIndex(known.index) - pd.offsets.MonthBegin(grid.months)
    return known.rename("rate")


def _open(source: Source, options: ReadOptions, what: str, name: str) -> tuple[Grid, str]:
    """The table, and the ticker of a lone column that names none."""
    if isinstance(source, pd.DataFrame | pd.Series):
        grid, lone = grid_of(source, what, name), UNNAMED
    elif isinstance(source, str | os.PathLike):
        path = Path(os.path.expanduser(source))  # noqa: PTH111
        reading = ReadOptions(date_order=options.date_order, decimal=options.decimal)
        grid, lone = open_grid(path, reading, what), stem_of(path)
    else:
        raise UsageError(
            f"{name} must be a path, a DataFrame or a Series, not {type(source).__name__}.",
            "pass a table that is indexed by date.",
        )
    if grid.stop:
        raise UabtError(
            f"{grid.name}, line {grid.stop}: a second table begins.",
            f"keep one table of {what} in a file.",
        )
    for note in grid.notes:
        log.warning("%s", note)
    if grid.months and what != "rates":
        log.warning(
            "%s",
            f"{grid.name} names no days, so each row is dated at its period's end, as the first is "
            f"on {grid.days[0]:%Y-%m-%d}, and holds after it. To use a row earlier, give its date.",
        )
    return grid, lone
