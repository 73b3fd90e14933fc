"""A table of what each asset costs to trade and to borrow."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from uabt.data.reader.cells import Column, read_numbers
from uabt.data.reader.containers import as_text, open_sheets
from uabt.data.reader.numbers import MARKS, decimal_mark
from uabt.data.reader.read_options import ReadOptions
from uabt.data.reader.shape import is_id
from uabt.data.reader.vocabulary import Role, role_of, words_of
from uabt.errors import UabtError

MOST_BPS = {"cost_bps": 10_000, "borrow_bps": 100_000}
LAYOUT = "head its columns ticker,cost_bps, and perhaps borrow_bps."

Rows = Mapping[int, Sequence[str]]


def read_costs(source: str | pd.DataFrame | pd.Series, options: ReadOptions) -> pd.DataFrame:
    """Basis points by ticker, under both names of ``MOST_BPS``, with NaN for a blank."""
    name, rows, mark = _rows(source, options)
    if (top := _header(rows)) is None:
        raise UabtError(f"{name} has no table of costs by ticker.", LAYOUT)
    headings, place = rows[top], f"{name}, line"
    body = {k: row for k, row in rows.items() if k > top and row != headings}
    for line in (line for line, row in body.items() if any(row[len(headings) :])):
        raise UabtError(f"{place} {line} has more cells than the header.", "quote or remove them.")
    cells = pd.DataFrame.from_dict(dict(body), orient="index", dtype=object)
    cells = cells.reindex(columns=range(len(headings))).fillna("")
    named = [k for k, heading in enumerate(headings) if is_id(heading)]
    tickers = cells[max(named, key=lambda k: role_of(headings[k]) is Role.SYMBOL)]
    for line in tickers.index[(tickers == "") | tickers.map(str.casefold).duplicated()]:
        fault = f"lists {tickers[line]} again" if tickers[line] else "names no ticker"
        raise UabtError(f"{place} {line} {fault}.", "give each ticker one row.")

    table = pd.DataFrame(np.nan, pd.Index(tickers, name="ticker", dtype=str), list(MOST_BPS))
    mark = decimal_mark(cells.to_numpy().ravel()) or mark
    stated, keys = MARKS.get(options.decimal or ""), list(map(_key, headings))
    for k, key in enumerate(keys):
        if key and keys.count(key) == 1 and key in MOST_BPS:
            table[key] = _basis_points(
                Column(cells[k], headings[k], place, stated, lambda: mark), key
            )
        elif key:
            raise UabtError(f"{name} has a column {headings[k]}, whose use is unclear.", LAYOUT)
    if table.isna().all(axis=None):
        raise UabtError(f"{name} gives no cost.", "add a row such as KO,2.5.")
    return table


def _rows(
    source: str | pd.DataFrame | pd.Series, options: ReadOptions
) -> tuple[str, Rows, str | None]:
    """The table's name, its cells by line, and the decimal mark that its kind suggests."""
    if isinstance(source, str):
        path = Path(source).expanduser()
        sheets = list(open_sheets(path, options, lambda rows: _header(rows) is not None))
        sheet = next((each for each in sheets if _header(each.head) is not None), sheets[0])
        return sheet.name, sheet.head, sheet.stated_decimal
    if isinstance(source, pd.Series):
        source = source.to_frame(source.name if source.name in MOST_BPS else "cost_bps")
    if not any(is_id(str(heading)) for heading in source.columns):
        source = source.rename_axis("ticker").reset_index()
    lines = [source.columns, *source.to_numpy(dtype=object)]
    return "costs", {k: list(map(as_text, row)) for k, row in enumerate(lines, 1)}, "."


def _header(rows: Rows) -> int | None:
    headed = (k for k, row in rows.items() if any(map(is_id, row)) and any(map(_key, row)))
    return next(headed, None)


def _key(heading: str) -> str | None:
    """A heading that speaks of a cost, but not in basis points, stays as it is."""
    words = words_of(heading)
    if kind := re.fullmatch(r"(cost|borrow)s? ?(in )?bps?", words):
        return f"{kind[1]}_bps"
    return heading if re.match(r"(cost|borrow)", words) else None


def _basis_points(column: Column, key: str) -> np.ndarray:
    bare = column.cells.map(lambda cell: re.sub(r"(?i)(?<=\d) ?bps?$", "", cell))
    read = read_numbers(replace(column, cells=bare), "basis points")
    points = np.where(read.signed, 100 * read.values, read.values)
    if (wrong := (points < 0) | (points > MOST_BPS[key])).any():
        cause = f"is not from 0 to {MOST_BPS[key]:,}"
        raise column.fault(int(wrong.argmax()), cause, "write 0.05% as 5.")
    return points
