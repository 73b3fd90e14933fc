"""`uabt allocate` on real panels, beside published figures and other rules, and on noise."""

import warnings

import numpy as np
import pandas as pd

import uabt
from benchmarks import data, peers
from benchmarks.measure import at_most, show
from tests import simulate

STARTS = {
    "industries_10": "1963-07-31",
    "industries_30": "1963-07-31",
    "size_value_25": "1963-07-31",
    "factors_6": "1968-07-11",
    "anomalies_50": "1968-07-31",
    "ftse_64": "2004-11-24",
    "sp100_74": "2005-01-05",
    "futures_39": "1985-02-07",
    "sector_etfs": "2003-12-22",
    "mixed_etfs": "2007-08-03",
}
OWN = ["equal", "plug-in", "subsample-cvar:0.15", "pooled-mixture", "pooled-cvar:0.5"]
PEERS = {"skfolio": peers.uncertainty_set, "Kan-Zhou": peers.three_funds}
DEMIGUEL = {"demiguel_sectors": (0.1876, 0.0820), "demiguel_factors": (0.2240, 0.2493)}
NOISE_RUNS = 200


def run() -> None:
    if data.REAL:
        show(_demiguel(), ["Monthly Sharpe ratio", "Measured", "Published"])
        print("\nGain after risk in % a year, at 10 bp:\n")
        show(map(_utilities, STARTS), ["Panel", *OWN, *PEERS])
        print("\npooled-cvar:0.5 without and with --cost-aware:\n")
        show(map(_cost_aware, STARTS), ["Panel", "Turnover", "With", "Gain", "With"])
    else:
        print("The real panels are skipped: UABT_REAL_DATA is not set.")
    print()
    show(_noise())


def _demiguel() -> list[list[str]]:
    textbook = {"window": 120, "covariance": "sample", "cost_bps": 0, "max_leverage": "none"}
    rows = []
    for name, published in DEMIGUEL.items():
        result = uabt.allocate(
            returns=data.panel(name), strategies="equal,min-variance", **textbook
        )
        monthly = result.summary["sharpe"] / 12**0.5
        for (label, sharpe), theirs in zip(monthly.items(), published, strict=True):
            rows.append([f"{name}, {label}", f"{sharpe:.4f}", f"{theirs:.4f}"])
    return rows


def _utilities(name: str) -> list[str]:
    returns, terms = data.panel(name), {"start": STARTS[name], "cost_bps": 10}
    own = uabt.allocate(returns=returns, strategies=OWN, **terms)
    utilities = list(own.summary["annual_utility"])
    for rule in PEERS.values():
        with warnings.catch_warnings(action="ignore"):
            weights = peers.walk_forward(rule, returns, own.weights["equal"].index)
        given = {"weights": weights, "strategies": "as-given", "max_leverage": peers.LEVERAGE}
        booked = uabt.book(returns=returns, risk_aversion=peers.AVERSION, **given, **terms)
        assert booked.pnl.index.equals(own.pnl.index)
        utilities.append(booked.summary["annual_utility"].item())
    return [name, *(f"{100 * utility:.2f}" for utility in utilities)]


def _cost_aware(name: str) -> list[str]:
    options = {"returns": data.panel(name), "start": STARTS[name], "cost_bps": 10}
    rows = pd.DataFrame(
        uabt.allocate(strategies="pooled-cvar", cost_aware=aware, **options).summary.iloc[0]
        for aware in (False, True)
    )
    return [name, *(f"{x:.2f}" for x in (*rows["turnover"], *100 * rows["annual_utility"]))]


def _noise() -> list[list[str]]:
    """Ten random walks with no drift and no costs, which is the hardest case for the test."""
    verdicts = [
        uabt.allocate(simulate.universe(10, 1260, seed=seed), cost_bps=0).verdict
        for seed in range(NOISE_RUNS)
    ]
    return [
        at_most(
            f"Noise that beats {rival}, % of {NOISE_RUNS} runs",
            100 * np.mean([verdict[key] for verdict in verdicts]),
            5,
        )
        for rival, key in (("flat", "beats_flat"), ("equal", "beats_benchmark"))
    ]
