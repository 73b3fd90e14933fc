"""A scan's speed on the sample, and its false discoveries on noise."""

import numpy as np

import uabt
from benchmarks import data
from benchmarks.measure import (
    arch_loop_seconds,
    at_least,
    at_most,
    command,
    first_release,
    median_seconds,
    observed,
    show,
)
from tests import simulate

UNIVERSES = 100


def run() -> None:
    one, two = median_seconds(
        command("scan", "--workers=1"), command("scan", "--workers=2"), repeats=3
    )
    few = ("scan", "AAPL", "GE", "JNJ", "KO", "MSFT", "PEP", "PG", "XOM", "--workers=1")
    with first_release() as old:
        now, before = median_seconds(command(*few), command(*few, source=old), repeats=3)
    per_fit = arch_loop_seconds() / len(data.windows_of("PEP/KO", data.START, data.END))
    windows = 190 * (8313 - 151)
    noise = (simulate.universe(8, 1000, seed=seed) for seed in range(UNIVERSES))
    claims = 100 * np.mean([uabt.scan_pairs(u, workers=1).verdict["beats_flat"] for u in noise])
    show(
        [
            observed("190 pairs on two workers, seconds", two),
            at_least(
                "Times faster than an arch loop at its time per fit",
                windows * per_fit / two,
                300,
                ",.0f",
            ),
            observed("One pair for one day on one worker, microseconds", 1e6 * one / windows),
            observed("28 pairs, times faster than version 0.1.0", before / now, ".2f"),
            at_least("Two workers against one", one / two, 1.7, ".2f"),
            at_most(f"Scans of noise with any discovery, % of {UNIVERSES}", claims, 5),
        ]
    )
