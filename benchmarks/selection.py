"""Chooses configs/recommended.toml, on prices from 1984 to 1999 and no later ones.

The rule: of a fixed grid, take the best mean gain after risk at 2 bp. Each pair with at least
2,000 prices counts, and on the same days for every window.
"""

import itertools

import pandas as pd

from benchmarks import data
from benchmarks.measure import show

GRID = {
    "model": ("garch", "error-correction"),
    "window": (150, 250, 500, 1000),
    "hedge_ratio": (1.0, "rolling"),
    "cost_aware": (False, True),
}
STRATEGIES = "calibrated:0.25,calibrated,calibrated:0.75,subsample-cvar,subsample-entropic"


def run() -> None:
    histories = [data.prices_of(pair).dropna()["1984":"1999"] for pair in data.CLASSIC_PAIRS]
    histories = [prices for prices in histories if len(prices) >= 2000]
    scores = {}
    for choice in itertools.product(*GRID.values()):
        options = dict(zip(GRID, choice, strict=True)) | {"strategies": STRATEGIES, "cost_bps": 2}
        gains = [data.gains(p, start=p.index[1001], **options) for p in histories]
        scores[choice] = pd.concat(gains, axis=1).mean(axis=1)
    ranked = pd.concat(scores).sort_values(ascending=False)
    print(f"{len(ranked)} candidates on {len(histories)} pairs; the best five:\n")
    rows = ([*map(str, choice), f"{mean:+.0f}"] for choice, mean in ranked[:5].items())
    show(rows, [*GRID, "strategy", "Mean gain after risk, % a year"])
