"""One ticker's prices, and what is known about where they came from."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from uabt.errors import UabtError
from uabt.numerics.arrays import Array, Integers

FIRST_YEAR, LAST_YEAR = 1600, 2400

SAME_PRICE = 5e-4
"""Two files may round one price differently, and a dividend moves it further than this."""


class NoSuchTicker(UabtError):  # noqa: N818
    """The source does not hold ``ticker``, which is spelled as it was asked for."""

    def __init__(self, message: str, hint: str = "", ticker: str = "") -> None:
        super().__init__(message, hint)
        self.ticker = ticker


@dataclass(frozen=True)
class History:
    """``prices`` has sorted, unique dates, and NaN where the source has a row but no price.

    The rest serves the audit: the unadjusted ``close`` on the same dates, the dates that the
    source ``repeated``, and ``notes`` on how it was read. ``volumes`` are in the prices' own unit
    of money, by date, if they were asked for and the source has them.
    """

    ticker: str
    prices: "pd.Series[float]"
    origin: str
    close: Array | None
    currency: str | None
    repeated: Sequence[pd.Timestamp]
    notes: Sequence[str]
    volumes: "pd.Series[float] | None" = None


@dataclass(frozen=True)
class Market:
    """The histories that a command asked for. ``remark`` says how to get another source.

    ``unread`` gives the reason for each ticker that a lenient load had to leave out.
    """

    histories: Sequence[History]
    source: str
    remark: str = ""
    unread: Mapping[str, str] = field(default_factory=dict)

    def frame(self) -> pd.DataFrame:
        """A column per ticker, over every date on which any has a price."""
        columns = {history.ticker: history.prices for history in self.histories}
        # Tickers of one file share their dates, which pandas would merge once for each.
        calendars = {id(prices.index): prices.index.to_numpy() for prices in columns.values()}
        priced = {key: np.zeros(len(dates), dtype=bool) for key, dates in calendars.items()}
        for prices in columns.values():
            priced[id(prices.index)] |= ~np.isnan(prices.to_numpy())
        kept = [dates[priced[key]] for key, dates in calendars.items()]
        days = np.sort(pd.unique(np.concatenate([np.array([], "datetime64[us]"), *kept])))
        values = np.full((len(columns), len(days)), np.nan)
        rows = functools.lru_cache(1)(lambda key: days.searchsorted(calendars[key][priced[key]]))
        for target, prices in zip(values, columns.values(), strict=True):
            target[rows(id(prices.index))] = prices.to_numpy()[priced[id(prices.index)]]
        return pd.DataFrame(values.T, as_index(days), list(columns), copy=False)


def tidy(
    ticker: str,
    days: pd.DatetimeIndex,
    prices: Array,
    origin: str,
    *,
    close: Array | None = None,
    currency: str | None = None,
    notes: Sequence[str] = (),
    hint: str = "remove the wrong row.",
) -> History:
    """A history from rows in any order, of which some may repeat a date with the same price.

    ``hint`` is the way out where a date has two prices.
    """
    repeated: Sequence[pd.Timestamp] = ()
    if not (days.is_unique and days.is_monotonic_increasing):
        # Within a date NaN sorts last, so that a price beats a blank.
        order = np.lexsort((prices, days.to_numpy()))
        again = days[order].duplicated()
        clashes = np.flatnonzero(again[1:] & (prices[order][1:] > prices[order][:-1]))
        if len(clashes):
            one, other = order[clashes[0] : clashes[0] + 2].tolist()
            raise UabtError(
                f"{origin}: {ticker} has two prices on {days[one]:%Y-%m-%d}, "
                f"{prices[one]:.10g} and {prices[other]:.10g}.",
                hint,
            )
        twice = order[again & ~np.isnan(prices[order])]
        kept, repeated = order[~again], list(days[twice].unique())
        days, prices, close = days[kept], prices[kept], None if close is None else close[kept]
    series = pd.Series(prices, days, copy=False)
    return History(ticker, series, origin, close, currency, repeated, notes)


def joined(parts: Sequence[History], otherwise: str) -> History:
    """One ticker's history from several files. Where they overlap, the longest one stands.

    ``otherwise`` is a way out for files that cannot be joined.
    """
    whole, *others = sorted(parts, key=lambda part: -part.prices.count())
    prices = whole.prices
    for part in others:
        own, theirs = (side.dropna() for side in (prices, part.prices))
        own, theirs = own.align(theirs, join="inner")
        if len(clashes := own.index[~np.isclose(own, theirs, rtol=SAME_PRICE, atol=0)]):
            day = clashes[0]
            raise UabtError(
                f"The files disagree about {whole.ticker} on {day:%Y-%m-%d}: {own[day]:.8g} in "
                f"{whole.origin}, and {theirs[day]:.8g} in {part.origin}.",
                "a split or a dividend rescales all earlier prices, so get the whole history anew. "
                "Or " + otherwise,
            )
        prices = prices.combine_first(part.prices)
    if not common_currency(parts):
        raise UabtError(f"The files quote {whole.ticker} in different currencies.", otherwise)
    history = tidy(
        whole.ticker,
        as_index(prices.index.to_numpy()),
        np.asarray(prices, dtype=float),
        " and ".join(part.origin for part in parts),
        currency=next(filter(None, (part.currency for part in parts)), None),
        notes=[note for part in parts for note in part.notes],
    )
    volumes = [part.volumes for part in (whole, *others) if part.volumes is not None]
    return replace(
        history, volumes=pd.concat(volumes).groupby(level=0).first() if volumes else None
    )


def common_currency(histories: Sequence[History], alike: Mapping[str, str] | None = None) -> bool:
    """Whether all that name a currency can mean the same, with some units counted ``alike``."""
    return same_currency(*((alike or {}).get(h.currency or "", h.currency) for h in histories))


def same_currency(*codes: str | None) -> bool:
    # A bare dollar or yen sign fits several codes.
    fits = {"$": {"USD", "CAD", "AUD", "NZD", "HKD", "SGD", "MXN"}, "¥": {"JPY", "CNY"}}
    meanings = [fits.get(code, {code}) for code in codes if code]
    return not meanings or bool(set.intersection(*meanings))


def require_daily(place: str, days: pd.DatetimeIndex, clocks: Integers) -> None:
    """One repeated date is a duplicate. Most dates at several ``clocks`` each are intraday bars."""
    if days.is_unique:
        return
    moments = np.unique(np.column_stack([days.to_numpy().astype(np.int64), clocks]), axis=0)
    if len(moments) >= 1.5 * days.nunique():
        raise UabtError(
            f"{place} holds intraday data: it has several times of day on one date.",
            "uabt needs one close a day or fewer; use daily bars.",
        )


def as_index(days: NDArray[np.datetime64]) -> pd.DatetimeIndex:
    """Dates in the one unit that all tables use, and with no frequency, which no file keeps."""
    return pd.DatetimeIndex(days.astype("datetime64[us]"), name="date")
