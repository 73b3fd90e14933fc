"""The Python API: the commands as functions of a DataFrame."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar, Unpack

import pandas as pd

from uabt.boundary import names_keywords
from uabt.config.comparisons import CompareSettings
from uabt.config.fields import Settings
from uabt.config.panels import AllocateSettings, BookSettings
from uabt.config.resolve import from_keywords
from uabt.config.settings import (
    BacktestSettings,
    BasketSettings,
    ScanSettings,
    SignalSettings,
    SweepSettings,
)
from uabt.config.sources import SOURCE_KEYS, PricesSettings
from uabt.errors import UsageError
from uabt.market.frame import market_of
from uabt.market.history import Market
from uabt.runtime import Runtime
from uabt.store.result import Result
from uabt.store.signal import Signal
from uabt.workflows.allocate import run_allocate
from uabt.workflows.backtest import run_backtest
from uabt.workflows.book import run_book
from uabt.workflows.comparison import run_compare
from uabt.workflows.crew import scan_crew
from uabt.workflows.entrants import Run
from uabt.workflows.keywords import (
    AllocateOptions,
    BacktestOptions,
    BookOptions,
    ScanOptions,
    SignalOptions,
    SourceOptions,
    SweepOptions,
)
from uabt.workflows.panel import Load
from uabt.workflows.prices import inspect
from uabt.workflows.scan import plan_scan, run_scan
from uabt.workflows.signal import run_signal

Prices = pd.DataFrame | pd.Series

Kind = TypeVar("Kind", bound=Settings)
OneBasket = TypeVar("OneBasket", bound=BasketSettings)


@names_keywords
def load_prices(
    tickers: str | Sequence[str] = (), *more: str, **options: Unpack[SourceOptions]
) -> pd.DataFrame:
    """A column of closes per ticker, as ``uabt prices`` reads them, with NaN where one has none.

    Without tickers it loads all that the source has. The audit's findings are Python warnings.

    >>> load_prices(["PEP", "KO"], start="2022-01-01").shape
    (249, 2)
    """
    keywords: dict[str, Any] = dict(options)
    runtime = Runtime(cache=keywords.pop("cache", True))
    given = [tickers] if isinstance(tickers, str | os.PathLike) else tickers
    names = [str(ticker) for ticker in (*given, *more)]
    found = inspect(names, from_keywords(PricesSettings, keywords), runtime)
    for finding in found.warnings:
        warnings.warn(finding, UserWarning, stacklevel=3)
    return found.prices


@names_keywords
def backtest(prices: Prices | None = None, **options: Unpack[BacktestOptions]) -> Result:
    """Run strategies on one asset, a pair or a basket of price columns, as ``uabt backtest`` does.

    The options are named like the flags. Nothing is saved until ``Result.save``.
    """
    return run_backtest(*_prepare(BacktestSettings, prices, options))


@names_keywords
def sweep_alpha(prices: Prices | None = None, **options: Unpack[SweepOptions]) -> Result:
    """Run the CVaR strategies across levels, as ``uabt sweep-alpha`` does."""
    return run_backtest(*_prepare(SweepSettings, prices, options))


@names_keywords
def next_position(prices: Prices | None = None, **options: Unpack[SignalOptions]) -> Signal:
    """What each strategy holds after the last close, as ``uabt signal`` shows it."""
    return run_signal(*_prepare(SignalSettings, prices, options))


@names_keywords
def scan_pairs(prices: Prices | None = None, **options: Unpack[ScanOptions]) -> Result:
    """Backtest and rank every pair of columns, or the given ``pairs``, as ``uabt scan`` does."""
    keywords: dict[str, Any] = dict(options)
    scheduler = keywords.pop("scheduler", None)
    settings, runtime = _resolve(ScanSettings, keywords)
    load = _source(prices, options)
    with scan_crew(settings, runtime, scheduler) as distribute:
        return run_scan(plan_scan(settings, load), distribute, runtime)


@names_keywords
def allocate(prices: Prices | None = None, **options: Unpack[AllocateOptions]) -> Result:
    """Size each column from the records of all, walking forward, as ``uabt allocate`` does.

    ``result.tables["bets"]`` says what to hold now, and why.
    """
    settings, runtime = _resolve(AllocateSettings, options)
    return run_allocate(_with_rest(_source(prices, options)), settings, runtime)


@names_keywords
def book(prices: Prices | None = None, **options: Unpack[BookOptions]) -> Result:
    """Size ``weights``, ``scores`` and ``signals`` as one netted book, as ``uabt book`` does.

    Tables are by date and ticker. A row is traded at its own date's close, and needs no shift.

    >>> prices = load_prices(["PEP", "KO"], start="2022-01-01")
    >>> weights = pd.DataFrame({"PEP": [0.5], "KO": [0.5]}, prices.index[:1])
    >>> len(book(prices, weights=weights).pnl)
    248
    """
    settings, runtime = _resolve(BookSettings, options)
    return run_book(_with_rest(_source(prices, options)), settings, runtime)


@names_keywords
def compare(
    results: Run | Iterable[Run] | Mapping[str, Run],
    *,
    vary: Mapping[str, Iterable[Any]] | None = None,
    trials: int = 0,
    risk_aversion: float | None = None,
    workers: int | None = None,
    cache: bool = True,
) -> Result:
    """Judge runs on their common days, allowing for all of them, as ``uabt compare`` does.

    ``results`` holds results or run folders, in a list or by name. ``vary`` runs a grid from one
    run's settings, as in ``{"window": [100, 250]}``. ``trials`` counts the runs not kept.
    """
    settings = from_keywords(CompareSettings, {"trials": trials, "risk_aversion": risk_aversion})
    return run_compare(results, {} if vary is None else vary, settings, Runtime(workers, cache))


def _resolve(kind: type[Kind], options: Mapping[str, Any]) -> tuple[Kind, Runtime]:
    keywords = {key: value for key, value in options.items() if key != "returns"}
    if misplaced := keywords.keys() & SOURCE_KEYS:
        raise UsageError(f"{min(misplaced)} says how to load prices.", "pass it to load_prices.")
    runtime = Runtime(keywords.pop("workers", None), keywords.pop("cache", True))
    return from_keywords(kind, keywords), runtime


def _source(
    prices: Prices | None, options: Mapping[str, Any]
) -> Callable[[Sequence[str] | None], Market]:
    """What gives the market of some columns, or of all, from the prices or else the returns."""
    returns = options.get("returns")
    if (prices is None) == (returns is None):
        raise UsageError(
            "Either prices or returns must be given, and not both.",
            "pass a DataFrame with a column per ticker, indexed by date.",
        )
    table: Any = returns if prices is None else prices
    return partial(market_of, table, returns=prices is None)


def _with_rest(load: Callable[[Sequence[str] | None], Market]) -> Load:
    """With the rest, the run itself finds the tickers that it was asked for, or misses them."""
    return lambda tickers, rest: load(None if rest else tickers)


def _prepare(
    kind: type[OneBasket], prices: Prices | None, options: Mapping[str, Any]
) -> tuple[Market, OneBasket, Runtime]:
    settings, runtime = _resolve(kind, options)
    market = _source(prices, options)(settings.legs)
    if settings.legs is None and len(market.histories) == 1:
        settings, _ = _resolve(kind, {**options, "basket": {market.histories[0].ticker: 1.0}})
    elif settings.legs is None and len(market.histories) != 2:
        raise UsageError(
            f"prices has {len(market.histories)} columns, and a pair needs two.",
            "choose them with pair=('A', 'B'), or weigh them with basket={'A': 1, 'B': -0.5}.",
        )
    return market, settings, runtime
