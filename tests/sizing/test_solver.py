import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize_scalar
from scipy.special import logsumexp

from uabt import CVaR, Entropic
from uabt.sizing.ensemble import Ensemble
from uabt.sizing.gaussian import kappa
from uabt.sizing.solver import solve

AVERSION = 0.87
MEASURES = [CVaR(0), CVaR(0.137), CVaR(0.5), CVaR(1), Entropic(0), Entropic(0.87), Entropic(300)]


def random_ensemble(kind, days=12, seed=0):
    rng = np.random.default_rng(seed)
    mean = rng.normal(0, 0.004, (days, 1)) + rng.normal(0, 0.002, (days, 60))
    variance = 1e-4 * rng.lognormal(0, 0.7, (days, 60))
    if kind == "gaussians":
        return Ensemble.of_gaussians(mean, variance)
    if kind == "mixtures":
        return Ensemble(mean, variance, rng.integers(60, size=(40, 3)))
    return Ensemble.of_scenarios(
        mean + rng.normal(0, 0.01, (days, 60)), rng.integers(60, size=(40, 30))
    )


def objective(ensemble, day, measure, position):
    x = AVERSION * position
    exponents = (-x * ensemble.mean[day] + x**2 * ensemble.variance[day] / 2)[ensemble.members]
    return measure(-logsumexp(exponents, axis=1, b=1 / exponents.shape[1]) / AVERSION)


@pytest.mark.parametrize("kind", ["gaussians", "mixtures", "scenarios"])
def test_it_matches_brute_force(kind):
    ensemble = random_ensemble(kind)
    positions = solve(ensemble, MEASURES, aversion=AVERSION, limit=np.full(12, 150.0))
    assert (positions == 0).any()
    assert (positions > 0).any()
    assert (positions < 0).any()
    for (day, column), position in np.ndenumerate(positions):

        def loss(a, day=day, column=column):
            return -objective(ensemble, day, MEASURES[column], a)

        brute = minimize_scalar(loss, bounds=(-150, 150), options={"xatol": 1e-9})
        assert loss(position) <= brute.fun + 1e-12
        assert position == pytest.approx(brute.x, abs=1e-4)


@pytest.mark.parametrize("mean", [-0.004, 0.0005, 0.002])
def test_an_uncertain_gaussian_mean_gives_the_closed_forms(mean):
    variance, size = 1e-4, 100
    errors = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000) * np.sqrt(variance / size)
    ensemble = Ensemble.of_gaussians(mean + errors[None], np.full((1, 20_000), variance))
    cvar, entropic = solve(ensemble, [CVaR(0.15), Entropic(50)], aversion=AVERSION)[0]
    excess = max(abs(mean) - kappa(0.15) * np.sqrt(variance / size), 0)
    assert cvar == pytest.approx(np.sign(mean) * excess / (AVERSION * variance), rel=1e-3)
    assert entropic == pytest.approx(mean / (variance * (AVERSION + 50 / size)), rel=2e-3)


def test_the_entropic_measure_at_the_inner_aversion_is_the_mixture():
    models = random_ensemble("gaussians")
    pooled = Ensemble(models.mean, models.variance, np.arange(60)[None])
    np.testing.assert_allclose(
        solve(models, [Entropic(AVERSION)], aversion=AVERSION),
        solve(pooled, [CVaR(1)], aversion=AVERSION),
        rtol=1e-9,
    )


@pytest.mark.parametrize("kind", ["gaussians", "scenarios"])
def test_a_huge_aversion_is_the_worst_case(kind):
    measures = [Entropic(1e9), CVaR(0)]
    positions = solve(
        random_ensemble(kind, days=60), measures, aversion=AVERSION, limit=np.full(60, 150.0)
    )
    assert positions[:, 1].any()
    np.testing.assert_allclose(*positions.T, atol=1e-3)


def test_identical_models_give_the_plug_in_under_every_measure():
    ensemble = Ensemble.of_gaussians(np.full((1, 9), 0.001), np.full((1, 9), 1e-4))
    np.testing.assert_allclose(solve(ensemble, MEASURES, aversion=2.0), 5.0)


def test_a_sure_gain_stops_at_the_limit():
    ensemble = Ensemble.of_scenarios(-np.array([[1.0, 2.0, 3.0]]), np.array([[0, 1], [2, 2]]))
    np.testing.assert_allclose(solve(ensemble, MEASURES, aversion=1.0, limit=np.array([7.0])), -7)
