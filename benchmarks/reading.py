"""Reading and auditing a large, clean file, against pandas merely parsing it."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import uabt
from benchmarks.measure import at_most, median_seconds, show


def run() -> None:
    walks = 100 * np.exp(np.random.default_rng(0).normal(0, 0.01, (10_000, 500)).cumsum(axis=0))
    dates = pd.bdate_range("1985-01-01", periods=len(walks), name="date")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "wide.csv")
        pd.DataFrame(walks.round(4), dates).add_prefix("T").to_csv(path)
        ours, plain = median_seconds(
            lambda: uabt.load_prices(prices=path), lambda: pd.read_csv(path)
        )
    show(
        [at_most("500 tickers by 10,000 days, in `pandas.read_csv` times", ours / plain, 3, ".2f")]
    )
