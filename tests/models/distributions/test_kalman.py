import numpy as np
import pytest

from tests import simulate
from uabt.data.windows import Windows
from uabt.models.distributions.draws import Stream, antithetic_normals
from uabt.models.distributions.kalman import filter_states, kalman_models
from uabt.models.fits import AR, COLUMNS, STATUS, Fits, Status
from uabt.models.likelihood import filter_variances

WINDOW, DAYS = 50, 40


@pytest.fixture
def windows():
    changes = simulate.garch_changes(WINDOW + DAYS - 1)
    return Windows(changes, np.zeros_like(changes), np.ones(DAYS), WINDOW)


@pytest.fixture
def fits():
    table = np.zeros((DAYS, len(COLUMNS)))
    table[:, :5] = [0.0, 0.0, 1e-5, 0.0, 0.8]
    table[:, AR] = np.random.default_rng(0).normal(0, 0.2, DAYS)
    return Fits(table)


def test_the_filter_equals_gaussian_conditioning_on_all_observations(windows, fits):
    noise = 1 / (WINDOW - 1)
    steps = np.arange(DAYS)
    prior = 1e4 + 2 * noise / WINDOW * np.minimum.outer(steps, steps)
    gain = np.linalg.solve(prior + noise * np.eye(DAYS), prior[-1])
    states = filter_states(windows, fits)
    assert states.mean[-1, AR] == pytest.approx(gain @ fits.table[:, AR], rel=1e-4)
    posterior = prior[-1, -1] - gain @ prior[-1]
    assert states.deviation[-1, AR] ** 2 == pytest.approx(posterior + noise, rel=1e-5)


def test_estimates_on_a_bound_are_floored_before_the_logarithm(windows, fits):
    assert filter_states(windows, fits).parameters_at(0)[-1, 2:] == pytest.approx([1e-5, 0.01, 0.8])


def test_a_guarded_day_is_no_observation(windows, fits):
    fits.table[20, [AR, STATUS]] = 99, Status.FALLBACK
    states = filter_states(windows, fits)
    assert states.mean[20, AR] == states.mean[19, AR]
    assert states.deviation[20, AR] > states.deviation[19, AR]


def test_each_model_is_the_rescaled_recursion_of_its_draw(windows, fits):
    states, past = filter_states(windows, fits), windows.take(slice(-1, None))
    models = kalman_models(past, states.mean[-1:], states.deviation[-1:], models=22, seed=3)

    draws = antithetic_normals(22, 5, seed=3, stream=Stream.KALMAN)
    drawn = states.mean[-1] + states.deviation[-1] * draws
    drawn[:, 2:] = np.exp(drawn[:, 2:])
    assert (drawn[:, 3:].sum(axis=1) > 1).any()
    drawn[:, 3:] /= np.maximum(drawn[:, 3:].sum(axis=1, keepdims=True), 1)
    residuals, variances = filter_variances(np.repeat(past, 22, axis=0), drawn)
    expected = variances[:, -1] * (residuals**2 / variances[:, :-1]).mean(axis=1)
    np.testing.assert_allclose(models.variance[0], expected, rtol=1e-10)
    np.testing.assert_allclose(models.mean[0], drawn[:, 0] + drawn[:, 1] * past[0, -1], rtol=1e-10)
