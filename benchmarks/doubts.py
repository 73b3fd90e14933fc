"""How often the verdict's doubts fall on sound input, and how often they catch bad input."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import uabt
from benchmarks import data
from benchmarks.measure import at_least, at_most, observed, show
from tests import simulate

SEEDS = 40
QUICK = {"strategies": "plug-in,calibrated", "cache": False}


def run() -> None:
    show([*_classic_pairs(), *_other_pairs(), *_planted_edges(), *_planted_faults()])


def _doubted(results: list[uabt.Result]) -> int:
    return sum(bool(result.verdict["doubts"]) for result in results)


def _classic_pairs() -> list[list[str]]:
    pairs = [data.prices_of(pair) for pair in data.CLASSIC_PAIRS]
    fitted = [uabt.backtest(prices, **QUICK) for prices in pairs]
    spreads = [prices.dropna().pct_change() @ [1, -1] for prices in pairs]

    def supplied(shift: int) -> list[uabt.Result]:
        return [
            _with_forecasts(prices, 0.3 * spread.rolling(window).mean().shift(shift))
            for prices, spread in zip(pairs, spreads, strict=True)
            for window in (5, 20, 60)
        ]

    led = sum(any("seems to lead" in warning for warning in r.warnings) for r in fitted)
    statuses = pd.concat([result.forecasts["status"] for result in fitted])
    honest, leaking, count = supplied(1), supplied(0), 3 * len(pairs)
    return [
        at_most(f"Classic pairs denied a claim, of {len(pairs)}", _doubted(fitted), 0, "d"),
        observed("Classic pairs warned of a lead", led, "d"),
        observed(
            f"Their days without a position for a still leg or rounding, of {len(statuses):,}",
            statuses.isin(["stale", "rounding"]).sum(),
            "d",
        ),
        at_most(f"Shifted rolling means denied a claim, of {count}", _doubted(honest), 0, "d"),
        at_least(f"Unshifted ones denied a claim, of {count}", _doubted(leaking), count, "d"),
    ]


def _other_pairs() -> list[list[str]]:
    """Pairs that had no part in setting the thresholds."""
    if data.REAL is None:
        return []
    prices = data.panel("us_569_prices")
    tickers = np.random.default_rng(0).permutation(prices.columns[prices.count() > 1000])
    pairs = list(zip(tickers[::2], tickers[1::2], strict=False))
    rows = uabt.scan_pairs(prices, pairs=pairs, model="gaussian", strategies="plug-in").summary
    ran = rows[rows["status"] == "ok"]
    what = f"Random S&P 500 pairs denied a claim, of {len(ran)}"
    return [observed(what, ran["doubt"].ne("").sum(), "d")]


def _planted_edges() -> list[list[str]]:
    def reversal(seed: int) -> uabt.Result:
        return uabt.backtest(simulate.pair(1501, ar=-0.3, seed=seed).round(2), **QUICK)

    def news(seed: int) -> uabt.Result:
        known, surprise = np.random.default_rng(seed).normal(0, 0.01, (2, 1500))
        prices = simulate.pair_with_spread(0.25 * known + surprise, seed=seed)
        return _with_forecasts(prices, pd.Series(0.25 * known, prices.index[1:]))

    edges = {"Reversals": reversal, "Forecasts from outside news": news}
    found = {name: list(map(edge, range(SEEDS))) for name, edge in edges.items()}
    return [
        at_least(
            f"{name} that beat flat, of {SEEDS}",
            sum(result.verdict["beats_flat"] for result in results),
            0.9 * SEEDS,
            "d",
        )
        for name, results in found.items()
    ]


def _planted_faults() -> list[list[str]]:
    faults = {
        "Legs a row apart": lambda p: p.assign(BBB=p["BBB"].shift(-1)),
        "Copies rounded to cents": lambda p: p.assign(BBB=p["AAA"] / 3).round(2),
    }
    noise = [simulate.pair(1501, ar=0, seed=seed) for seed in range(SEEDS)]
    return [
        at_most(
            f"{name} that beat flat, of {SEEDS}",
            sum(uabt.backtest(fault(p), **QUICK).verdict["beats_flat"] for p in noise),
            0,
            "d",
        )
        for name, fault in faults.items()
    ]


def _with_forecasts(prices: pd.DataFrame, mean: pd.Series) -> uabt.Result:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "forecasts.csv")
        pd.DataFrame({"mean": mean, "variance": 2e-4}).dropna().to_csv(path)
        return uabt.backtest(prices, forecasts=path, **QUICK)
