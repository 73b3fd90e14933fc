"""Checks a caller's DataFrame of prices, as the file reader checks a file."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from uabt.errors import UabtError, UsageError, did_you_mean, listing
from uabt.market.history import Market, as_index, require_daily, tidy


def market_of(prices: pd.DataFrame, tickers: Sequence[str] | None) -> Market:
    """The given columns of ``prices``, or all of them."""
    if not isinstance(prices, pd.DataFrame):
        raise UsageError(
            f"prices must be a DataFrame, not {type(prices).__name__}.",
            "pass a column of closes per ticker, indexed by date, as uabt.load_prices returns.",
        )
    if prices.columns.nlevels > 1:
        raise UabtError(
            "prices has stacked columns, and needs one per ticker.",
            "choose the closes first, for example with prices['Close'].",
        )
    names = [str(name) for name in prices.columns]
    dates = _dates(prices.index)
    histories = []
    for ticker in tickers or names:
        if names.count(ticker) != 1:
            raise UabtError(
                f"prices has {names.count(ticker)} columns named {ticker}, and needs one.",
                f"{did_you_mean(ticker, set(names) - {ticker})}Its columns are {listing(names)}.",
            )
        values = _numbers(prices.iloc[:, names.index(ticker)], ticker)
        histories.append(tidy(ticker, dates, values, "a DataFrame"))
    return Market(histories, "dataframe")


def _dates(index: pd.Index) -> pd.DatetimeIndex:
    hint = "index prices by date, for example with prices.set_index('date')."
    if pd.api.types.is_numeric_dtype(index):
        raise UabtError("The index of prices holds numbers, not dates.", hint)
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp(how="end")
    try:
        dates = pd.DatetimeIndex(pd.to_datetime(index, format="ISO8601"))
    except (TypeError, ValueError) as error:
        raise UabtError("The index of prices holds neither dates nor ISO text.", hint) from error
    if dates.hasnans:
        raise UabtError("The index of prices has a missing date.", "drop that row.")
    # Dropping the zone keeps each exchange's own date; converting it would move dates.
    days = dates.tz_localize(None).normalize()
    require_daily("prices", days, pd.factorize(dates)[0])
    return as_index(days.to_numpy())


def _numbers(column: pd.Series, ticker: str) -> np.ndarray:
    try:
        values = column.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise UabtError(
            f"The column {ticker} is not numeric: {error}.", "convert it with pandas.to_numeric."
        ) from error
    if np.isinf(values).any():
        day = column.index[np.isinf(values)][0]
        raise UabtError(f"{ticker} is infinite on {day}.", "correct or remove that row.")
    return values
