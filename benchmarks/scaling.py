"""A history ten times as long as any real one."""

import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.measure import at_most, command, median_seconds, peak_megabytes, show
from tests import simulate


def run() -> None:
    prices = simulate.pair(80_000)
    prices.index = pd.bdate_range(end="2020-01-01", periods=len(prices), name="date")
    with tempfile.TemporaryDirectory() as folder:
        lines = []
        for days in (8000, 80_000):
            prices[-days:].to_csv(path := Path(folder, f"{days}.csv"))
            lines.append(["backtest", "--pair", "AAA", "BBB", f"--prices={path}", "--no-cache"])
        short, long = median_seconds(*(command(*line) for line in lines), repeats=3)
        memory = peak_megabytes(*lines[1])
    show(
        [
            at_most("80,000 days, in runs of 8,000", long / short, 12),
            at_most("80,000 days, peak MB", memory, 1500, ",.0f"),
        ]
    )
