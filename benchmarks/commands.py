"""Whole commands, from starting Python to the saved run."""

from benchmarks import data
from benchmarks.measure import (
    arch_loop_seconds,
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
    backtest, sweep = median_seconds(command("backtest", *flags), command("sweep-alpha", *flags))
    loop = arch_loop_seconds()
    memory = peak_megabytes("sweep-alpha", "--pair", "PEP", "KO", "--no-cache")
    show(
        [
            observed("Bare arch loop, seconds", loop),
            observed("`backtest`, seconds", backtest, ".2f"),
            at_least("`backtest`, times faster than the loop", loop / backtest, 10),
            at_most("20-level `sweep-alpha`, in backtests", sweep / backtest, 2, ".2f"),
            at_most("20-level sweep of the whole sample, peak MB", memory, 1000, ",.0f"),
        ]
    )
