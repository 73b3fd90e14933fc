"""Track records from a file or a DataFrame, in whichever form it has."""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from uabt.data.frame import frame_sheet
from uabt.data.local import stem_of
from uabt.data.reader.containers import first_table
from uabt.data.reader.other_tables import OtherTable, require_series
from uabt.data.reader.sheet import RETURNS, Sheet
from uabt.data.records.month_grid import has_months, read_months
from uabt.data.records.reading import TRADES, Reading, Request
from uabt.data.records.rows import whole_sheets
from uabt.data.records.series import from_grid, read_series
from uabt.data.records.trades import header_of, read_trades
from uabt.errors import UabtError

Source = str | os.PathLike[str] | pd.DataFrame | pd.Series
UNNAMED = "record"


def read_records(source: Source, request: Request, name: str = "returns") -> Reading:
    """``name`` is what a message calls a DataFrame."""
    table = source if isinstance(source, pd.DataFrame | pd.Series) else Path(source).expanduser()
    lone = (
        stem_of(table).removesuffix(".html").removesuffix(".htm")
        if isinstance(table, Path)
        else UNNAMED
    )
    request = replace(request, usual=request.usual or not isinstance(table, Path))
    try:
        sheet = table if isinstance(table, Path) else frame_sheet(table, name)
        read = partial(_series, request=request, lone=lone)
        return first_table(sheet, request.options, read, RETURNS)
    except UabtError as error:
        failure = error
    is_trades = partial(_has_trades, is_stated=request.kind == TRADES)
    try:
        sheets = list(whole_sheets(table, name, request.options, is_trades, has_months))
    except UabtError:
        raise failure from None
    if request.kind in (None, TRADES) and (trades := read_trades(sheets, request, lone)):
        return trades
    for grid in (sheet for sheet in sheets if request.kind != TRADES and has_months(sheet.head)):
        reading = from_grid(read_months(grid, request.options), request, lone)
        return replace(reading, how=f"{reading.how} It is a grid of years by months.")
    if isinstance(failure, OtherTable):
        raise UabtError(
            f"{sheets[0].name} is no list of trades with dates and profits in money.",
            "head two columns Exit date and Profit, or pass the account's value by date.",
        )
    raise failure


def _series(sheet: Sheet, request: Request, lone: str) -> Reading:
    if request.kind == TRADES or (not request.kind and _has_trades(sheet.head, is_stated=False)):
        raise OtherTable(f"{sheet.name} is a list of trades.")
    if not request.kind or has_months(sheet.head):
        require_series(sheet, RETURNS)
    return read_series(sheet, request, lone)


def _has_trades(rows: dict[int, list[str]], is_stated: bool) -> bool:
    return header_of(rows, is_stated) is not None
