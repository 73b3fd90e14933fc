"""Whole commands, from starting Python to the saved run."""

from benchmarks import data
from benchmarks.measure import (
    EVERY,
    arch_loop,
    at_least,
    at_most,
    command,
    median_seconds,
    observed,
    peak_megabytes,
    show,
)


def run() -> None:
    flags = [*data.PAPER_FLAGS, "--no-cache"]
    backtest, sweep, loop = median_seconds(
        command("backtest", *flags), command("sweep-alpha", *flags), arch_loop()
    )
    loop *= EVERY
    memory = peak_megabytes("sweep-alpha", "--pair", "PEP", "KO", "--no-cache")
    show(
        [
            observed("Bare arch loop, seconds", loop),
            observed("`backtest`, seconds", backtest, ".2f"),
            at_least("`backtest`, times faster than the loop", loop / backtest, 20),
            at_most("20-level `sweep-alpha`, in backtests", sweep / backtest, 2, ".2f"),
            at_most("20-level sweep of the whole sample, peak MB", memory, 1000, ",.0f"),
        ]
    )
