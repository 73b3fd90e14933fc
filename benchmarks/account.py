"""Whole books on 150 stocks against bt and cvxportfolio's simulator, for answers and for speed."""

import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import uabt
from benchmarks import data
from benchmarks.measure import at_least, at_most, median_seconds, observed, show
from tests import simulate

START, DEPOSIT, COST_BPS = "2005-01-04", 5000.0, 5


def run() -> None:
    if data.REAL:
        prices, volumes = data.panel("us_150_prices"), data.panel("us_150_dollar_volumes")
    else:
        prices = simulate.universe(150, 4500)
        volumes = 0 * prices + np.random.default_rng(0).lognormal(18, 1, prices.shape)
    with warnings.catch_warnings(action="ignore"):
        show([*_against_bt(prices.ffill()), *_against_cvxportfolio(prices.ffill(), volumes)])


def _against_bt(prices: pd.DataFrame) -> list[list[str]]:
    """Both are free, since bt takes a fee out of the position and uabt out of the cash."""
    import bt

    mix, found = dict.fromkeys(prices, 1 / prices.shape[1]), {}

    def ours() -> None:
        found["ours"] = uabt.book(prices, mix=mix, deposit=DEPOSIT, cost_bps=0)

    def theirs() -> None:
        algos = [bt.algos.RunMonthly(run_on_last_date=True), bt.algos.CapitalFlow(DEPOSIT)]
        algos += [bt.algos.WeighSpecified(**mix), bt.algos.Rebalance()]
        # It takes a deposit at the opening close too.
        terms = {"initial_capital": 100_000 - DEPOSIT, "integer_positions": False}
        backtest = bt.Backtest(bt.Strategy("mix", algos), prices, **terms, progress_bar=False)
        backtest.run()
        found["theirs"] = backtest.strategy.values

    own, peer = median_seconds(ours, theirs, repeats=3)
    value = found["ours"].tables["account"]["as-given"][:-1]
    gap = (value / found["theirs"][value.index] - 1).abs().max()
    return [
        observed("A monthly mix with deposits, seconds", own, ".2f"),
        at_least("Times faster than bt", peer / own, 10),
        at_most("Largest relative gap between their values", gap, 1e-9, ".0e"),
    ]


def _against_cvxportfolio(prices: pd.DataFrame, volumes: pd.DataFrame) -> list[list[str]]:
    """Long and short weights that change every day, from a billion dollars."""
    import cvxportfolio as cvx

    noise = np.random.default_rng(1).normal(0, 1 / prices.shape[1], prices.shape)
    weights = (0 * prices + noise).ewm(span=40).mean() * 5 + 1 / prices.shape[1]
    opening, found = prices.index[prices.index < START][-1], {}

    def ours(impact: float = 1.0) -> None:
        terms = {"cost_bps": COST_BPS, "impact": impact, "volumes": volumes, "capital": 1e9}
        found[impact] = uabt.book(prices, weights=weights[opening:], strategies="as-given", **terms)

    def theirs() -> None:
        # Its row t has the return from t on. With a column of cash it downloads nothing.
        returns = prices.pct_change().shift(-1).assign(cash=0.0)
        market = {"returns": returns, "volumes": volumes, "cash_key": "cash"}
        policy = cvx.FixedWeights(weights.assign(cash=1 - weights.sum(axis=1)))
        with tempfile.TemporaryDirectory() as folder:
            simulator = cvx.MarketSimulator(
                **market,
                costs=[cvx.TransactionCost(a=COST_BPS / 1e4, b=1.0)],
                min_history=pd.Timedelta(days=1),
                base_location=Path(folder),
            )
            found["theirs"] = simulator.backtest(policy, opening, initial_value=1e9).v

    own, peer = median_seconds(ours, theirs, repeats=1)
    ours(0.0)
    value, free = (found[impact].tables["account"]["as-given"] for impact in (1.0, 0.0))
    paid, charged = (np.log(free / each).iloc[-1] for each in (value, found["theirs"]))
    return [
        observed("Daily weights with impact, seconds", own, ".2f"),
        at_least("Times faster than cvxportfolio's simulator", peer / own, 100, ".0f"),
        observed("The share of the final value that impact takes, %", 100 * -np.expm1(-paid)),
        at_most("Gap between their impacts, %", 100 * abs(paid / charged - 1), 1, ".3f"),
    ]
