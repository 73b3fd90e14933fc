"""The paper's three other studies at their default settings: time, memory and findings."""

import tempfile
import time
from pathlib import Path

import pandas as pd

import uabt
from benchmarks import data
from benchmarks.measure import at_least, at_most, observed, peak_megabytes, show


def run() -> None:
    lines = {"gaussian": ["gaussian"], "portfolio": ["portfolio"], "hedge": ["hedge"]}
    if data.REAL:
        panel = data.REAL / "data" / "sp500_2025.csv"
        lines["portfolio, S&P 500"] = ["portfolio", f"--prices={panel}", "--end=2025-05-19"]
    rows, results = [], {}
    for name, line in lines.items():
        with tempfile.TemporaryDirectory() as folder:
            start, out = time.perf_counter(), Path(folder, "run")
            memory = peak_megabytes(*line, f"--out={out}")
            rows.append(observed(f"{name}, seconds", time.perf_counter() - start, ".0f"))
            rows.append(at_most(f"{name}, peak MB", memory, 2000, ",.0f"))
            results[name] = uabt.load_run(out)
    if data.REAL:
        rows += _portfolio(results["portfolio, S&P 500"].summary)
    show(rows + _hedge(results["hedge"].summary))
    print(f"\n{results['hedge'].verdict['text']}")


def _portfolio(summary: pd.DataFrame) -> list[list[str]]:
    errors = summary.set_index(["method", "alpha", "memory"])["error"].sort_index()
    ratio = (errors["cvar-sgd"] / errors["descent"]).loc[:0.15].max()
    return [
        at_most("CVaR-SGD's error over descent's, alpha up to 0.15", ratio, 0.65, ".2f"),
        at_most("CVaR-SGD's error at memory 500", errors["cvar-sgd", :, 500].max(), 0.07, ".3f"),
    ]


def _hedge(summary: pd.DataFrame) -> list[list[str]]:
    own = summary.query("test_set == 'plug-in'").set_index("strategy")["mean"]
    averse = summary.query(
        "test_set == 'wide' and strategy == 'subsample-cvar:0.125' and size == 16"
    )
    return [
        observed("Delta hedge, P&L deviation", own["delta"], ".4f"),
        at_most("Plug-in hedge, P&L deviation", own["plug-in"], 0.012, ".4f"),
        at_least(
            "Fall in dispersion under wide, %", -100 * averse["dispersion_change"].item(), 1.5
        ),
    ]
