"""The Python API: the commands as functions of a DataFrame."""

import os
import warnings
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, TypeVar, Unpack

import pandas as pd

from uabt.boundary import names_keywords
from uabt.config.fields import Settings
from uabt.config.resolve import from_keywords
from uabt.config.settings import (
    BacktestSettings,
    PairSettings,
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
from uabt.workflows.backtest import run_backtest
from uabt.workflows.crew import scan_crew
from uabt.workflows.keywords import (
    BacktestOptions,
    ScanOptions,
    SignalOptions,
    SourceOptions,
    SweepOptions,
)
from uabt.workflows.prices import inspect
from uabt.workflows.scan import plan_scan, run_scan
from uabt.workflows.signal import run_signal

Kind = TypeVar("Kind", bound=Settings)
OnePair = TypeVar("OnePair", bound=PairSettings)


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
def backtest(prices: pd.DataFrame, **options: Unpack[BacktestOptions]) -> Result:
    """Run strategies on the spread of two price columns, as ``uabt backtest`` does.

    The options are named like the flags. Nothing is saved until ``Result.save``.
    """
    return run_backtest(*_prepare(BacktestSettings, prices, options))


@names_keywords
def sweep_alpha(prices: pd.DataFrame, **options: Unpack[SweepOptions]) -> Result:
    """Run the CVaR strategies across levels, as ``uabt sweep-alpha`` does."""
    return run_backtest(*_prepare(SweepSettings, prices, options))


@names_keywords
def next_position(prices: pd.DataFrame, **options: Unpack[SignalOptions]) -> Signal:
    """What each strategy holds after the last close, as ``uabt signal`` shows it."""
    return run_signal(*_prepare(SignalSettings, prices, options))


@names_keywords
def scan_pairs(prices: pd.DataFrame, **options: Unpack[ScanOptions]) -> Result:
    """Backtest and rank every pair of columns, or the given ``pairs``, as ``uabt scan`` does."""
    keywords: dict[str, Any] = dict(options)
    scheduler = keywords.pop("scheduler", None)
    settings, runtime = _resolve(ScanSettings, keywords)
    with scan_crew(settings, runtime, scheduler) as distribute:
        return run_scan(plan_scan(settings, partial(market_of, prices)), distribute, runtime)


def _resolve(kind: type[Kind], options: Mapping[str, Any]) -> tuple[Kind, Runtime]:
    keywords = dict(options)
    if misplaced := keywords.keys() & SOURCE_KEYS:
        raise UsageError(f"{min(misplaced)} says how to load prices.", "pass it to load_prices.")
    runtime = Runtime(keywords.pop("workers", None), keywords.pop("cache", True))
    return from_keywords(kind, keywords), runtime


def _prepare(
    kind: type[OnePair], prices: pd.DataFrame, options: Mapping[str, Any]
) -> tuple[Market, OnePair, Runtime]:
    settings, runtime = _resolve(kind, options)
    market = market_of(prices, settings.pair)
    if len(market.histories) != 2:
        raise UsageError(
            f"prices has {len(market.histories)} columns, and a pair needs two.",
            "choose them with pair=('A', 'B').",
        )
    return market, settings, runtime
