"""The commands as functions of a DataFrame."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, Unpack

import pandas as pd

from uabt.api.docstrings import lists_options
from uabt.api.keywords import (
    AllocateOptions,
    BacktestOptions,
    BookOptions,
    ScanOptions,
    SignalOptions,
    SourceOptions,
    SweepOptions,
)
from uabt.api.result import Result
from uabt.boundary import names_keywords
from uabt.commands.allocate.allocate_run import run_allocate
from uabt.commands.allocate.allocate_settings import AllocateSettings
from uabt.commands.backtest.backtest_run import run_backtest
from uabt.commands.backtest.backtest_settings import BacktestSettings, SweepSettings
from uabt.commands.book.book_run import run_book
from uabt.commands.book.book_settings import BookSettings
from uabt.commands.compare.compare_run import run_compare
from uabt.commands.compare.compare_settings import CompareSettings
from uabt.commands.compare.compared_runs import Run
from uabt.commands.inputs.panel_inputs import Load
from uabt.commands.prices.prices_run import inspect
from uabt.commands.prices.prices_settings import PricesSettings
from uabt.commands.scan.scan_run import plan_scan, run_scan
from uabt.commands.scan.scan_settings import ScanSettings
from uabt.commands.scan.worker_pool import worker_pool
from uabt.commands.settings.basket_settings import BasketSettings
from uabt.commands.settings.fields import Settings
from uabt.commands.settings.resolve import from_keywords
from uabt.commands.settings.source_settings import SOURCE_KEYS, SPELLING_KEYS
from uabt.data.frame import market_of
from uabt.data.history import Market
from uabt.errors import UsageError
from uabt.live.next_position import Signal
from uabt.live.signal_run import run_signal
from uabt.live.signal_settings import SignalSettings
from uabt.messages import in_keywords
from uabt.runtime import Runtime
from uabt.store import run_record

Prices = pd.DataFrame | pd.Series

Kind = TypeVar("Kind", bound=Settings)
OneBasket = TypeVar("OneBasket", bound=BasketSettings)


@lists_options(PricesSettings, SourceOptions)
@names_keywords
def load_prices(
    tickers: str | Sequence[str] = (), *more: str, **options: Unpack[SourceOptions]
) -> pd.DataFrame:
    """A column of closes per ticker, by date, with NaN where one has none.

    ``tickers`` is a list, or a first ticker with ``more`` after it. Without any it loads all that
    the source has. What looks wrong in the prices comes as Python warnings.

    >>> import uabt
    >>> uabt.load_prices(["PEP", "KO"], start="2022-01-01").shape
    (249, 2)
    """
    keywords: dict[str, Any] = dict(options)
    runtime = Runtime(cache=keywords.pop("cache", True))
    given = [tickers] if isinstance(tickers, str | os.PathLike) else tickers
    names = [str(ticker) for ticker in (*given, *more)]
    found = inspect(names, from_keywords(PricesSettings, keywords), runtime)
    for finding in found.warnings:
        warnings.warn(in_keywords(finding), UserWarning, stacklevel=3)
    return found.prices


@lists_options(BacktestSettings, BacktestOptions)
@names_keywords
def backtest(prices: Prices | None = None, **options: Unpack[BacktestOptions]) -> Result:
    """Would trading a pair, one asset or a basket have paid, and at what size?

    ``prices`` has a column of closes per ticker, by date. One column is traded alone, and two are
    a pair. Of more, choose with ``pair`` or ``basket``. The defaults are the paper's, with no costs
    and no cap on leverage. Nothing is saved until ``Result.save``.

    >>> import uabt
    >>> prices = uabt.load_prices(["PEP", "KO"])
    >>> result = uabt.backtest(prices, start="2022-01-01", cost_bps=2, max_leverage=2)
    >>> result.verdict["beats_flat"]
    False
    """
    return Result._of(run_backtest(*_prepare(BacktestSettings, prices, options)))


@lists_options(SweepSettings, SweepOptions)
@names_keywords
def sweep_alpha(prices: Prices | None = None, **options: Unpack[SweepOptions]) -> Result:
    """How cautious should one have been? A backtest of the cvar strategies at each alpha.

    ``prices`` is as for ``backtest``.

    >>> import uabt
    >>> prices = uabt.load_prices(["PEP", "KO"])
    >>> result = uabt.sweep_alpha(prices, start="2022-01-01", alphas=[0.1, 0.5])
    >>> list(result.summary.filter(like="kalman-cvar", axis=0).index)
    ['kalman-cvar:0.1', 'kalman-cvar:0.5', 'kalman-cvar:auto']
    """
    return Result._of(run_backtest(*_prepare(SweepSettings, prices, options)))


@lists_options(SignalSettings, SignalOptions)
@names_keywords
def next_position(prices: Prices | None = None, **options: Unpack[SignalOptions]) -> Signal:
    """What each strategy holds after the last close, as ``uabt signal`` shows it.

    ``prices`` is as for ``backtest``. Without a ``capital``, the orders are for 100,000.

    >>> import uabt
    >>> prices = uabt.load_prices(["PEP", "KO"], start="2022-01-01")
    >>> signal = uabt.next_position(prices, strategies="plug-in", max_leverage=2, capital=10_000)
    >>> signal.orders.loc["plug-in", "dollars"].abs().round().to_dict()
    {'PEP': 10000.0, 'KO': 10000.0}
    """
    signal = run_signal(*_prepare(SignalSettings, prices, options))
    reasons = {label: in_keywords(reason) for label, reason in signal.reasons.items()}
    return replace(signal, reasons=reasons, warnings=list(map(in_keywords, signal.warnings)))


@lists_options(ScanSettings, ScanOptions)
@names_keywords
def scan_pairs(prices: Prices | None = None, **options: Unpack[ScanOptions]) -> Result:
    """Is any pair better than luck? Backtests and ranks them all, as ``uabt scan`` does.

    ``prices`` has a column of closes per ticker, by date. The scan runs in memory, so it cannot be
    resumed.

    >>> import uabt
    >>> prices = uabt.load_prices(["PEP", "KO", "PG"], start="2021-06-01")
    >>> result = uabt.scan_pairs(prices, strategies="plug-in", workers=1)
    >>> result.summary["discovery"].tolist()
    [False, False, False]
    """
    keywords: dict[str, Any] = dict(options)
    scheduler = keywords.pop("scheduler", None)
    settings, runtime = _resolve(ScanSettings, keywords)
    load = _source(prices, options)
    with worker_pool(settings, runtime, scheduler) as distribute:
        return Result._of(run_scan(plan_scan(settings, load), distribute, runtime))


@lists_options(AllocateSettings, AllocateOptions)
@names_keywords
def allocate(prices: Prices | None = None, **options: Unpack[AllocateOptions]) -> Result:
    """How much of each asset should one hold? Sizes each from the records of all, walking forward.

    ``prices`` has a column of closes per ticker, by date. ``result.tables["bets"]`` says what to
    hold now, and why.

    >>> import uabt
    >>> prices = uabt.load_prices(["PEP", "KO", "PG"], start="2018-01-01")
    >>> result = uabt.allocate(prices, long_only=True, max_leverage=1, cash_rate=0.02)
    >>> sorted(result.tables["bets"].index)
    ['KO', 'PEP', 'PG']
    """
    settings, runtime = _resolve(AllocateSettings, options)
    return Result._of(run_allocate(_with_rest(_source(prices, options)), settings, runtime))


@lists_options(BookSettings, BookOptions)
@names_keywords
def book(prices: Prices | None = None, **options: Unpack[BookOptions]) -> Result:
    """Are your own bets worth trading? Sizes ``weights``, ``scores`` and ``signals`` as one book.

    ``prices`` has a column of closes per ticker, by date. A row of weights or scores is traded at
    its own date's close, and needs no shift.

    >>> import uabt
    >>> def winner(past):
    ...     return {(past.iloc[-1] / past.iloc[-60:].mean()).idxmax(): 1.0}
    >>> prices = uabt.load_prices(["PEP", "KO"], start="2020-01-01")
    >>> result = uabt.book(prices, signals=winner)
    >>> result.weights["as-given"].sum(axis=1).max().item()
    1.0
    """
    settings, runtime = _resolve(BookSettings, options)
    return Result._of(run_book(_with_rest(_source(prices, options)), settings, runtime))


@names_keywords
def compare(
    results: Run | Iterable[Run] | Mapping[str, Run],
    *,
    vary: Mapping[str, Iterable[Any]] | None = None,
    trials: int = 0,
    risk_aversion: float | None = None,
    benchmark: str | Mapping[str, float] | None = None,
    recommend: str | None = None,
    workers: int | None = None,
    cache: bool = True,
) -> Result:
    """Is the best of several runs more than luck? Judges them together, on their common days.

    ``results`` holds results or run folders, in a list or a dict by name.

    Options
    -------
    vary = None
        Settings to try on one run, in every combination, as in {"window": [100, 250]}.
    trials = 0
        Variants that you ran, and did not keep.
    risk_aversion = None
        The aversion that judges all runs. By default their own.
    benchmark = None
        A strategy, a ticker, or a mix as in {"VTI": 0.6, "AGG": 0.4}, from the runs' own prices.
    recommend = None
        The strategy that the answer is to be about, as in "first: plug-in".
    workers = None
        Cores to use. By default all.
    cache = True
        Whether to read and write cached fits and downloads.

    Examples
    --------
    >>> import uabt
    >>> prices = uabt.load_prices(["PEP", "KO"])
    >>> runs = [uabt.backtest(prices, start="2022-01-01", window=n) for n in (100, 150)]
    >>> uabt.compare(runs, trials=3).verdict["beats_flat"]
    False
    """
    given = {"trials": trials, "risk_aversion": risk_aversion, "benchmark": benchmark}
    settings = from_keywords(CompareSettings, given | {"recommend": recommend})
    grid = {} if vary is None else vary
    return Result._of(run_compare(results, grid, settings, Runtime(workers, cache)))


@names_keywords
def load_run(run: str | os.PathLike[str]) -> Result:
    """Open the folder ``run``, which any command or ``Result.save`` wrote.

    It reads data only, and runs no code that the run names.

    >>> import uabt
    >>> result = uabt.backtest(uabt.load_prices(["PEP", "KO"]), start="2022-01-01")
    >>> folder = result.save("runs/pep-ko")
    >>> uabt.load_run("runs/pep-ko").pnl.equals(result.pnl)
    True
    """
    return Result._of(run_record.load_run(run), Path(run))


def _resolve(kind: type[Kind], options: Mapping[str, Any]) -> tuple[Kind, Runtime]:
    keywords = {key: value for key, value in options.items() if key != "returns"}
    if misplaced := keywords.keys() & (SOURCE_KEYS - SPELLING_KEYS):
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
    return partial(market_of, table, returns=prices is None, date_order=options.get("date_order"))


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
