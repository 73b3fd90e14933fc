"""Checks a caller's DataFrame of prices or returns, as the file reader checks a file."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd

from uabt.core.arrays import Array
from uabt.errors import UabtError, UsageError, did_you_mean, listing
from uabt.market.compounding import Periods, compound, levels_in
from uabt.market.history import (
    FIRST_YEAR,
    LAST_YEAR,
    History,
    Market,
    NoSuchTicker,
    as_index,
    require_daily,
    tidy,
)
from uabt.market.months import one_row_a_month
from uabt.market.sessions import trading_dates

UNNAMED = "asset"
"""The ticker of a Series that has no name."""
ORIGIN = "a DataFrame"

_ZONED = re.compile(r"(.*\d[T ][\d:.,]+) ?(?:Z|[+-]\d[\d:]*)")
_PERIODS = {1: r"\d{4}-\d\d?", 3: r"\d{4}-?Q[1-4]", 12: r"\d{4}"}
_FREQUENCIES = {1: "M", 3: "Q", 12: "Y"}
# NumPy would turn each of these into floats without complaint.
_NO_PRICES = {
    "dates": ("datetime64", "datetime", "date", "period"),
    "durations": ("timedelta64", "timedelta"),
    "true and false": ("boolean",),
    "complex numbers": ("complex",),
}


def market_of(
    frame: pd.DataFrame | pd.Series, tickers: Sequence[str] | None, *, returns: bool = False
) -> Market:
    """The given columns of ``frame``, or all of them. ``returns`` are simple, and decimals."""
    what = "returns" if returns else "prices"
    if isinstance(frame, pd.Series):
        frame = frame.to_frame(UNNAMED if frame.name is None else str(frame.name))
    if not isinstance(frame, pd.DataFrame):
        held = "simple returns" if returns else "closes"
        like = "" if returns else ", as uabt.load_prices returns"
        raise UsageError(
            f"{what} must be a DataFrame, not {type(frame).__name__}.",
            f"pass a column of {held} per ticker, indexed by date{like}.",
        )
    if frame.columns.nlevels > 1:
        raise UabtError(
            f"{what} has stacked columns, and needs one per ticker.",
            f"choose the closes first, for example with {what}['Close'].",
        )
    names = [str(name) for name in frame.columns]
    counts, places = Counter(names), {name: k for k, name in enumerate(names)}
    days, minutes, offsets = written_dates(frame.index, what)
    require_daily(what, days, pd.factorize(minutes, use_na_sentinel=False)[0])
    dates, notes = trading_dates(what, days, minutes, offsets)
    make = _compounder(dates, notes) if returns else _tidier(dates, notes)
    histories = []
    for ticker in tickers or names:
        if counts[ticker] != 1:
            refusal = UabtError if counts[ticker] else partial(NoSuchTicker, ticker=ticker)
            raise refusal(
                f"{what} has {counts[ticker]} columns named {ticker}, and needs one.",
                f"{did_you_mean(ticker, set(names) - {ticker})}Its columns are {listing(names)}.",
            )
        histories.append(make(ticker, _numbers(frame.iloc[:, places[ticker]], ticker, what)))
    histories = one_row_a_month(histories, returns=returns)
    return Market(histories, "returns" if returns else "dataframe")


def written_dates(index: pd.Index, what: str) -> tuple[pd.DatetimeIndex, Array, Array]:
    """Each row's date, its minutes since midnight, and its zone's offset if it has one."""
    if pd.api.types.is_numeric_dtype(index):
        raise UabtError(f"The index of {what} holds numbers, not dates.", _index_hint(what))
    if index.nlevels == 1 and index.hasnans:
        raise UabtError(f"The index of {what} has a missing date.", "drop that row.")
    written, offsets = _stamps(index, what)
    minutes = np.asarray(60 * written.hour + written.minute + (written.second >= 30), dtype=float)
    return as_index(written.normalize().to_numpy()), minutes, offsets


def months_named(index: pd.Index) -> int:
    """The length of the periods that text such as 2024-03, 2024Q1 or 2024 names, or else 0."""
    if len(index) and not isinstance(index, pd.PeriodIndex):
        for months, form in _PERIODS.items():
            if all(re.fullmatch(form, str(label).strip()) for label in index):
                return months
    return 0


def _tidier(dates: pd.DatetimeIndex, notes: Sequence[str]) -> Callable[[str, Array], History]:
    if dates.is_monotonic_increasing or not dates.is_unique:
        return lambda ticker, prices: tidy(ticker, dates, prices, ORIGIN, notes=notes)
    # Sorted once, all columns share their dates.
    days, order = dates.sort_values(), dates.argsort()
    return lambda ticker, prices: tidy(ticker, days, prices[order], ORIGIN, notes=notes)


def _compounder(dates: pd.DatetimeIndex, notes: Sequence[str]) -> Callable[[str, Array], History]:
    if dates.empty:
        raise UabtError("returns has no rows.", "pass a row per date.")
    for day in dates[dates.duplicated()][:1]:
        raise UabtError(f"returns has two rows for {day:%Y-%m-%d}.", "keep one of them.")
    periods, order = Periods.of(dates.sort_values()), dates.argsort()

    def index_of(ticker: str, values: Array) -> History:
        if kind := levels_in(values):
            raise UabtError(
                f"The values of {ticker} look like {kind}, not simple returns.",
                "pass them as prices." if kind == "prices" else "subtract 1 from each.",
            )
        hint = ", or divide by 100 if the returns are in percent"
        origin = f"{ORIGIN} of decimal returns"
        return compound(ticker, periods, values[order], origin, notes, hint)

    return index_of


def _index_hint(what: str) -> str:
    return f"index {what} by date, for example with {what}.set_index('date')."


def _stamps(index: pd.Index, what: str) -> tuple[pd.DatetimeIndex, Array]:
    """Each moment by its own clock, and the minutes by which that is ahead of UTC, if it says."""
    if isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        _require_years(np.asarray(index.year), what)
        dates = index.to_timestamp(how="end") if isinstance(index, pd.PeriodIndex) else index
        written, zoned = dates.tz_localize(None), [dates.tz is not None] * len(dates)
        instants = dates if dates.tz is None else dates.tz_convert(None)
    else:
        # One pandas index holds one zone, so the offsets of summer and winter are read apart.
        texts = [str(label).strip() for label in index]
        _require_years(np.array([int(t[:4]) for t in texts if re.match(r"\d{4}-\d\d", t)]), what)
        if months := months_named(index):
            return _stamps(_as_periods(texts, _FREQUENCIES[months], what), what)
        zones = list(map(_ZONED.fullmatch, texts))
        zoned = list(map(bool, zones))
        written = _from_iso(
            [z[1] if z else text for z, text in zip(zones, texts, strict=True)], what
        )
        instants = _from_iso(texts, what) if any(zoned) else written
        _require_years(np.asarray(written.year), what)
    ahead = (written.to_numpy() - instants.to_numpy()) / np.timedelta64(1, "m")
    return written, np.where(zoned, ahead, np.nan)


def _as_periods(texts: list[str], frequency: str, what: str) -> pd.PeriodIndex:
    try:
        return pd.PeriodIndex(texts, freq=frequency)
    except ValueError as error:
        raise _neither_dates_nor_text(what) from error


def _neither_dates_nor_text(what: str) -> UabtError:
    return UabtError(f"The index of {what} holds neither dates nor ISO text.", _index_hint(what))


def _from_iso(texts: list[str], what: str) -> pd.DatetimeIndex:
    try:
        dates = pd.to_datetime(texts, format="ISO8601", utc=True).tz_localize(None)
    except (TypeError, ValueError) as error:
        raise _neither_dates_nor_text(what) from error
    if dates.hasnans:
        raise UabtError(f"The index of {what} has a missing date.", "drop that row.")
    return dates


def _require_years(years: np.ndarray, what: str) -> None:
    for year in years[(years < FIRST_YEAR) | (years > LAST_YEAR)][:1]:
        raise UabtError(
            f"The index of {what} has a date in the year {year}, "
            f"and the limits are {FIRST_YEAR} and {LAST_YEAR}.",
            "correct or drop that row.",
        )


def _numbers(column: pd.Series, ticker: str, what: str) -> np.ndarray:
    is_coded = isinstance(column.dtype, pd.CategoricalDtype)
    kind = pd.api.types.infer_dtype(column.cat.categories if is_coded else column)
    for held, kinds in _NO_PRICES.items():
        if kind in kinds:
            raise UabtError(
                f"The column {ticker} holds {held}, not {what}.",
                f"leave it out, for example with {what}.drop(columns={column.name!r}).",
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
