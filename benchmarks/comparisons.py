"""How often a comparison of runs claims an edge where there is none, and where there is one.

The books pay no costs and take little risk, so that on noise they are all but level with flat,
which is the hardest case for the test.
"""

import functools
from dataclasses import replace

import numpy as np
import pandas as pd

import uabt
from benchmarks.measure import at_least, at_most, observed, show
from tests import simulate

SETS, GRIDS, PLANTED = 250, 40, 40
RUNS, DAYS = 5, 756
PLANTED_SHARPE = 2.5


@functools.cache
def template() -> uabt.Result:
    prices = simulate.universe(1, DAYS + 1)
    weights = pd.DataFrame({"T0": 0.3}, prices.index)
    return uabt.book(prices, weights=weights, strategies=["as-given"], cost_bps=0, workers=1)


def run_accounts(seed: int, sharpe: float = 0.0) -> list[uabt.Result]:
    """One real book, with a P&L drawn anew for each run. The first has the given Sharpe ratio."""
    draws = np.random.default_rng([seed, 3]).standard_t(5, (RUNS, DAYS)) * np.sqrt(3 / 5)
    draws[0] += sharpe / np.sqrt(252)
    run = template()
    frames = (pd.DataFrame({"as-given": 0.003 * daily}, run.pnl.index) for daily in draws)
    return [replace(run, tables={**run.tables, "pnl": pnl}) for pnl in frames]


def on_noise(seed: int) -> list[bool]:
    runs = run_accounts(seed)
    best = max(runs, key=lambda run: run.pnl["as-given"].mean() / run.pnl["as-given"].std())
    cases = ([best], 0), (runs, 0), ([best], RUNS - 1)
    return [uabt.compare(kept, trials=n, workers=1).verdict["beats_flat"] for kept, n in cases]


def on_grid(seed: int) -> bool:
    prices = simulate.pair(DAYS, ar=0.0, seed=seed)
    terms = {"model": "gaussian", "strategies": ["plug-in", "subsample-cvar"], "models": 500}
    base = uabt.backtest(prices, window=100, workers=1, cache=False, **terms)
    grid = uabt.compare(base, vary={"window": [50, 100, 200]}, workers=1, cache=False)
    return grid.verdict["beats_flat"]


def finds(seed: int) -> bool:
    verdict = uabt.compare(run_accounts(SETS + seed, PLANTED_SHARPE), workers=1).verdict
    return verdict["beats_flat"] and verdict["leader"] == "book-1: as-given"


def run() -> None:
    alone, together, kept = 100 * np.mean([on_noise(seed) for seed in range(SETS)], axis=0)
    grids = 100 * np.mean([on_grid(seed) for seed in range(GRIDS)])
    found = 100 * np.mean([finds(seed) for seed in range(PLANTED)])
    sets = f"% of {SETS} sets of {RUNS} noise runs"
    show(
        [
            observed(f"Edge claimed by the best run judged alone, {sets}", alone),
            at_most(f"Edge claimed by their comparison, {sets}", together, 5),
            at_most(f"Edge claimed by the best alone, with --trials {RUNS - 1}, {sets}", kept, 5),
            at_most(f"Edge claimed on noise, % of {GRIDS} grids of three windows", grids, 5),
            at_least(
                f"A Sharpe ratio of {PLANTED_SHARPE} found among noise, % of {PLANTED} sets",
                found,
                90,
            ),
        ]
    )
