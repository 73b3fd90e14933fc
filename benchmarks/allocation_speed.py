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
from benchmarks.measure import (
    at_least,
    at_most,
    command,
    median_seconds,
    observed,
    peak_megabytes,
    show,
)
from tests import simulate
from uabt.data.panel import Panel
from uabt.ledger.ledger import Ledger, Terms
from uabt.rules.allocator import allocate
from uabt.rules.decision import Method
from uabt.rules.strategy import Strategy
from uabt.rules.track_records import Records
from uabt.runtime import Runtime
from uabt.sizing.limits.bounds import Bound
from uabt.sizing.limits.max_leverage import MaxLeverage

DECISIONS = 500


def run() -> None:
    show([*_daily(), *_daily(sectors=10), *_monthly(), *_wide(), *_with_models()])


def _market(assets: int, days: int) -> pd.DataFrame:
    """Random walks that share a market, with a drift."""
    market = np.random.default_rng(3).normal(0.0004, 0.01, days).cumsum()
    return simulate.universe(assets, days).mul(np.exp(market), axis=0)


def _daily(sectors: int = 0) -> list[list[str]]:
    """Both estimate and solve each day, under a leverage of 2. Neither's ledger is timed.

    Each of the ``sectors`` is held to a net weight from 0 to 15%.
    """
    import cvxportfolio as cvx

    returns = (data.panel("sp100_74") if data.REAL else _market(74, 2000).pct_change()[1:])[:2000]
    groups = [list(returns.columns[k::sectors]) for k in range(sectors)]
    limits = [MaxLeverage(2), *(Bound(own[0], 0.0, 0.15, own) for own in groups)]
    ledger = Ledger(Panel.of((1 + returns).cumprod()), Terms(limits=limits))
    records = Records.of_assets(ledger)
    rows, method = np.arange(2000 - DECISIONS, 2000), Method(3.0, 0.5)
    times = []

    def ours() -> None:
        strategies = [Strategy("pooled-cvar", 0.5)]
        allocate(ledger, records, rows, strategies, method, Runtime(1))

    def theirs() -> None:
        objective = cvx.ReturnsForecast() - 1.5 * cvx.FullCovariance()
        constraints = [cvx.LeverageLimit(2)]
        if sectors:
            members = pd.DataFrame([returns.columns.isin(own) for own in groups], dtype=float)
            members = members.set_axis(returns.columns, axis=1).T
            constraints += [cvx.FactorMinLimit(members, 0.0), cvx.FactorMaxLimit(members, 0.15)]
        policy = cvx.SinglePeriodOptimization(objective, constraints)
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
            # With a column of cash it downloads nothing.
            market = {"returns": returns.assign(cash=0.0), "cash_key": "cash"}
            simulator = cvx.MarketSimulator(**market, base_location=Path(folder))
            times.append(simulator.backtest(policy, returns.index[rows[0]]).policy_times.mean())

    own, peer = median_seconds(ours, theirs, repeats=3)[0] / DECISIONS, np.median(times[1:])
    within = f" in {sectors} bounded sectors" if sectors else ""
    return [
        observed(f"A daily decision for 74 assets{within}, milliseconds", 1000 * own, ".2f"),
        observed("cvxportfolio's, milliseconds", 1000 * peer),
        at_least("Times faster than cvxportfolio", peer / own, 3 if sectors else 10),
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


def _with_models() -> list[list[str]]:
    """Whole commands on 500 stocks for ten years, with the default strategies of each."""
    prices = data.panel("us_569_prices").iloc[-2520:, :500] if data.REAL else _market(500, 2520)
    ends, rng = prices.groupby(prices.index.to_period("M")).tail(1).index, np.random.default_rng(0)
    rows = pd.MultiIndex.from_product([ends, prices, range(20)], names=["date", "ticker", "model"])
    means = rng.normal(0.05, 0.04, len(rows) // 20).repeat(20) + rng.normal(0, 0.04, len(rows))
    with tempfile.TemporaryDirectory() as folder:
        prices.to_csv(path := Path(folder, "prices.csv"))
        pd.Series(means, rows, name="mean").round(5).to_csv(models := Path(folder, "models.csv"))
        plain = ["allocate", f"--prices={path}"]
        given = [*plain, f"--expected-returns={models}"]
        without, own = median_seconds(command(*plain), command(*given), repeats=1)
        memory = peak_megabytes(*given)
    return [
        observed("500 stocks, monthly for 10 years, seconds", without),
        at_most("With 20 models, times as long", own / without, 5),
        at_most("Peak MB", memory, 2000, ",.0f"),
    ]
