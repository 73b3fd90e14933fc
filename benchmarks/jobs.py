"""Each whole command on ten assets and twenty years, beside the paper's backtest."""

import tempfile
import warnings
from pathlib import Path

import uabt
from benchmarks import data
from benchmarks.measure import at_most, command, median_seconds, observed, show

TICKERS = ["AAPL", "CVX", "GE", "HD", "JNJ", "JPM", "KO", "MSFT", "PG", "WMT"]


def run() -> None:
    with warnings.catch_warnings(action="ignore"):
        prices = uabt.load_prices(TICKERS, source="sample", start="2003-01-01")
    with tempfile.TemporaryDirectory() as folder:
        closes, weights, returns, saved = (
            Path(folder, name) for name in ("p.csv", "w.csv", "r.csv", "run")
        )
        prices.to_csv(closes)
        (prices.pct_change(252) > 0).div(10).to_csv(weights)
        prices.pct_change()[1:].to_csv(returns)
        uabt.allocate(prices, end="2022-06-30").save(saved)
        lines = {
            "allocate": [f"--prices={closes}"],
            "book": [f"--prices={closes}", f"--weights={weights}"],
            "judge": [returns, "--kind=returns", "--returns-unit=decimal"],
            "outlook": [saved],
            "orders": [saved, f"--prices={closes}", "--today=2022-12-28"],
        }
        backtest, *times = median_seconds(
            command("backtest", *data.PAPER_FLAGS, "--no-cache"),
            *(command(name, *words) for name, words in lines.items()),
        )
    show(
        [
            observed("The paper's backtest, seconds", backtest, ".2f"),
            *(
                at_most(f"`{name}`, in backtests", spent / backtest, 1, ".2f")
                for name, spent in zip(lines, times, strict=True)
            ),
        ]
    )
