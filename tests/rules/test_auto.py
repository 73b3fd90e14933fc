import numpy as np
import pytest

import uabt
from tests import simulate
from uabt.rules.sized.self_calibration import best_so_far


@pytest.mark.parametrize("lag", [0, 2])
def test_auto_follows_the_best_record_known_at_the_decision_and_pays_to_switch(lag):
    # A drift, unlike an AR coefficient, is still there when the trade comes late.
    drift = np.where(np.arange(900) < 420, 0, 0.005)
    prices = simulate.pair_with_spread(simulate.garch_changes(900, ar=0, seed=1) + drift)
    result = uabt.sweep_alpha(prices, alphas=[0.9, 0.2, 0.5], cost_bps=1, lag=lag, models=200)
    candidates = ["flat", *(f"kalman-cvar:{alpha}" for alpha in (0.2, 0.5, 0.9))]
    auto, followed = result.positions["kalman-cvar:auto"], set()
    assert not auto[: 252 + lag].any()
    for row in range(252 + lag, len(auto)):
        known = result.pnl[candidates][: row - lag]
        best = candidates[uabt.Entropic(0.87)(known, axis=0).argmax()]
        assert auto.iloc[row] == result.positions[best].iloc[row]
        followed.add(best)
    assert len(followed) > 1
    row = result.summary.loc["kalman-cvar:auto"]
    assert row["annual_costs"] == pytest.approx(1e-4 * row["turnover"])


def test_ties_go_to_the_more_cautious():
    flat, gain = np.zeros(300), np.full(300, 0.01)
    assert best_so_far([flat, flat], aversion=1)[-1] == 0
    assert best_so_far([flat, gain, gain], aversion=1)[[251, 252]].tolist() == [0, 1]
