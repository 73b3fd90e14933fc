"""The ledger against vectorbt, for its answers and its speed, and a very wide book end to end."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import at_least, at_most, median_seconds, observed, peak_megabytes, show
from tests import simulate
from uabt.data.panel import Panel
from uabt.ledger.costs.trading import TradingCost
from uabt.ledger.ledger import Ledger, Terms
from uabt.rules.given_weights import Given
from uabt.store.csv_tables import csv_chunks

THIRTY_YEARS = 7560


def run() -> None:
    show([*_against_vectorbt(), *_end_to_end()])


def _daily_book(assets: int, days: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    prices = simulate.universe(assets, days)
    weights = np.random.default_rng(1).normal(0, 1 / assets, prices.shape)
    return prices, pd.DataFrame(weights, prices.index, prices.columns)


def _against_vectorbt() -> list[list[str]]:
    import vectorbt

    prices, weights = _daily_book(500, 2520)
    panel = Panel.of(prices)
    ledger = Ledger(panel, Terms([TradingCost(5)], compound=True))
    targets = Given(weights, "weights").on(panel)

    def theirs() -> vectorbt.Portfolio:
        shared = {"cash_sharing": True, "group_by": True, "init_cash": 1.0, "min_size": 1e-300}
        return vectorbt.Portfolio.from_orders(
            prices, weights, size_type="targetpercent", fees=5e-4, **shared
        )

    own, peer = median_seconds(lambda: ledger.run(targets), theirs)
    # vectorbt charges a trade on its own row, and uabt on the next.
    account = ledger.run(targets)
    worth = account.base[:-1] * (1 - account.trade_costs)
    gap = np.abs(theirs().value().to_numpy()[:-1] / worth - 1).max()
    return [
        observed("Booking by uabt, nanoseconds an asset-day", 1e9 * own / prices.size),
        observed("Booking by vectorbt, nanoseconds", 1e9 * peer / prices.size, ".0f"),
        at_least("Times faster than vectorbt's `from_orders`", peer / own, 20, ".0f"),
        at_most("Largest relative gap between their values", gap, 1e-9, ".0e"),
    ]


def _end_to_end() -> list[list[str]]:
    seconds = []
    for assets in (300, 300, 3000):
        with tempfile.TemporaryDirectory() as folder:
            files = [Path(folder, f"{name}.csv") for name in ("prices", "weights")]
            for path, table in zip(files, _daily_book(assets, THIRTY_YEARS), strict=True):
                with path.open("wb") as file:
                    file.writelines(csv_chunks(table))
            start = time.perf_counter()
            line = ["book", "--strategies=flat,as-given"]
            memory = peak_megabytes(*line, *(f"--{path.stem}={path}" for path in files))
            seconds.append(time.perf_counter() - start)
    return [
        observed("Daily weights on 3,000 assets for 30 years, seconds", seconds[2], ".0f"),
        at_most("Peak MB", memory, 3000, ",.0f"),
        at_most("In runs of 300 assets", seconds[2] / seconds[1], 12),
    ]
