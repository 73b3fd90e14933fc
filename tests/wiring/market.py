"""A small market, and runs on it. The oracles beside it hold on constant capital."""

import numpy as np
import pandas as pd

import uabt
from tests import simulate
from tests.compatibility.pinned_0_2 import AS_RELEASED

ROWS = 380
PRICES = simulate.universe(4, ROWS) * np.exp(np.outer(range(ROWS), [8e-4, 8e-4, 8e-4, -3e-3]))
MONTHS = PRICES.index[~PRICES.index.to_period("M").duplicated()]
BETS = {
    "long": pd.DataFrame({"T0": 0.4, "T1": 0.4}, MONTHS),
    "hedged": pd.DataFrame({"T2": 0.5, "T3": -0.5}, MONTHS),
}


def allocate(prices=PRICES, **options):
    return uabt.allocate(prices, **AS_RELEASED | {"strategies": "plug-in", "workers": 1} | options)


def book(prices=PRICES, **options):
    bets = {} if options.keys() & {"scores", "signals", "pairs"} else {"weights": BETS}
    usual = bets | {"strategies": "plug-in", "workers": 1}
    return uabt.book(prices, **AS_RELEASED | usual | options)
