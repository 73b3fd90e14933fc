import numpy as np
import pytest
import statsmodels.api as sm
from arch import arch_model
from scipy.optimize import minimize_scalar

import uabt
from tests import simulate
from uabt.commands.settings.spellings import MODEL_NAMES
from uabt.models.built_in import MODELS


@pytest.fixture
def last_day():
    """A model's only forecast, with its position and the window that it saw."""

    def run(model, changes, engine="fast"):
        prices = simulate.pair_with_spread(np.append(changes, 0.0))
        options = {"model": model, "engine": engine, "window": len(changes)}
        result = uabt.backtest(prices, strategies="plug-in", **options)
        return result.forecasts.iloc[0], result.positions.iloc[0, 0]

    return run


def test_the_settings_offer_every_model():
    assert set(MODEL_NAMES) == set(MODELS)


@pytest.mark.parametrize(
    ("model", "specification"),
    [("gjr", {"o": 1}), ("egarch", {"vol": "egarch", "o": 1}), ("garch-t", {"dist": "t"})],
)
@pytest.mark.parametrize("engine", ["fast", "arch"])
def test_archs_relatives_forecast_as_arch_does(last_day, model, specification, engine):
    window = simulate.garch_changes(600, arch=0.15, garch=0.7, seed=3)
    window[-1] = -0.02
    forecast, _ = last_day(model, window, engine)
    oracle = arch_model(100 * window, mean="ar", lags=1, **specification).fit(disp="off").forecast()
    assert forecast["mean"] == pytest.approx(oracle.mean.iloc[-1, 0] / 100, rel=1e-2)
    assert forecast["variance"] == pytest.approx(oracle.variance.iloc[-1, 0] / 1e4, rel=1e-2)


def test_gaussian_takes_the_windows_moments(last_day):
    window = simulate.garch_changes(150, ar=0.6)
    forecast, _ = last_day("gaussian", window)
    assert (forecast["mean"], forecast["variance"]) == pytest.approx((window.mean(), window.var()))


def test_empirical_maximises_the_utility_of_the_window_itself(last_day):
    window = 0.012 - np.random.default_rng(0).exponential(0.01, 150)
    _, position = last_day("empirical", window)
    best = minimize_scalar(lambda a: -uabt.Entropic(0.87)(a * window), bounds=(-99, 99)).x
    assert position == pytest.approx(best, rel=1e-5)
    assert position < 0.95 * last_day("gaussian", window)[1]


def test_error_correction_is_least_squares_on_the_last_change_and_the_level(last_day):
    level = simulate.garch_changes(201, ar=0.8) + 5
    window = np.diff(level)
    regressors = sm.add_constant(np.column_stack([window, level[1:]]))
    oracle = sm.OLS(window[1:], regressors[:-1]).fit()
    forecast, _ = last_day("error-correction", window)
    assert forecast["mean"] == pytest.approx(regressors[-1] @ oracle.params)
    garch = arch_model(100 * oracle.resid, mean="zero").fit(disp="off")
    assert forecast["variance"] == pytest.approx(
        garch.forecast().variance.iloc[-1, 0] / 1e4, rel=0.05
    )
    assert forecast["loglik"] == pytest.approx(garch.loglikelihood + 199 * np.log(100), abs=0.2)


@pytest.mark.parametrize("model", ["gjr", "gaussian", "empirical", "error-correction"])
def test_stale_prices_give_no_position_under_any_model(model):
    changes = simulate.garch_changes(75)
    changes[40:] = 0
    options = {
        "model": model,
        "window": 30,
        "strategies": "plug-in,bootstrap-mixture",
        "workers": 1,
    }
    result = uabt.backtest(simulate.pair_with_spread(changes), **options)
    assert result.positions[:10].any(axis=None)
    assert not result.positions[20:].any(axis=None)


def test_kalman_is_left_out_of_the_defaults_without_garch(prices):
    for run in (uabt.backtest, uabt.sweep_alpha):
        labels = run(prices, model="gaussian").summary.index
        assert "calibrated" in labels
        assert not labels.str.startswith("kalman").any()
