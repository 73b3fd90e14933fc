"""Bounds, a full investment, turnover and a sample of models, each solver against cvxpy."""

import math
from dataclasses import replace

import cvxpy
import numpy as np
import pytest

from tests.sizing.portfolio.test_optimum import (
    BELIEF,
    ESTIMATES,
    HELD,
    SIZE,
    assert_within,
    deviation,
    oracle,
    tolerance,
)
from uabt.sizing.gaussian import kappa
from uabt.sizing.limits.limit import Constraints, Exposure
from uabt.sizing.measures import CVaR, Entropic
from uabt.sizing.portfolio.optimum import least_variance, nearest, optimum
from uabt.sizing.portfolio.pooled import Belief

__all__ = ["tolerance"]
pytestmark = pytest.mark.filterwarnings("ignore:Solution may be inaccurate")

GROUPS = [1.0 * (np.arange(SIZE) % 3 == k) for k in range(3)]
BOUNDS = (
    Exposure(GROUPS[0], 0.3, 0.4),
    Exposure(GROUPS[1], high=0.1),
    Exposure(np.eye(SIZE)[2], 0.05),
)
LIMITS = {
    "none": Constraints(),
    "bounds": Constraints(exposures=BOUNDS),
    "neutral": Constraints(max_leverage=0.5, exposures=tuple(Exposure(g, 0, 0) for g in GROUPS)),
    "invested": Constraints(max_leverage=1, invested=True),
    "turnover": Constraints(max_turnover=0.3),
    "volatility": Constraints(max_volatility=0.1, exposures=BOUNDS[:1]),
    "all": Constraints(True, 1.5, 0.25, math.inf, BOUNDS, True, max_turnover=1.0),
}


def sample(count, spread=0.15):
    models = BELIEF.mean + np.random.default_rng(count).normal(0, spread, (count, SIZE))
    return Belief(models.mean(axis=0), np.diag(models.var(axis=0)), models)


def caution(belief, measure, exposures):
    if belief.models is None:
        return exposures @ belief.mean - kappa(measure.alpha) * deviation(
            belief.covariance, exposures
        )
    gains = belief.models @ exposures
    if isinstance(measure, Entropic):
        return -cvxpy.log_sum_exp(-measure.aversion * gains) / measure.aversion
    worst = max(measure.alpha * len(belief.models), 1)
    level = cvxpy.Variable()
    return level - cvxpy.sum(cvxpy.pos(level - gains)) / worst


def further(weights, limits):
    ranges = [(e.loadings @ weights, e.low, e.high) for e in limits.linear(SIZE)]
    ranges.append((cvxpy.norm1(weights - HELD), -math.inf, limits.max_turnover))
    return [
        *(value >= low for value, low, _ in ranges if low > -math.inf),
        *(value <= high for value, _, high in ranges if high < math.inf),
    ]


def assert_met(weights, limits):
    assert_within(weights, ESTIMATES, limits)
    assert all(e.low - 1e-7 <= e.loadings @ weights <= e.high + 1e-7 for e in limits.linear(SIZE))
    assert np.abs(weights - HELD).sum() <= limits.max_turnover + 1e-7


@pytest.mark.parametrize("name", LIMITS)
@pytest.mark.parametrize(
    ("belief", "measure", "cost"),
    [
        (BELIEF, CVaR(0.5), 0),
        (sample(7), CVaR(0.5), 0),
        (sample(60), CVaR(0.15), 0.0005),
        (sample(5), CVaR(0.0), 0),
        (sample(20, 1.0), CVaR(0.1), 0),
        (sample(20), Entropic(100.0), 0),
    ],
    ids=["gaussian", "few models", "many", "the worst", "at odds", "entropic"],
)
def test_the_optimum_is_cvxpys(tolerance, name, belief, measure, cost):
    limits, weights = LIMITS[name], cvxpy.Variable(SIZE)
    objective = caution(belief, measure, cvxpy.multiply(ESTIMATES.volatility, weights))
    objective -= 1.5 * cvxpy.quad_form(weights, ESTIMATES.covariance) + cost * cvxpy.norm1(
        weights - HELD
    )
    expected = oracle(objective, weights, ESTIMATES, limits, *further(weights, limits))
    found = optimum(ESTIMATES, belief, measure, aversion=3, limits=limits, held=HELD, cost=cost)
    np.testing.assert_allclose(found.weights, expected, atol=2 * tolerance)
    assert_met(found.weights, limits)


@pytest.mark.parametrize("name", ["bounds", "all"])
def test_the_least_variance_and_the_nearest_weights_are_cvxpys(tolerance, name):
    limits, weights, equal = LIMITS[name], cvxpy.Variable(SIZE), np.full(SIZE, 1 / SIZE)
    variance, rules = cvxpy.quad_form(weights, ESTIMATES.covariance), further(weights, limits)
    expected = oracle(-variance, weights, ESTIMATES, limits, cvxpy.sum(weights) == 1, *rules)
    np.testing.assert_allclose(
        least_variance(ESTIMATES, limits, HELD).weights, expected, atol=tolerance
    )
    expected = oracle(
        -cvxpy.sum_squares(weights - equal), weights, ESTIMATES, limits, weights >= 0, *rules
    )
    np.testing.assert_allclose(nearest(equal, limits, HELD).weights, expected, atol=tolerance)


def test_turnover_gives_way_to_the_other_limits_and_no_further():
    limits = replace(LIMITS["all"], max_turnover=0.01)
    weights, loose = cvxpy.Variable(SIZE), replace(limits, max_turnover=math.inf)
    least = oracle(
        -cvxpy.norm1(weights - HELD), weights, ESTIMATES, loose, *further(weights, loose)
    )
    found = optimum(ESTIMATES, BELIEF, CVaR(0.5), aversion=3, limits=limits, held=HELD).weights
    assert np.abs(found - HELD).sum() == pytest.approx(np.abs(least - HELD).sum(), abs=1e-5)
    assert_met(found, loose)


def test_models_at_odds_hold_exactly_nothing():
    models = np.array([BELIEF.mean, -BELIEF.mean, 0.5 * BELIEF.mean])
    belief = Belief(models.mean(axis=0), np.diag(models.var(axis=0)), models)
    assert not optimum(ESTIMATES, belief, CVaR(0.3), aversion=3, limits=Constraints()).weights.any()


def test_the_fear_of_the_worst_case_still_meets_a_bound():
    found = optimum(ESTIMATES, BELIEF, CVaR(0.0), aversion=3, limits=LIMITS["bounds"]).weights
    assert_met(found, LIMITS["bounds"])


def test_a_kept_bet_is_a_bound_of_one():
    limits = Constraints(long_only=True, exposures=(Exposure(np.eye(SIZE)[0], 1.0, 1.0),))
    found = optimum(ESTIMATES, BELIEF, CVaR(0.5), aversion=3.0, limits=limits, held=HELD, cost=0)
    weights = cvxpy.Variable(SIZE, nonneg=True)
    gain = caution(BELIEF, CVaR(0.5), cvxpy.multiply(weights, ESTIMATES.volatility))
    risk = cvxpy.quad_form(weights, ESTIMATES.covariance)
    cvxpy.Problem(cvxpy.Maximize(100 * (gain - 1.5 * risk)), [weights[0] == 1]).solve()
    np.testing.assert_allclose(found.weights, weights.value, atol=1e-3)
