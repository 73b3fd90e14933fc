"""Finds tickers in the bundled sample or in a user's files."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from uabt.errors import UabtError, did_you_mean, listing
from uabt.market.history import History, Market

SAMPLE = Path(__file__).with_name("sample") / "prices.csv.gz"


def load_market(tickers: Sequence[str], *, prices: Sequence[str] = ()) -> Market:
    """The histories of ``tickers`` from the given files and folders, or else the sample."""
    paths = [Path(entry) for entry in prices] or [SAMPLE]
    files = [f for path in paths for f in (sorted(path.glob("*.csv")) if path.is_dir() else [path])]
    wanted = {ticker.casefold() for ticker in tickers}
    known = {
        history.ticker.casefold(): history
        for file in files
        if file in paths or file.stem.casefold() in wanted
        for history in _read(file)
    }
    for ticker in tickers:
        if ticker.casefold() not in known:
            names = [history.ticker for history in known.values()] or [f.stem for f in files]
            raise UabtError(
                f"There is no ticker {ticker} in {listing(prices) or 'the bundled sample'}.",
                f"{did_you_mean(ticker, names)}It has {listing(names, 20)}.",
            )
    return Market([known[t.casefold()] for t in tickers], "files" if prices else "sample")


def _read(path: Path) -> list[History]:
    try:
        table = pd.read_csv(path, index_col=0)
        table.index = pd.to_datetime(table.index, format="ISO8601")
        table = table.astype(float).sort_index()
    except (OSError, ValueError) as error:
        raise UabtError(f"{path} cannot be read: {error}", "pass a CSV file of prices.") from error
    close = next((name for name in ("Adj Close", "Close") if name in table), None)
    columns = {path.stem: close} if close else {name: name for name in table.columns}
    return [History(t, table[name], f"{path.name}, column {name}") for t, name in columns.items()]
