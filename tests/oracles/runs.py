"""The few runs that all the oracles share. Between them they use every term of trading."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import uabt
from tests import simulate

SMALL = {"window": 60, "models": 100, "workers": 1}


@cache
def costly():
    """An edge, on a rolling hedge, with every cost and a cap that binds on some days."""
    terms = {"cost_bps": 2.5, "borrow_bps": 200, "max_leverage": 60, "capital": 250_000}
    prices = simulate.pair(400, ar=-0.3, seed=1)
    return uabt.backtest(prices, hedge_ratio="rolling", alpha=0.5, seed=3, **terms, **SMALL)


@cache
def losing():
    """No edge, weekly and late. A jump against the plug-in takes more than its capital."""
    changes = simulate.garch_changes(220, ar=0.1, seed=5)
    changes[150:154] = 0.02, 0.02, 0.02, -0.12
    prices = simulate.pair_with_spread(changes)
    prices.index = pd.date_range("2001-01-05", periods=len(prices), freq="W-FRI")
    terms = {"spread": "log", "hedge_ratio": "rolling", "lag": 2, "risk_aversion": 0.5}
    return uabt.backtest(prices, alpha=0.8, cost_bps=1, **terms, **SMALL)


@cache
def sweep():
    """In shares. The edge begins after level ``auto`` has seen a year, so that it switches."""
    changes = simulate.garch_changes(520, ar=0, seed=1) + np.where(np.arange(520) < 280, 0, 0.008)
    terms = {"spread": "price", "hedge_ratio": 0.7, "lag": 1, "cost_bps": 1, "risk_aversion": 2}
    prices = simulate.pair_with_spread(changes)
    return uabt.sweep_alpha(prices, alphas=[0.3, 0.6, 0.9], **terms, **SMALL)


each_run = pytest.mark.parametrize("run", [costly, losing, sweep], indirect=True)
