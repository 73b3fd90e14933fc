from dataclasses import replace

import numba
import numpy as np
import pytest
from scipy.optimize import approx_fprime, minimize

import uabt
from tests import simulate
from uabt.models import built_in as models
from uabt.models.arch_engine import fit_with_arch
from uabt.models.fast import garch
from uabt.models.fast.fit import fit_garch
from uabt.models.fits import ARCH, GARCH, LOGLIK, OMEGA
from uabt.models.likelihood import backcast, log_likelihood


def unit_windows(count, length=150):
    windows = np.array([simulate.garch_changes(length, seed=seed) for seed in range(count)])
    return windows / windows.std(axis=1, keepdims=True)


@numba.njit
def evaluate(changes, given, point):
    garch.evaluate(changes, given, point)


def evaluated(windows, parameters):
    point = np.zeros((garch.ROWS, 8))
    point[:5] = parameters.T
    evaluate(windows.T.copy(), backcast(windows)[None], point)
    return point


def test_the_gradient_is_the_plain_likelihoods():
    windows, parameters = unit_windows(8), np.tile([0.1, -0.2, 0.2, 0.15, 0.7], (8, 1))
    point = evaluated(windows, parameters)
    numeric = approx_fprime(parameters[0], lambda p: log_likelihood(windows, np.tile(p, (8, 1))))
    np.testing.assert_allclose(point[LOGLIK], log_likelihood(windows, parameters), rtol=1e-12)
    np.testing.assert_allclose(point[garch.GRADIENT :][:5].T, numeric, atol=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_a_proposal_is_the_constrained_maximum_of_its_quadratic(seed):
    rng = np.random.default_rng(seed)
    best = evaluated(unit_windows(8), np.tile([0, 0, 0.1, 0.2, 0.6], (8, 1)))
    best[garch.GRADIENT :][:5] = rng.normal(0, 150, (5, 8))
    trial = np.zeros_like(best)
    propose = numba.njit(lambda b, g, t: (garch.propose(b, 0.0, g, t), None)[1])
    propose(best, np.ones((2, 8)), trial)
    for lane in range(8):
        information = np.zeros((3, 3))
        information[np.triu_indices(3)] = best[garch.VARIANCE_INFORMATION :, lane]
        information += np.triu(information, 1).T
        start, gradient = best[OMEGA:LOGLIK, lane], best[garch.GRADIENT + OMEGA :][:3, lane]

        def loss(x, start=start, gradient=gradient, information=information):
            return ((x - start) @ information / 2 - gradient) @ (x - start) / 100

        limit = {"type": "ineq", "fun": lambda x: 1 - x[1] - x[2]}
        bounds = [(1e-8, 10), (0, 1), (0, 1)]
        oracle = minimize(loss, start, bounds=bounds, constraints=limit, tol=1e-13)
        np.testing.assert_allclose(trial[OMEGA:LOGLIK, lane], oracle.x, atol=1e-4)


@pytest.mark.parametrize("length", [20, 77, 150, 1000])
def test_fits_are_feasible_true_and_as_likely_as_archs(length):
    windows = unit_windows(30, length)
    fits, settled = fit_garch(windows)
    assert settled.all()
    assert (fits[:, OMEGA:LOGLIK] >= 0).all()
    assert (fits[:, ARCH] + fits[:, GARCH] <= 1 + 1e-12).all()
    np.testing.assert_allclose(fits[:, LOGLIK], log_likelihood(windows, fits[:, :5]), rtol=1e-11)
    assert (fits[:, LOGLIK] >= fit_with_arch(windows)[:, LOGLIK] - 1e-3).all()


def test_a_long_window_recovers_the_true_parameters():
    changes = simulate.garch_changes(10_000, ar=-0.3, arch=0.1, garch=0.8, deviation=1.0)
    assert fit_garch(changes[None])[0][0, :5] == pytest.approx([0, -0.3, 0.1, 0.1, 0.8], abs=0.04)


def test_variances_near_zero_do_not_underflow_into_a_win():
    windows = unit_windows(16)
    windows[:, 30:] = 0
    fits, _ = fit_garch(windows)
    np.testing.assert_allclose(fits[:, LOGLIK], log_likelihood(windows, fits[:, :5]), rtol=1e-8)


def test_a_fit_depends_on_neither_its_lane_nor_its_neighbours():
    windows = unit_windows(37)
    together = fit_garch(windows)[0]
    order = np.random.default_rng(0).permutation(37)
    np.testing.assert_array_equal(fit_garch(windows[order])[0], together[order])
    alone = np.concatenate([fit_garch(window[None])[0] for window in windows])
    np.testing.assert_array_equal(alone, together)


def test_arch_refits_what_the_kernel_did_not_settle():
    windows = unit_windows(3)
    fits, _ = fit_garch(windows)
    broken = fits.copy()
    broken[0] = np.nan
    broken[1, LOGLIK] += 1
    mended = models.fit_fast_then_arch(windows, lambda _: (broken.copy(), np.array([0, 0, 1]) > 0))
    np.testing.assert_array_equal(mended[0], fit_with_arch(windows[:1])[0, :-1])
    np.testing.assert_array_equal(mended[1:], broken[1:])


def test_the_audit_covers_the_largest_position(prices):
    result = uabt.backtest(prices, strategies="plug-in")
    audit = result.manifest["engine_audit"]
    assert f"{result.positions['plug-in'].abs().idxmax():%Y-%m-%d}" in audit["dates"]
    assert audit["disagreements"] == []
    assert not [warning for warning in result.warnings if "arch" in warning]


@pytest.mark.parametrize("error", [-0.5, 0.5])
def test_the_audit_warns_of_a_wrong_likelihood_and_changes_nothing(prices, monkeypatch, error):
    def faulty(windows):
        return fit_garch(windows)[0] + error * np.eye(8)[LOGLIK]

    sound = uabt.backtest(prices, strategies="plug-in")
    monkeypatch.setitem(models.MODELS, "garch", replace(models.MODELS["garch"], fit=faulty))
    result = uabt.backtest(prices, strategies="plug-in", cache=False)
    assert "arch disagrees" in result.warnings[0]
    assert result.positions.equals(sound.positions)
