"""The Python API: the commands as functions of a DataFrame."""

import datetime as dt
import os
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict, TypeVar, Unpack

import pandas as pd

from uabt.config.resolve import from_keywords
from uabt.config.settings import (
    BacktestSettings,
    PairSettings,
    PricesSettings,
    SignalSettings,
    SweepSettings,
)
from uabt.errors import UsageError
from uabt.forecast.custom import Forecaster
from uabt.market.frame import market_of
from uabt.market.history import Market
from uabt.runtime import Runtime
from uabt.store.result import Result
from uabt.store.signal import Signal
from uabt.workflows.backtest import run_backtest
from uabt.workflows.prices import inspect
from uabt.workflows.signal import run_signal

Kind = TypeVar("Kind", bound=PairSettings)
Path = str | os.PathLike[str]


class SourceOptions(TypedDict, total=False):
    prices: Path | Sequence[Path]
    source: Literal["auto", "sample", "yahoo"]
    offline: bool
    start: str | dt.date | None
    end: str | dt.date | None
    date_order: Literal["dmy", "mdy", "ymd"] | None
    decimal: Literal["point", "comma"] | None
    price_column: str | int | None
    date_column: str | int | None
    sheet: str | int | None
    cache: bool


class PairOptions(TypedDict, total=False):
    pair: Sequence[str]
    start: str | dt.date | None
    end: str | dt.date | None
    spread: Literal["returns", "log", "price"]
    hedge_ratio: float | Literal["rolling"]
    window: int
    model: str | Forecaster | type[Forecaster]
    forecasts: Path | None
    engine: Literal["fast", "arch"]
    risk_aversion: float
    models: int | None
    seed: int
    cost_bps: float
    borrow_bps: float
    lag: int
    max_leverage: float | None
    cost_aware: bool
    capital: float | None
    workers: int | None
    cache: bool


class BacktestOptions(PairOptions, total=False):
    strategies: str | Sequence[str]
    alpha: float | Literal["auto"]
    uncertainty_aversion: float
    subsample_size: int


class SignalOptions(BacktestOptions, total=False):
    holdings: Mapping[str, float]


class SweepOptions(PairOptions, total=False):
    alphas: Sequence[float]
    subsample_size: int | Sequence[int]


def load_prices(
    tickers: str | Sequence[str] = (), *more: str, **options: Unpack[SourceOptions]
) -> pd.DataFrame:
    """A column of closes per ticker, as ``uabt prices`` reads them, with NaN where one has none.

    Without tickers it loads all that the source has. The audit's findings are Python warnings.

    >>> load_prices(["PEP", "KO"], start="2022-01-01").shape
    (249, 2)
    """
    keywords: dict[str, Any] = dict(options)
    cache = keywords.pop("cache", True)
    names = [tickers, *more] if isinstance(tickers, str) else [*tickers, *more]
    found = inspect(names, from_keywords(PricesSettings, keywords), cache=cache)
    for finding in found.warnings:
        warnings.warn(finding, UserWarning, stacklevel=2)
    return found.prices


def backtest(prices: pd.DataFrame, **options: Unpack[BacktestOptions]) -> Result:
    """Run strategies on the spread of two price columns, as ``uabt backtest`` does.

    The options are named like the flags. Nothing is saved until ``Result.save``.
    """
    return run_backtest(*_prepare(BacktestSettings, prices, options))


def sweep_alpha(prices: pd.DataFrame, **options: Unpack[SweepOptions]) -> Result:
    """Run the CVaR strategies across levels, as ``uabt sweep-alpha`` does."""
    return run_backtest(*_prepare(SweepSettings, prices, options))


def next_position(prices: pd.DataFrame, **options: Unpack[SignalOptions]) -> Signal:
    """What each strategy holds after the last close, as ``uabt signal`` shows it."""
    return run_signal(*_prepare(SignalSettings, prices, options))


def _prepare(
    kind: type[Kind], prices: pd.DataFrame, options: Mapping[str, Any]
) -> tuple[Market, Kind, Runtime]:
    keywords = dict(options)
    if misplaced := keywords.keys() & SourceOptions.__annotations__.keys() - {
        "start",
        "end",
        "cache",
    }:
        raise UsageError(f"{min(misplaced)} says how to load prices.", "pass it to load_prices.")
    runtime = Runtime(keywords.pop("workers", None), keywords.pop("cache", True))
    settings = from_keywords(kind, keywords)
    market = market_of(prices, settings.pair)
    if len(market.histories) != 2:
        raise UsageError(
            f"prices has {len(market.histories)} columns, and a pair needs two.",
            "choose them with pair=('A', 'B').",
        )
    return market, settings, runtime
