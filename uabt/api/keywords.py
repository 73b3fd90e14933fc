"""The keywords of the Python API, for editors and type checkers. The settings check them."""

import datetime as dt
import os
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict

import pandas as pd

from uabt.models.custom import Forecaster
from uabt.store.run_record import Result

Path = str | os.PathLike[str]
Table = Path | pd.DataFrame | pd.Series
Limit = float | Literal["none"] | None


class SpellingOptions(TypedDict, total=False):
    date_order: Literal["dmy", "mdy", "ymd"] | None
    decimal: Literal["point", "comma"] | None
    encoding: str | None


class SourceOptions(SpellingOptions, total=False):
    """The options of ``load_prices``, whose help explains them."""

    prices: Path | Sequence[Path]
    returns: Path | Sequence[Path]
    returns_unit: Literal["decimal", "percent"] | None
    source: Literal["auto", "sample", "yahoo"]
    offline: bool
    start: str | dt.date | None
    end: str | dt.date | None
    price_column: str | int | None
    date_column: str | int | None
    ticker_column: str | int | None
    sheet: str | int | None
    cache: bool


class TermsOptions(SpellingOptions, total=False):
    returns: pd.DataFrame | pd.Series
    start: str | dt.date | None
    end: str | dt.date | None
    risk_aversion: float
    seed: int
    cost_bps: float
    borrow_bps: float
    lag: int
    max_leverage: Limit
    capital: float | None
    workers: int | None
    cache: bool


class TradingOptions(TermsOptions, total=False):
    spread: Literal["returns", "log", "price"]
    hedge_ratio: float | Literal["rolling", "cointegration"]
    window: int
    model: str | Forecaster | type[Forecaster]
    engine: Literal["fast", "arch"]
    models: int | None
    cost_aware: bool


class BasketOptions(TradingOptions, total=False):
    pair: Sequence[str]
    basket: str | Sequence[str] | Mapping[str, float]
    cash_rate: float | Table | None
    forecasts: Table | None


class StrategyOptions(TradingOptions, total=False):
    strategies: str | Sequence[str]
    alpha: float | Literal["auto"]
    uncertainty_aversion: float
    subsample_size: int
    entry: float
    exit: float


class AccountOptions(TermsOptions, total=False):
    recommend: str | None
    compound: bool
    deposit: float | None
    flows: Table | None
    costs: Table | Mapping[str, float] | None
    impact: float | None
    factors: Table | None
    volumes: Table | None


class BacktestOptions(StrategyOptions, BasketOptions, AccountOptions, total=False):
    """The options of ``backtest``, whose help explains them."""

    benchmark: Literal["hold"] | None
    trials: int | None
    split: str | dt.date | None


class ScanOptions(StrategyOptions, total=False):
    """The options of ``scan_pairs``, whose help explains them."""

    tickers: Sequence[str]
    pairs: Path | Sequence[Sequence[str]]
    split: str | dt.date | None
    screen: Literal["correlation", "cointegration"] | None
    screen_level: float | None
    scheduler: str | None


class SignalOptions(StrategyOptions, BasketOptions, total=False):
    """The options of ``next_position``, whose help explains them."""

    holdings: Mapping[str, float]
    strict: bool
    accept: str | Sequence[str]


class SweepOptions(BasketOptions, AccountOptions, total=False):
    """The options of ``sweep_alpha``, whose help explains them."""

    benchmark: Literal["hold"] | None
    trials: int | None
    split: str | dt.date | None
    alphas: Sequence[float]
    subsample_size: int | Sequence[int]


class PanelOptions(AccountOptions, total=False):
    tickers: Sequence[str]
    universe: Table | None
    zero_returns: bool
    cash_rate: float | Table | None
    max_weight: Limit
    strategies: str | Sequence[str]
    benchmark: str | Mapping[str, float]
    band: float | None
    rebalance: Literal["daily", "weekly", "monthly", "quarterly"]
    prior_sharpe: float
    alpha: float | Literal["auto"] | None
    alphas: Sequence[float] | None
    uncertainty_aversion: float
    max_volatility: Limit


class AllocateOptions(PanelOptions, total=False):
    """The options of ``allocate``, whose help explains them."""

    window: int | None
    covariance: Literal["shrunk", "sample"]
    long_only: bool
    cost_aware: bool
    groups: Table | Mapping[str, str | Sequence[str]] | None
    bounds: Mapping[str, tuple[float | None, float | None]]
    fully_invested: bool
    max_turnover: float | None
    max_holdings: int | None
    expected_returns: Table | Mapping[Any, pd.DataFrame] | None


class BookOptions(PanelOptions, total=False):
    """The options of ``book``, whose help explains them."""

    mix: str | Mapping[str, float]
    weights: Table | Sequence[Path] | Mapping[str, Table]
    scores: Table | Sequence[Path] | Mapping[str, Table]
    signals: Any
    pairs: Path | Sequence[Sequence[str]]
    pair_rule: Literal["z-score", "garch"]
    top: int
    formation: int
    trading: int
    entry: float
    exit: float
    neutral: bool
    keep: str | Sequence[str]


class CurrentOptions(SpellingOptions, total=False):
    today: str | dt.date | None
    source: Literal["auto", "sample", "yahoo"]
    offline: bool
    weights: Table | Sequence[Path] | Mapping[str, Table]
    scores: Table | Sequence[Path] | Mapping[str, Table]
    universe: Table | None
    forecasts: Table | None
    expected_returns: Table | Mapping[Any, pd.DataFrame] | None
    cash_rate: float | Table | None
    accept: str | Sequence[str]
    price_column: str | int | None
    date_column: str | int | None
    ticker_column: str | int | None
    sheet: str | int | None
    workers: int | None
    cache: bool


class ReconcileOptions(CurrentOptions, total=False):
    """The options of ``reconcile``, whose help explains them."""

    run: Result | Path | None


class OrdersOptions(CurrentOptions, total=False):
    """The options of ``orders``, whose help explains them."""

    holdings: Table | Mapping[str, float] | None
    journal: Path | None
    strategy: str | None
    capital: float | None
    alias: Mapping[str, str | None]
    cash_balance: float | None
    buy_only: bool
    min_trade: float
    fractional: bool


class RecordOptions(SpellingOptions, total=False):
    kind: Literal["returns", "pnl", "equity", "trades"] | None
    returns_unit: Literal["decimal", "percent"] | None
    price_column: str | int | None
    date_column: str | int | None
    ticker_column: str | int | None
    sheet: str | int | None
    capital: float | None
    prior_sharpe: float | None
    seed: int
    workers: int | None


class JudgeOptions(RecordOptions, total=False):
    """The options of ``judge``, whose help explains them."""

    cash_rate: float | Table | None
    trials: int
    risk_aversion: float
    alpha: float
    max_leverage: Limit
    recommend: str | None


class OutlookOptions(RecordOptions, total=False):
    """The options of ``outlook``, whose help explains them."""

    strategy: str | None
    years: int
    size: float
    deposit: float | None
    cash_rate: float | None
    goal: float | None
    max_loss: float | None
    live: Table | None
