import itertools
import math

import cvxpy
import numpy as np
import pytest

from tests.sizing.portfolio import panels
from uabt.sizing.gaussian import kappa
from uabt.sizing.limits.limit import Constraints
from uabt.sizing.measures import CVaR, Entropic
from uabt.sizing.portfolio import conic, multipliers
from uabt.sizing.portfolio.optimum import Solution, least_variance, optimum
from uabt.sizing.portfolio.pooled import Belief, plug_in, pooled, subsample
from uabt.studies.portfolio_problem import whiten

# cvxpy is asked for more than its usual precision, and says so where it falls just short.
pytestmark = pytest.mark.filterwarnings("ignore:Solution may be inaccurate")

ESTIMATES = panels.estimates(panels.returns(bets=12, ragged=True))
BELIEF = pooled(ESTIMATES)
SIZE = len(ESTIMATES.bets)
HELD = np.resize([0.1, 0.0, -0.1, 0.3, 0.05], SIZE)
EVERY_LIMIT = [
    Constraints(*chosen)
    for chosen in itertools.product(
        [False, True], [math.inf, 1.05], [math.inf, 0.2], [math.inf, 0.08]
    )
]


@pytest.fixture(params=["fast", "conic"])
def tolerance(request, monkeypatch):
    """Leaves one of the two solvers to work alone, and gives the error allowed in a weight."""
    monkeypatch.setattr(conic if request.param == "fast" else multipliers, "solve", lambda *_: None)
    return 2e-5 if request.param == "fast" else 1e-4


def best(estimates=ESTIMATES, belief=BELIEF, measure=None, limits=None, **more):
    limits, measure = limits or Constraints(), measure or CVaR(0.5)
    return optimum(estimates, belief, measure, aversion=3, limits=limits, **more)


def deviation(covariance, exposures):
    return cvxpy.norm(np.linalg.cholesky(covariance).T @ exposures)


def oracle(objective, weights, estimates, limits, *constraints):
    risk = deviation(estimates.covariance * estimates.periods, weights)
    bounded = [
        (-weights, 0 if limits.long_only else math.inf),
        (cvxpy.norm1(weights), limits.max_leverage),
        (cvxpy.abs(weights), limits.max_weight),
        (risk, limits.max_volatility),
    ]
    constraints = [*constraints, *(value <= most for value, most in bounded if most < math.inf)]
    problem = cvxpy.Problem(cvxpy.Maximize(100 * objective), constraints)
    problem.solve("CLARABEL", tol_gap_abs=1e-10, tol_gap_rel=1e-10, tol_feas=1e-9)
    return weights.value


def assert_within(weights, estimates, limits):
    assert not limits.long_only or weights.min() >= 0
    assert np.abs(weights).sum() <= limits.max_leverage
    assert np.abs(weights).max() <= limits.max_weight
    assert math.sqrt(weights @ estimates.covariance @ weights * 12) <= limits.max_volatility


@pytest.mark.parametrize("cost", [0.0, 0.001])
@pytest.mark.parametrize("measure", [CVaR(0.3), Entropic(10.0)], ids=repr)
@pytest.mark.parametrize("limits", EVERY_LIMIT, ids=repr)
def test_the_optimum_is_cvxpys(limits, measure, cost, tolerance):
    weights = cvxpy.Variable(SIZE)
    exposures = cvxpy.multiply(ESTIMATES.volatility, weights)
    doubt = deviation(BELIEF.covariance, exposures)
    objective = (
        BELIEF.mean @ exposures
        - 1.5 * cvxpy.quad_form(exposures, ESTIMATES.correlation)
        - cost * cvxpy.norm1(weights - HELD)
    )
    if isinstance(measure, CVaR):
        objective -= kappa(0.3) * doubt
    else:
        objective -= 5 * cvxpy.quad_form(exposures, BELIEF.covariance)
    expected = oracle(objective, weights, ESTIMATES, limits)
    found = best(measure=measure, limits=limits, held=HELD, cost=cost).weights
    np.testing.assert_allclose(found, expected, atol=tolerance)
    assert_within(found, ESTIMATES, limits)
    assert (found[np.abs(expected) < 1e-8] == 0).all()
    untraded = np.abs(expected - HELD) < 1e-8
    assert not cost or (found[untraded] == HELD[untraded]).all()


@pytest.mark.parametrize("limits", EVERY_LIMIT[1:], ids=repr)
def test_each_limit_that_is_tested_matters(limits):
    assert np.abs(best(limits=limits).weights - best().weights).max() > 0.01


@pytest.mark.parametrize(
    "limits",
    [
        *EVERY_LIMIT,
        Constraints(max_leverage=1),
        Constraints(max_leverage=1.001),
        Constraints(max_weight=1 / SIZE),
    ],
    ids=repr,
)
def test_least_variance_is_cvxpys(limits, tolerance):
    weights = cvxpy.Variable(SIZE)
    objective = -100 * cvxpy.quad_form(weights, ESTIMATES.covariance)
    expected = oracle(objective, weights, ESTIMATES, limits, cvxpy.sum(weights) == 1)
    found = least_variance(ESTIMATES, limits)
    if expected is None:
        assert found == Solution(None, "infeasible")
    else:
        np.testing.assert_allclose(found.weights, expected, atol=tolerance)
        assert found.weights.sum() == pytest.approx(1, abs=1e-7)
        assert_within(found.weights, ESTIMATES, limits)


@pytest.mark.parametrize(
    "limits",
    [
        Constraints(max_leverage=0.9),
        Constraints(max_weight=0.05),
        Constraints(max_volatility=0.001),
    ],
)
def test_a_full_investment_can_be_infeasible(limits):
    assert least_variance(ESTIMATES, limits) == Solution(None, "infeasible")


@pytest.mark.parametrize("alpha", [1e-30, 0.01, 0.15, 0.5, 1.0])
def test_with_no_limit_the_optimum_is_the_papers_lemma(alpha, tolerance):
    values = panels.returns(60, 6)
    estimates = panels.estimates(values, window=60, sample_covariance=True)
    lemma = whiten(values.mean(axis=0), np.cov(values.T), observations=60, aversion=3)
    expected = lemma.weights(lemma.best_exposures(alpha))
    found = best(estimates, subsample(estimates), CVaR(alpha)).weights
    np.testing.assert_allclose(found, expected, atol=10 * tolerance)
    assert found.any() == (alpha > 1e-30)


def test_the_plug_in_is_the_textbook_portfolio_under_any_measure():
    mean = ESTIMATES.sharpe * ESTIMATES.volatility
    for measure in (CVaR(0.15), Entropic(100.0)):
        found = best(belief=plug_in(ESTIMATES), measure=measure).weights
        np.testing.assert_allclose(found, np.linalg.solve(3 * ESTIMATES.covariance, mean))


def test_the_worst_case_takes_no_position():
    assert best(measure=CVaR(0), held=HELD, cost=0.01).weights.tolist() == [0] * SIZE


@pytest.mark.parametrize("limits", EVERY_LIMIT, ids=repr)
def test_holding_the_optimum_leaves_nothing_to_trade(limits):
    held = best(limits=limits).weights
    np.testing.assert_array_equal(best(limits=limits, held=held, cost=1e-4).weights, held)


@pytest.mark.parametrize("limits", EVERY_LIMIT, ids=repr)
def test_the_start_does_not_change_the_answer(limits):
    cold = best(limits=limits, held=HELD, cost=0.001).weights
    for start in (HELD, -cold, cold * 1e-9, np.full(SIZE, 5.0)):
        warm = best(limits=limits, held=HELD, cost=0.001, start=start).weights
        np.testing.assert_allclose(warm, cold, atol=1e-7)


@pytest.mark.parametrize(
    "limits", [Constraints(), Constraints(True), Constraints(False, 1.1, 0.3)], ids=repr
)
def test_the_start_does_not_change_the_least_variance(limits):
    cold = least_variance(ESTIMATES, limits).weights
    for start in (cold, HELD, -cold, cold * 1e-9, np.full(SIZE, 5.0)):
        np.testing.assert_allclose(
            least_variance(ESTIMATES, limits, start).weights, cold, atol=1e-9
        )


def test_a_bets_scale_only_divides_its_weight():
    values, scale = panels.returns(ragged=True), np.array([1, 1, 1, 100, 1, 1e-4, 1, 1])
    weights = []
    for returns in (values, values * scale):
        estimates = panels.estimates(returns)
        belief = pooled(estimates, minimum_variance=False)
        weights.append(
            best(estimates, belief, limits=Constraints(True, max_volatility=0.1)).weights
        )
    assert weights[0][scale[estimates.bets] != 1].any()
    np.testing.assert_allclose(weights[1] * scale[estimates.bets], weights[0], atol=1e-7)


AWKWARD = {
    "one bet": panels.returns(bets=1),
    "all identical": panels.returns()[:, [0, 0, 0]],
    "some identical": panels.returns()[:, [0, 1, 0]],
    "opposite": panels.returns()[:, [0, 0]] * [1, -1],
    "constant": np.column_stack([panels.returns(bets=2), np.full((180, 3), [0, 0.001, 0.001])]),
    "more bets than rows": panels.returns(14, 60),
}


@pytest.mark.parametrize("values", AWKWARD.values(), ids=AWKWARD)
@pytest.mark.parametrize(
    "limits", [Constraints(), Constraints(max_leverage=2), Constraints(True, 1, 1, 0.5)]
)
def test_awkward_returns_are_solved(values, limits):
    estimates = panels.estimates(values)
    solutions = [least_variance(estimates, limits)] + [
        best(estimates, belief(estimates), measure, limits)
        for belief in (plug_in, subsample, pooled)
        for measure in (CVaR(0.5), Entropic(3.0))
    ]
    for solution in solutions:
        assert solution.status == "ok"
        assert_within(solution.weights, estimates, limits)


def test_doubt_in_one_direction_can_be_hedged_away():
    direction = 2 * ESTIMATES.sharpe + 0.1
    belief = Belief(ESTIMATES.sharpe, np.outer(direction, direction))
    inverse = np.linalg.inv(3 * ESTIMATES.correlation)
    hedge = direction @ inverse @ belief.mean / (direction @ inverse @ direction)
    expected = inverse @ (belief.mean - hedge * direction) / ESTIMATES.volatility
    np.testing.assert_allclose(best(belief=belief).weights, expected, atol=1e-5)


def test_with_no_bet_there_is_nothing_to_hold_or_to_invest_in():
    estimates = panels.estimates(panels.returns(rows=5))
    assert best(estimates, pooled(estimates)).weights.shape == (0,)
    assert least_variance(estimates, Constraints()) == Solution(None, "infeasible")


def test_a_singular_sample_covariance_is_a_status():
    estimates = panels.estimates(panels.returns(20, 30), sample_covariance=True)
    assert best(estimates, pooled(estimates)) == Solution(None, "singular")
    assert least_variance(estimates, Constraints()) == Solution(None, "singular")


def test_an_unbounded_problem_fails_with_no_guess():
    found = optimum(ESTIMATES, BELIEF, CVaR(1), aversion=0, limits=Constraints())
    assert found == Solution(None, "failed")
