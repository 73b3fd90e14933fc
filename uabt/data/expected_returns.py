"""A user's forecasts of many assets' returns, from one model or several."""

import re
from typing import Any

import numpy as np
import pandas as pd

from uabt.data.dated import Source, read_fields, read_weights, source_of
from uabt.data.history import as_index
from uabt.data.reader.cells import Column, read_numbers
from uabt.data.reader.containers import distinct, first_table
from uabt.data.reader.grid import Grid
from uabt.data.reader.header import find_header
from uabt.data.reader.read_options import ReadOptions
from uabt.data.reader.shape import is_id
from uabt.data.reader.vocabulary import words_of
from uabt.errors import UabtError

WHAT = "expected returns"
FIELDS = {
    "mean": r"mean|mu|forecast|prediction|expected returns?",
    "mean_error": r"mean error|(standard|std) ?error",
    "model": r"model( (id|name))?",
}
LAYOUT = "head a long table date,ticker,mean, with a column model or mean_error if it has those."


def read_expected_returns(source: Source, options: ReadOptions) -> pd.DataFrame:
    """By date, with a ``ticker`` and its ``mean``, and perhaps a ``model`` or a ``mean_error``."""
    table = source_of(source, "expected_returns")
    headings = first_table(
        table, options, lambda sheet: find_header(sheet, None, WHAT), WHAT
    ).headings
    fields = set(map(_field, headings))
    if "mean" in fields and any(map(is_id, headings)):
        rows = _long(
            read_fields(source, options, WHAT, lambda h: _field(h) in ("mean", "mean_error"))
        )
    elif "model" in fields:
        raise UabtError(f"The {WHAT} name models, and lack a ticker or a mean.", LAYOUT)
    else:
        wide = read_weights(source, options, what=WHAT).rename_axis(columns="ticker")
        rows = wide.melt(value_name="mean", ignore_index=False).dropna()
    if rows.empty:
        raise UabtError(f"The {WHAT} have dates, but no forecast.", "fill in one, such as 0.05.")
    return rows.sort_index(kind="stable")


def _field(heading: str) -> str | None:
    words = words_of(heading)
    return next((name for name, pattern in FIELDS.items() if re.fullmatch(pattern, words)), None)


def _long(grid: Grid) -> pd.DataFrame:
    named = [(_field(column.heading), column) for column in (*grid.columns, *grid.others)]
    columns = {name: column for name, column in named if name}
    if len(columns) < sum(bool(name) for name, _ in named) or len(columns) == len(FIELDS):
        raise UabtError(f"{grid.name} has a field twice, or both models and errors.", LAYOUT)
    columns["ticker"] = next(
        column for column in grid.others if is_id(column.heading) and not _field(column.heading)
    )
    mean = read_numbers(columns["mean"], WHAT).decimals()
    given, keys = ~np.isnan(mean), pd.DataFrame({"date": grid.days})
    table: dict[str, Any] = {}
    for name in (name for name in ("ticker", "model") if name in columns):
        codes, texts = distinct(columns[name].cells)
        # Cells that differ only in their padding are one name.
        places, names = pd.factorize(np.array(texts, dtype=object))
        keys[name], table[name] = places[codes], pd.Index(names, dtype=str)[places[codes]]
        _refuse(columns[name], given & (table[name] == ""), f"names no {name}")
    _refuse(
        columns["ticker"],
        keys.duplicated().to_numpy(),
        "repeats an earlier row's date and names",
    )
    table["mean"] = mean
    if "mean_error" in columns:
        table["mean_error"] = error = read_numbers(columns["mean_error"], WHAT).decimals()
        _refuse(columns["mean_error"], given & ~(error >= 0), "has no mean_error of 0 or more")
    return pd.DataFrame(table).set_axis(as_index(grid.days.to_numpy()))[given]


def _refuse(column: Column, faults: np.ndarray, cause: str) -> None:
    if faults.any():
        raise UabtError(
            f"{column.at(int(faults.argmax()))} {cause}.", "correct or remove that row."
        )
