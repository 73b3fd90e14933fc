"""Checks a caller's DataFrame of prices, as the file reader checks a file."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from uabt.core.arrays import Array
from uabt.errors import UabtError, UsageError, did_you_mean, listing
from uabt.market.history import FIRST_YEAR, LAST_YEAR, Market, as_index, require_daily, tidy
from uabt.market.sessions import trading_dates

_INDEX_HINT = "index prices by date, for example with prices.set_index('date')."
_ZONED = re.compile(r"(.*\d[T ][\d:.,]+) ?(?:Z|[+-]\d[\d:]*)")
# NumPy would turn each of these into floats without complaint.
_NO_PRICES = {
    "dates": ("datetime64", "datetime", "date", "period"),
    "durations": ("timedelta64", "timedelta"),
    "true and false": ("boolean",),
    "complex numbers": ("complex",),
}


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
    dates, notes = _dates(prices.index)
    histories = []
    for ticker in tickers or names:
        if names.count(ticker) != 1:
            raise UabtError(
                f"prices has {names.count(ticker)} columns named {ticker}, and needs one.",
                f"{did_you_mean(ticker, set(names) - {ticker})}Its columns are {listing(names)}.",
            )
        values = _numbers(prices.iloc[:, names.index(ticker)], ticker)
        histories.append(tidy(ticker, dates, values, "a DataFrame", notes=notes))
    return Market(histories, "dataframe")


def _dates(index: pd.Index) -> tuple[pd.DatetimeIndex, list[str]]:
    """The trading dates, and any note on them."""
    if pd.api.types.is_numeric_dtype(index):
        raise UabtError("The index of prices holds numbers, not dates.", _INDEX_HINT)
    if index.nlevels == 1 and index.hasnans:
        raise UabtError("The index of prices has a missing date.", "drop that row.")
    written, offsets = _stamps(index)
    days = as_index(written.normalize().to_numpy())
    require_daily("prices", days, pd.factorize(written)[0])
    minutes = np.asarray(60 * written.hour + written.minute + (written.second >= 30), dtype=float)
    return trading_dates("prices", days, minutes, offsets)


def _stamps(index: pd.Index) -> tuple[pd.DatetimeIndex, Array]:
    """Each moment by its own clock, and the minutes by which that is ahead of UTC, if it says."""
    if isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        _require_years(np.asarray(index.year))
        dates = index.to_timestamp(how="end") if isinstance(index, pd.PeriodIndex) else index
        written, zoned = dates.tz_localize(None), [dates.tz is not None] * len(dates)
        instants = dates if dates.tz is None else dates.tz_convert(None)
    else:
        # One pandas index holds one zone, so the offsets of summer and winter are read apart.
        texts = [str(label).strip() for label in index]
        _require_years(np.array([int(t[:4]) for t in texts if re.match(r"\d{4}-\d\d", t)]))
        zones = list(map(_ZONED.fullmatch, texts))
        zoned = list(map(bool, zones))
        written = _from_iso([z[1] if z else text for z, text in zip(zones, texts, strict=True)])
        instants = _from_iso(texts) if any(zoned) else written
        _require_years(np.asarray(written.year))
    ahead = (written.to_numpy() - instants.to_numpy()) / np.timedelta64(1, "m")
    return written, np.where(zoned, ahead, np.nan)


def _from_iso(texts: list[str]) -> pd.DatetimeIndex:
    try:
        dates = pd.to_datetime(texts, format="ISO8601", utc=True).tz_localize(None)
    except (TypeError, ValueError) as error:
        cause = "The index of prices holds neither dates nor ISO text."
        raise UabtError(cause, _INDEX_HINT) from error
    if dates.hasnans:
        raise UabtError("The index of prices has a missing date.", "drop that row.")
    return dates


def _require_years(years: np.ndarray) -> None:
    for year in years[(years < FIRST_YEAR) | (years > LAST_YEAR)][:1]:
        raise UabtError(
            f"The index of prices has a date in the year {year}, "
            f"and the limits are {FIRST_YEAR} and {LAST_YEAR}.",
            "correct or drop that row.",
        )


def _numbers(column: pd.Series, ticker: str) -> np.ndarray:
    is_coded = isinstance(column.dtype, pd.CategoricalDtype)
    kind = pd.api.types.infer_dtype(column.cat.categories if is_coded else column)
    for held, kinds in _NO_PRICES.items():
        if kind in kinds:
            raise UabtError(
                f"The column {ticker} holds {held}, not prices.",
                f"leave it out, for example with prices.drop(columns={column.name!r}).",
            )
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
