"""A table of what each asset costs to trade and to borrow."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from uabt.data.reader.cells import Column, read_numbers
from uabt.data.reader.numbers import MARKS, decimal_mark
from uabt.data.reader.read_options import ReadOptions
from uabt.data.reader.vocabulary import words_of
from uabt.data.ticker_rows import TickerRows
from uabt.errors import UabtError

MOST_BPS = {"cost_bps": 10_000, "borrow_bps": 100_000}
LAYOUT = "head its columns ticker,cost_bps, and perhaps borrow_bps."


def read_costs(source: str | pd.DataFrame | pd.Series, options: ReadOptions) -> pd.DataFrame:
    """Basis points by ticker, under both names of ``MOST_BPS``, with NaN for a blank."""
    if isinstance(source, pd.Series):
        source = source.to_frame(source.name if source.name in MOST_BPS else "cost_bps")
    rows = TickerRows.read(source, options, "costs", _key, LAYOUT)
    name, headings, cells, tickers = rows.name, rows.headings, rows.cells, rows.tickers
    place = f"{name}, line"
    for line in tickers.index[tickers.map(str.casefold).duplicated()]:
        raise UabtError(f"{place} {line} lists {tickers[line]} again.", "give each ticker one row.")

    table = pd.DataFrame(np.nan, pd.Index(tickers, name="ticker", dtype=str), list(MOST_BPS))
    mark = decimal_mark(cells.to_numpy().ravel()) or rows.mark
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
