"""Weights, scores, universes, rates, flows and volumes, from a file, a DataFrame or a Series.

Each comes back with sorted, unique dates. Of the options, only the spelling applies.
"""

import logging
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from uabt.data.frame import UNNAMED, frame_sheet
from uabt.data.history import as_index
from uabt.data.local import stem_of
from uabt.data.rates import as_decimals
from uabt.data.reader.cells import read_flags, read_numbers
from uabt.data.reader.containers import as_text, first_table
from uabt.data.reader.grid import Grid, read_grid
from uabt.data.reader.membership import listed_members, members_in
from uabt.data.reader.read_options import ReadOptions
from uabt.data.reader.sheet import AMOUNTS, FLOWS, MEMBERS, VOLUMES, Sheet
from uabt.data.reader.traded import SHARES, read_traded, volume_unit
from uabt.data.reader.vocabulary import Role, names_amounts, names_cash, names_withdrawal, role_of
from uabt.errors import UabtError, UsageError, listing
from uabt.messages import say

Source = str | Path | pd.DataFrame | pd.Series

log = logging.getLogger("uabt")


def read_weights(source: Source, options: ReadOptions, *, what: str = "weights") -> pd.DataFrame:
    """A column per ticker, with NaN for a blank or absent cell. Wholly blank rows are kept."""
    grid, lone = _open(source, options, what)
    return grid.spread(lambda column: read_numbers(column, what).decimals(), lone)


def without_cash(weights: pd.DataFrame, is_priced: Callable[[str], bool]) -> pd.DataFrame:
    """Weights may list the cash that is left over. With prices, it is an asset like another."""
    cash = [name for name in weights.columns if names_cash(name) and not is_priced(name)]
    if not cash:
        return weights
    log.info("The weights under %s are the cash that is left over.", listing(cash))
    # A row with only cash sells all, where a blank one would hold.
    rest = weights.drop(columns=cash)
    return rest.mask(rest.isna() & weights[cash].notna().any(axis=1).to_numpy()[:, None], 0.0)


def read_universe(source: Source, options: ReadOptions) -> pd.DataFrame:
    """Whether each ticker is a member on each date. One that a long table omits there is not."""
    table, options = source_of(source, "universe"), options.spelling()

    def read(sheet: Sheet) -> pd.DataFrame:
        if (members := members_in(sheet, options)) is not None:
            return members
        grid = _noted(read_grid(sheet, options, MEMBERS), MEMBERS)
        members = listed_members(grid)
        return grid.spread(read_flags, _lone(table)) == 1 if members is None else members

    return first_table(table, options, read, MEMBERS)


def read_rates(source: Source, options: ReadOptions) -> "pd.Series[float]":
    """Yearly rates as decimals, on the dates that have one. A month's holds from its 1st."""
    grid, lone = _open(source, options, "rates")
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


def read_flows(source: Source, options: ReadOptions) -> "pd.Series[float]":
    """Money paid in, or out if negative. The amounts of one date add up."""
    is_lone = isinstance(source, pd.Series)
    grid = read_fields(source, options, FLOWS, lambda heading: is_lone or names_amounts(heading))
    if len(grid.columns) != 1:
        raise UabtError(
            f"{grid.name} needs one column of amounts, and has {len(grid.columns)}.",
            "head it as in date,amount, with a minus sign on each withdrawal.",
        )
    column = _noted(grid, FLOWS).columns[0]
    amounts = read_numbers(column, AMOUNTS).values
    if (blank := np.isnan(amounts)).any():
        raise UabtError(
            f"{column.at(int(blank.argmax()))} has no amount.", "fill it in, or remove it."
        )
    for other in grid.others:
        is_out = np.array([names_withdrawal(as_text(cell)) for cell in other.cells]) & (amounts > 0)
        if is_out.any():
            raise other.fault(
                int(is_out.argmax()),
                "suggests money paid out, but its amount is above zero",
                "give each withdrawal a minus sign. If it is a deposit, remove that word.",
            )
    return pd.Series(amounts, as_index(grid.days.to_numpy()), name="amount").groupby(level=0).sum()


def read_volumes(source: Source, options: ReadOptions) -> pd.DataFrame:
    """The dollars traded, in a column per ticker."""
    grid, lone = _open(source, options, VOLUMES)
    headings = [column.heading for column in (*grid.columns, *grid.others)]
    has_closes = any((role_of(heading) or 0) >= Role.CLOSE for heading in headings)
    if has_closes and any(volume_unit(heading) == SHARES for heading in headings):
        raise UabtError(
            f"{grid.name} has closes, so its volumes seem to count shares and not dollars.",
            say("multiply them by the closes. Or pass the file as {prices}, and omit {volumes}."),
        )
    return grid.spread(read_traded, lone)


def read_fields(
    source: Source, options: ReadOptions, what: str, is_figures: Callable[[str], bool]
) -> Grid:
    """A table whose columns are named fields. ``is_figures`` tells the headings of its numbers."""
    read = partial(read_grid, options=options.spelling(), what=what, is_figures=is_figures)
    return first_table(source_of(source, what), options.spelling(), read, what)


def source_of(source: Source, name: str) -> Path | Sheet:
    if isinstance(source, pd.DataFrame | pd.Series):
        return frame_sheet(source, name)
    if isinstance(source, str | os.PathLike):
        return Path(os.path.expanduser(source))  # noqa: PTH111
    raise UsageError(
        f"{name} must be a path, a DataFrame or a Series, not {type(source).__name__}.",
        "pass a table that is indexed by date.",
    )


def _open(source: Source, options: ReadOptions, what: str) -> tuple[Grid, str]:
    table, options = source_of(source, what), options.spelling()
    grid = first_table(table, options, partial(read_grid, options=options, what=what), what)
    return _noted(grid, what), _lone(table)


def _lone(table: Path | Sheet) -> str:
    """The ticker of a lone column that names none."""
    return stem_of(table) if isinstance(table, Path) else UNNAMED


def _noted(grid: Grid, what: str) -> Grid:
    for note in grid.notes:
        log.warning("%s", note)
    if grid.months and what != "rates":
        log.warning(
            "%s",
            f"{grid.name} names no days, so each row is dated at its period's end, as the first is "
            f"on {grid.days[0]:%Y-%m-%d}, and holds after it. To use a row earlier, give its date.",
        )
    return grid
