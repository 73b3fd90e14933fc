"""The keywords of the Python API, for editors and type checkers. The settings check them."""

import datetime as dt
import os
from collections.abc import Mapping, Sequence
from typing import Literal, TypedDict

from uabt.forecast.custom import Forecaster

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
    ticker_column: str | int | None
    sheet: str | int | None
    cache: bool


class TradingOptions(TypedDict, total=False):
    start: str | dt.date | None
    end: str | dt.date | None
    spread: Literal["returns", "log", "price"]
    hedge_ratio: float | Literal["rolling"]
    window: int
    model: str | Forecaster | type[Forecaster]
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


class PairOptions(TradingOptions, total=False):
    pair: Sequence[str]
    forecasts: Path | None


class StrategyOptions(TradingOptions, total=False):
    strategies: str | Sequence[str]
    alpha: float | Literal["auto"]
    uncertainty_aversion: float
    subsample_size: int


class BacktestOptions(StrategyOptions, PairOptions):
    pass


class ScanOptions(StrategyOptions, total=False):
    tickers: Sequence[str]
    pairs: Path | Sequence[Sequence[str]]
    split: str | dt.date | None
    screen: Literal["correlation", "cointegration"] | None
    screen_level: float | None
    scheduler: str | None


class SignalOptions(BacktestOptions, total=False):
    holdings: Mapping[str, float]


class SweepOptions(PairOptions, total=False):
    alphas: Sequence[float]
    subsample_size: int | Sequence[int]
