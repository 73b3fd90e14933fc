"""A daily decision against cvxportfolio's, a wide one, and a wide allocation from start to end."""

import functools
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks import data
from benchmarks.measure import at_least, at_most, median_seconds, observed, peak_megabytes, show
from tests import simulate
from uabt.data.panel import Panel
from uabt.ledger.ledger import Ledger, Terms
from uabt.rules.allocator import allocate
from uabt.rules.decision import Method
from uabt.rules.strategy import Strategy
from uabt.rules.track_records import Records
from uabt.runtime import Runtime
from uabt.sizing.limits.max_leverage import MaxLeverage

DECISIONS = 500


def run() -> None:
    show([*_daily(), *_monthly(), *_wide()])


def _market(assets: int, days: int) -> pd.DataFrame:
    """Random walks that share a market, with a drift."""
    market = np.random.default_rng(3).normal(0.0004, 0.01, days).cumsum()
    return simulate.universe(assets, days).mul(np.exp(market), axis=0)


def _daily() -> list[list[str]]:
    """Both estimate and solve each day, under a leverage of 2. Neither's ledger is timed."""
    import cvxportfolio as cvx

    returns = (data.panel("sp100_74") if data.REAL else _market(74, 2000).pct_change()[1:])[:2000]
    ledger = Ledger(Panel.of((1 + returns).cumprod()), Terms(limits=[MaxLeverage(2)]))
    records = Records.of_assets(ledger)
    rows, method = np.arange(2000 - DECISIONS, 2000), Method(3.0, 0.5)
    times = []

    def ours() -> None:
        strategies = [Strategy("pooled-cvar", 0.5)]
        allocate(ledger, records, rows, strategies, method, Runtime(1))

    def theirs() -> None:
        objective = cvx.ReturnsForecast() - 1.5 * cvx.FullCovariance()
        policy = cvx.SinglePeriodOptimization(objective, [cvx.LeverageLimit(2)])
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
            # With a column of cash it downloads nothing.
            market = {"returns": returns.assign(cash=0.0), "cash_key": "cash"}
            simulator = cvx.MarketSimulator(**market, base_location=Path(folder))
            times.append(simulator.backtest(policy, returns.index[rows[0]]).policy_times.mean())

    own, peer = median_seconds(ours, theirs, repeats=3)[0] / DECISIONS, np.median(times[1:])
    return [
        observed("A daily decision for 74 assets, milliseconds", 1000 * own, ".2f"),
        observed("cvxportfolio's, milliseconds", 1000 * peer),
        at_least("Times faster than cvxportfolio", peer / own, 10),
    ]


def _monthly() -> list[list[str]]:
    """A year of decisions under a leverage of 2, against NumPy's inverse of their covariance."""
    prices = data.panel("us_569_prices").iloc[-1000:, :500] if data.REAL else _market(500, 1000)
    ledger = Ledger(Panel.of(prices), Terms(limits=[MaxLeverage(2)]))
    records = Records.of_assets(ledger)
    rows, method = np.arange(999, 750, -21)[::-1], Method(3.0, 0.5)
    covariance = np.cov(np.nan_to_num(records.returns), rowvar=False) + np.eye(500)
    strategies = [Strategy("pooled-cvar", 0.5), Strategy("min-variance")]

    def decide(strategy: Strategy) -> None:
        allocate(ledger, records, rows, [strategy], method, Runtime(1))

    works = (functools.partial(decide, strategy) for strategy in strategies)
    with threadpool_limits(1):
        *own, plain = median_seconds(
            *works, lambda: [np.linalg.inv(covariance) for _ in rows], repeats=3
        )
    return [
        observed(f"A {strategy.name} decision for 500 assets, in matrix inversions", spent / plain)
        for strategy, spent in zip(strategies, own, strict=True)
    ]


def _wide() -> list[list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        _market(500, 26 * 261).round(6).to_csv(path := Path(folder, "prices.csv"))
        start = time.perf_counter()
        memory = peak_megabytes("allocate", f"--prices={path}")
        seconds = time.perf_counter() - start
    return [
        at_most("500 assets, monthly for 25 years, seconds", seconds, 180, ".0f"),
        at_most("Peak MB", memory, 2000, ",.0f"),
    ]
