"""How often a comparison of runs claims an edge where there is none, and where there is one.

The books pay no costs and take little risk, so that on noise they are all but level with flat,
which is the hardest case for the test.
"""

import numpy as np
import pandas as pd

import uabt
from benchmarks.measure import at_least, at_most, observed, show
from tests import simulate

SETS, GRIDS, PLANTED = 300, 40, 40
RUNS, DAYS = 5, 756
PLANTED_SHARPE = 2.5


def books(seed: int, sharpe: float = 0.0) -> list[uabt.Result]:
    """Each holds an asset of its own. The first one's has the given Sharpe ratio."""
    returns = np.random.default_rng([seed, 3]).normal(0, 0.01, (DAYS, RUNS))
    returns[:, 0] += 0.01 * sharpe / np.sqrt(252)
    frame = pd.DataFrame(returns, pd.bdate_range("2001-01-01", periods=DAYS)).add_prefix("T")
    terms = {"strategies": ["as-given"], "cost_bps": 0, "workers": 1}
    return [
        uabt.book(returns=frame[[name]], weights=pd.DataFrame({name: 0.3}, frame.index), **terms)
        for name in frame
    ]


def on_noise(seed: int) -> list[bool]:
    runs = books(seed)
    best = min(runs, key=lambda run: run.verdict["p_value"])
    kept = uabt.compare([best], trials=RUNS - 1, workers=1)
    return [run.verdict["beats_flat"] for run in (best, uabt.compare(runs, workers=1), kept)]


def on_grid(seed: int) -> bool:
    prices = simulate.pair(DAYS, ar=0.0, seed=seed)
    terms = {"model": "gaussian", "strategies": ["plug-in", "subsample-cvar"], "models": 500}
    base = uabt.backtest(prices, window=100, workers=1, cache=False, **terms)
    grid = uabt.compare(base, vary={"window": [50, 100, 200]}, workers=1, cache=False)
    return grid.verdict["beats_flat"]


def finds(seed: int) -> bool:
    verdict = uabt.compare(books(SETS + seed, PLANTED_SHARPE), workers=1).verdict
    return verdict["beats_flat"] and verdict["leader"] == "book-1: as-given"


def run() -> None:
    alone, together, kept = 100 * np.mean([on_noise(seed) for seed in range(SETS)], axis=0)
    grids = 100 * np.mean([on_grid(seed) for seed in range(GRIDS)])
    found = 100 * np.mean([finds(seed) for seed in range(PLANTED)])
    sets = f"% of {SETS} sets of {RUNS} noise runs"
    show(
        [
            observed(f"Edge claimed by the best run's own verdict, {sets}", alone),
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
