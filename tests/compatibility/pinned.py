"""The runs whose values are pinned, and how they are kept.

To pin another run, add it to ``RUNS`` and run this file with a released uabt on the path. It
writes only the files that are missing.
"""

import gzip
import io
import json
from functools import partial
from pathlib import Path

import pandas as pd

import uabt

FOLDER = Path(__file__).with_name("release-0.1")
MOST_ROWS = 400
VERDICT = ("beats_flat", "p_value", "leader")


def simulated(run, tickers="AAA BBB", **options):
    prices = pd.read_csv(FOLDER / "prices.csv", index_col="date", parse_dates=True)
    return run(prices[tickers.split()], **{"window": 60, "models": 100, "workers": 1} | options)


backtest = partial(simulated, uabt.backtest, start="2002-07-01")
signal = partial(simulated, uabt.next_position, capital=50_000)
FEW = "plug-in,subsample-cvar:0.6,kalman-cvar:0.5,calibrated"

RUNS = {
    "returns": partial(backtest, models=None),
    "price": partial(backtest, spread="price", hedge_ratio=0.6, strategies=FEW, cost_bps=1),
    "log": partial(backtest, spread="log", strategies=FEW, risk_aversion=3, seed=5),
    "rolling-hedge": partial(backtest, hedge_ratio="rolling", strategies=FEW, cost_bps=3),
    "lag": partial(backtest, lag=2, hedge_ratio="rolling", strategies=FEW, cost_bps=1),
    "borrow-and-cap": partial(
        backtest, borrow_bps=300, max_leverage=40, capital=1e6, strategies=FEW, cost_bps=2
    ),
    "cost-aware": partial(backtest, cost_aware=True, cost_bps=4, alpha=0.6),
    "auto": partial(
        backtest,
        start=None,
        strategies="subsample-cvar:auto,kalman-entropic:auto,calibrated:auto",
        cost_bps=1,
    ),
    "calibrated": partial(backtest, strategies="calibrated,calibrated:0.9", lag=1, borrow_bps=50),
    "bootstrap": partial(
        backtest, strategies="bootstrap-mixture,bootstrap-cvar:0.5@20,bootstrap-entropic:10"
    ),
    "refit": partial(backtest, strategies="refit-cvar:0.5", models=16),
    "error-correction": partial(backtest, model="error-correction", alpha=0.6),
    "empirical": partial(backtest, model="empirical", strategies="plug-in,subsample-cvar:0.8"),
    "no-edge": partial(backtest, tickers="CCC DDD", model="gaussian", alpha=0.8, cost_bps=2),
    "sweep": partial(
        simulated, uabt.sweep_alpha, start="2002-07-01", alphas=[0.3, 0.8], subsample_size=[10, 40]
    ),
    "scan": partial(simulated, uabt.scan_pairs, "AAA BBB CCC DDD", split="2002-01-01", cost_bps=1),
    "signal": partial(signal, holdings={"AAA": 300, "BBB": -120}, alpha=0.6),
    "signal-late": partial(signal, spread="price", hedge_ratio="rolling", lag=1, max_leverage=20),
    "signal-cost-aware": partial(
        signal,
        holdings={"AAA": 3000, "BBB": -1200},
        strategies=f"{FEW},subsample-cvar:auto",
        cost_aware=True,
        cost_bps=2,
    ),
}


def values_of(result, most_rows=MOST_ROWS):
    """A run's tables and verdict, or the like of a signal. Long tables keep evenly spaced rows."""
    if not isinstance(result, uabt.Result):
        positions = result.positions.rename_axis("strategy").to_frame("position")
        tables = {"positions": positions, "orders": result.orders}
        facts = {"as_of": str(result.as_of), "capital": result.capital, "flat": [*result.reasons]}
        return tables, facts
    tables = {name: table[:: 1 + len(table) // most_rows] for name, table in result.tables.items()}
    return tables, {key: result.verdict[key] for key in VERDICT if key in result.verdict}


def load(name, folder=FOLDER):
    saved = json.loads(gzip.decompress((folder / f"{name}.json.gz").read_bytes()))
    tables = {name: pd.read_csv(io.StringIO(text)) for name, text in saved["tables"].items()}
    return tables, saved["facts"]


def save(name, tables, facts, folder=FOLDER):
    texts = {
        name: table.to_csv(index=any(table.index.names), float_format="%.10g")
        for name, table in tables.items()
    }
    content = json.dumps({"tables": texts, "facts": facts}).encode()
    (folder / f"{name}.json.gz").write_bytes(gzip.compress(content, mtime=0))


if __name__ == "__main__":
    for name, run in RUNS.items():
        if not (FOLDER / f"{name}.json.gz").exists():
            save(name, *values_of(run()))
