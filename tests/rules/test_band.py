import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize_scalar

import uabt
from uabt.commands.backtest.backtest_settings import BacktestSettings
from uabt.commands.inputs.basket_inputs import sized_rule
from uabt.commands.settings.resolve import from_keywords
from uabt.models.distributions.kalman import filter_states, kalman_models
from uabt.models.rolling import rolling_fits
from uabt.rules.strategy import NAMES, Strategy
from uabt.runtime import Runtime

EVERY = {"strategies": NAMES, "models": 60, "alpha": 0.6}


def test_it_is_the_plain_strategy_at_no_cost_and_in_the_limit(prices):
    plain = uabt.backtest(prices, **EVERY).positions
    free = uabt.backtest(prices, cost_aware=True, **EVERY).positions
    pd.testing.assert_frame_equal(free, plain, check_exact=True)
    cheap = uabt.backtest(prices, cost_aware=True, cost_bps=1e-7, **EVERY).positions
    np.testing.assert_allclose(cheap, plain, atol=1e-4)


def test_it_lowers_turnover(prices):
    plain, aware = (
        uabt.backtest(prices, cost_bps=3, cost_aware=aware, **EVERY).summary["turnover"]
        for aware in (False, True)
    )
    assert (aware < plain).drop(["flat", "calibrated"]).all()


@pytest.mark.parametrize("label", ["plug-in", "kalman-cvar:0.6", "kalman-entropic:100"])
@pytest.mark.parametrize(
    ("spread", "hedge"), [("returns", 1), ("price", "rolling"), ("returns", 0)]
)
def test_each_day_matches_brute_force_from_the_real_holding(prices, label, spread, hedge):
    options = {
        "spread": spread,
        "hedge_ratio": hedge,
        "cost_bps": 4,
        "cost_aware": True,
        "models": 40,
    }
    settings = from_keywords(BacktestSettings, options | {"strategies": label})
    run = sized_rule(prices[:200], settings, Runtime())
    fits = rolling_fits(run.spread.windows, engine="fast", runtime=Runtime())
    strategy, states = Strategy.parse(label), filter_states(run.spread.windows, fits)
    positions = run.positions(run.run().accounts)[label]
    means, variances = fits.mean[:, None], fits.variance[:, None]
    measure = uabt.Entropic(100) if "entropic" in label else uabt.CVaR(0.6)
    if strategy.distribution:
        past = run.spread.windows.take(slice(None))
        models = kalman_models(past, states.mean, states.deviation, models=40, seed=0)
        means, variances = models.mean, models.variance

    closes, shares, in_band = prices[150:200].to_numpy(), np.zeros(2), 0
    for day, position in enumerate(positions):
        legs = np.array([1, -run.spread.hedge[day]]) / (1 if spread == "price" else closes[day])

        def loss(a, day=day, legs=legs, shares=shares):
            utility = measure(a * means[day] - 0.87 / 2 * a**2 * variances[day])
            return 0.0004 * np.abs(a * legs - shares) @ closes[day] - utility

        brute = minimize_scalar(loss, bounds=(-300, 300), options={"xatol": 1e-10})
        assert position == pytest.approx(brute.x, abs=1e-5)
        in_band += np.isclose(position * legs, shares, rtol=1e-12, atol=0)[legs != 0].any()
        shares = position * legs
    assert 0 < in_band < len(positions)
