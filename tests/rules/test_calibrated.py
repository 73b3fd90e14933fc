import numpy as np
import pytest
from scipy import stats

import uabt
from tests import simulate
from uabt.rules.sized.self_calibration import trust


@pytest.mark.parametrize(
    ("label", "alpha", "lag"), [("calibrated", 0.5, 0), ("calibrated:0.9", 0.9, 1)]
)
def test_it_holds_the_share_that_the_plug_ins_known_net_record_justifies(label, alpha, lag):
    prices = pair_with_an_edge()
    options = {"strategies": ["plug-in", label], "cost_bps": 1, "lag": lag, "alpha": 0.05}
    result = uabt.backtest(prices, **options)
    known = (0.87 * result.pnl["plug-in"]).shift(1 + lag).fillna(0)
    hurdle = stats.norm.pdf(stats.norm.ppf(alpha)) / alpha * np.sqrt((known**2).cumsum())
    share = ((known.cumsum() - hurdle) / ((known**2).cumsum() + 5)).clip(0, 1)
    assert share.max() > 0.2
    np.testing.assert_allclose(
        result.positions[label], share * result.positions["plug-in"], atol=1e-10
    )
    np.testing.assert_allclose(
        result.tables["trust"][label].shift(lag).fillna(0), share, atol=1e-12
    )


def pair_with_an_edge():
    changes = simulate.garch_changes(500, ar=-0.1, seed=2) + 0.004
    return simulate.pair_with_spread(changes)


def test_trust_converges_to_the_best_scale_of_an_overconfident_forecaster():
    rng = np.random.default_rng(0)
    edge = rng.normal(0, 0.1, 400_000)
    pnl = 2.5 * edge * (edge + rng.standard_normal(len(edge)))
    # E[g] / E[g**2], in which the edge's own kurtosis adds 3% to the second moment.
    assert trust(pnl, alpha=1, aversion=1)[-1] == pytest.approx(1 / 2.5 / 1.03, abs=0.03)


def test_the_worst_case_level_never_trusts():
    assert not trust(np.ones(50), alpha=0, aversion=1).any()


def test_it_stands_aside_where_costs_take_the_edge():
    result = uabt.backtest(simulate.pair(600, ar=-0.3), cost_bps=50, strategies="calibrated")
    assert result.tables["trust"].iloc[-200:].to_numpy().max() == 0
