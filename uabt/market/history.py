"""One ticker's prices, and what is known about where they came from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from uabt.core.arrays import Array
from uabt.errors import UabtError


@dataclass(frozen=True)
class History:
    """``prices`` has sorted, unique dates, and NaN where the source has a row but no price.

    The rest serves the audit: the unadjusted ``close`` on the same dates, the dates that the
    source ``repeated``, and ``notes`` on how it was read.
    """

    ticker: str
    prices: "pd.Series[float]"
    origin: str
    close: Array | None
    currency: str | None
    repeated: pd.DatetimeIndex
    notes: Sequence[str]


@dataclass(frozen=True)
class Market:
    """The histories that a command asked for. ``remark`` says how to get another source."""

    histories: Sequence[History]
    source: str
    remark: str = ""

    def frame(self) -> pd.DataFrame:
        """A column per ticker, over every date on which any has a price."""
        columns = {history.ticker: history.prices for history in self.histories}
        frame = pd.concat(columns, axis=1, sort=True).dropna(how="all")
        # A frequency that pandas happens to infer would not survive saving.
        return frame.set_axis(pd.DatetimeIndex(frame.index.to_numpy(), name="date"))


def tidy(
    ticker: str,
    days: NDArray[np.datetime64],
    prices: Array,
    origin: str,
    *,
    close: Array | None = None,
    currency: str | None = None,
    notes: Sequence[str] = (),
) -> History:
    """A history from rows in any order, of which some may repeat a date with the same price."""
    rows: slice | NDArray[np.intp] = slice(None)
    repeated = days[:0]
    if not (days[1:] > days[:-1]).all():
        # Within a date NaN sorts last, so that a price beats a blank.
        order = np.lexsort((prices, days))
        again = days[order][1:] == days[order][:-1]
        clashes = np.flatnonzero(again & (np.diff(prices[order]) > 0))
        if len(clashes):
            one, other = order[clashes[0]], order[clashes[0] + 1]
            raise UabtError(
                f"{origin}: {ticker} has two prices on {days[one].astype('datetime64[D]')}, "
                f"{prices[one]:.10g} and {prices[other]:.10g}.",
                "remove the wrong row. Rows of several tickers need a column named ticker.",
            )
        rows, repeated = order[np.append(True, ~again)], np.unique(days[order][1:][again])
    series = pd.Series(prices[rows], _index(days[rows]))
    plain = None if close is None else close[rows]
    return History(ticker, series, origin, plain, currency, _index(repeated), notes)


def _index(days: NDArray[np.datetime64]) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(days.astype("datetime64[us]"), name="date")
