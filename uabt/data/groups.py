"""A table of the groups that each ticker is in."""

import pandas as pd

from uabt.data.reader.read_options import ReadOptions
from uabt.data.reader.vocabulary import words_of
from uabt.data.ticker_rows import TickerRows
from uabt.errors import UabtError

HEADINGS = ("group", "groups", "sector", "gics sector", "asset class", "category", "industry")
LAYOUT = "head its columns ticker,group, with a row for each group that a ticker is in."


def read_groups(source: str | pd.DataFrame | pd.Series, options: ReadOptions) -> pd.DataFrame:
    """A row per ticker and group. Groups that differ only in case are one."""
    if isinstance(source, pd.Series):
        source = source.explode().to_frame("group")
    rows = TickerRows.read(source, options, "groups", lambda h: words_of(h) in HEADINGS, LAYOUT)
    columns = [k for k, heading in enumerate(rows.headings) if words_of(heading) in HEADINGS]
    pairs = (pd.DataFrame({"ticker": rows.tickers, "group": rows.cells[k]}) for k in columns)
    table = pd.concat(pairs).astype(str).query("group != ''")
    if table.empty:
        raise UabtError(f"{rows.name} names no group.", LAYOUT)
    table["group"] = (
        table["group"].groupby(table["group"].str.casefold().to_numpy()).transform("first")
    )
    return table.drop_duplicates(ignore_index=True)
