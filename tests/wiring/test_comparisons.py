"""What a comparison takes from its runs: their lag, and the size of a pair's benchmark."""

import numpy as np
import pandas as pd
import pytest

import uabt
from tests import simulate
from tests.wiring.market import PRICES, book


@pytest.mark.parametrize("lag", [0, 3])
def test_the_best_so_far_is_held_only_after_the_runs_lag(lag):
    steady = PRICES * np.exp(0.002 * np.arange(len(PRICES)))[:, None]
    run = book(
        steady, weights=pd.DataFrame({"T0": 0.2}, PRICES.index), strategies="as-given", lag=lag
    )
    held = uabt.compare({"mine": run}, workers=1).tables["walk_forward"]["held"]
    picked = held.index.searchsorted(held.index[0] + pd.Timedelta(days=365))
    waiting = picked + 1 + lag
    assert held.tolist() == ["flat"] * waiting + ["mine: as-given"] * (len(held) - waiting)


def held_pair(**options):
    prices = simulate.pair_with_spread(simulate.garch_changes(300, ar=-0.25) + 0.001)
    method = {"model": "gaussian", "window": 60, "strategies": "plug-in,subsample-cvar:0.5"}
    return uabt.backtest(prices, benchmark="hold", workers=1, **method | options)


def test_holding_a_pair_is_shown_at_the_volatility_of_the_leader():
    result = held_pair()
    volatility = result.pnl.std()
    assert volatility["hold"] == pytest.approx(volatility[result.verdict["leader"]])


def test_each_strategy_meets_the_held_pair_at_its_own_volatility_alone_and_in_a_comparison():
    result = held_pair()
    compared = uabt.compare({"pair": result}, workers=1).summary.set_index("strategy")
    alone = result.summary["benchmark_p_value"].dropna()
    assert len(alone) == 2
    assert compared["benchmark_p_value"][alone.index].tolist() == alone.tolist()
