"""How often the verdict claims an edge where there is none, and where there is one."""

import numpy as np

import uabt
from benchmarks.measure import at_least, at_most, show
from tests import simulate

SEEDS = 200


def run() -> None:
    def claims(ar: float, seeds: int) -> float:
        pairs = (simulate.pair(1501, ar=ar, seed=seed) for seed in range(seeds))
        return 100 * np.mean(
            [uabt.sweep_alpha(p, cache=False).verdict["beats_flat"] for p in pairs]
        )

    show(
        [
            at_most(f"Edge claimed on noise, % of {SEEDS} sweeps", claims(0.0, SEEDS), 5),
            at_least(
                "Edge found at an AR coefficient of -0.3, % of 40 sweeps", claims(-0.3, 40), 90
            ),
        ]
    )
