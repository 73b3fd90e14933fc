import itertools

import numpy as np
import pytest
from scipy.special import softmax
from scipy.stats import multivariate_normal

from tests.sizing.portfolio import panels
from uabt.sizing.portfolio.inverses import LARGEST_IN_LANES, inverses
from uabt.sizing.portfolio.pooled import pooled


def mixture(estimates, prior_sharpe, priors):
    """The yearly posterior, from each Gaussian prior in turn."""
    correlation, periods, size = estimates.correlation, estimates.periods, len(estimates.bets)
    sharpe, error = estimates.sharpe * np.sqrt(periods), estimates.error * periods
    square = correlation @ correlation
    families = [
        (correlation @ np.ones(size), square * size / np.trace(square)),
        (np.ones(size), np.eye(size)),
        (1 / estimates.volatility, np.eye(size)),
    ][:priors]
    likelihoods, means, covariances = [], [], []
    for (d, deviations), tau in itertools.product(families, [0, 0.1, 0.2, 0.4, 0.8]):
        d = d / np.sqrt(d @ np.linalg.solve(correlation, d))
        centre, spread = prior_sharpe * d, 0.3**2 * np.outer(d, d) + tau**2 * deviations
        gain = spread @ np.linalg.inv(spread + error)
        likelihoods.append(multivariate_normal(centre, spread + error).logpdf(sharpe))
        means.append(centre + gain @ (sharpe - centre))
        covariances.append(spread - gain @ spread)
    chances, means = softmax(likelihoods), np.array(means)
    mean = chances @ means
    between = (means - mean).T * chances @ (means - mean)
    return mean, np.tensordot(chances, covariances, 1) + between


@pytest.mark.parametrize("priors", [2, 3])
@pytest.mark.parametrize("prior_sharpe", [0.0, 0.5])
@pytest.mark.parametrize(("rows", "bets"), [(180, 1), (60, 4), (180, 10), (40, 50)])
def test_the_belief_has_the_moments_of_the_mixture(rows, bets, prior_sharpe, priors):
    estimates = panels.estimates(panels.returns(rows, bets, ragged=bets > 4))
    belief = pooled(estimates, prior_sharpe=prior_sharpe, minimum_variance=priors == 3)
    mean, covariance = mixture(estimates, prior_sharpe, priors)
    np.testing.assert_allclose(belief.mean * np.sqrt(12), mean, atol=1e-10)
    np.testing.assert_allclose(belief.covariance * 12, covariance, atol=1e-10)


def test_pooling_discounts_what_noise_alone_suggests():
    estimates = panels.estimates(np.random.default_rng(0).normal(0, 0.03, (240, 50)))
    assert np.linalg.norm(pooled(estimates).mean) < np.linalg.norm(estimates.sharpe) / 4


@pytest.mark.parametrize("size", [1, 3, 4, 5, 21, LARGEST_IN_LANES + 1])
def test_eight_inverses_agree_with_numpy(size):
    random = np.random.default_rng(size)
    base, matrix = (root @ root.T for root in random.normal(size=(2, size, 2 * size)))
    scales, ridges, weights = random.random((3, 8))
    vectors = random.normal(size=(3, size))
    matrices = base + scales[:, None, None] * matrix + ridges[:, None, None] * np.eye(size)
    found, exact = inverses(base, matrix, scales, ridges, vectors), np.linalg.inv(matrices)
    np.testing.assert_allclose(found.solved, vectors @ exact, atol=1e-12)
    np.testing.assert_allclose(found.log_determinants, np.linalg.slogdet(matrices)[1])
    np.testing.assert_allclose(found.weighted_sum(weights), exact.T @ weights, atol=1e-12)


@pytest.mark.parametrize("size", [5, LARGEST_IN_LANES + 1])
def test_only_a_matrix_that_is_not_definite_gives_nan(size):
    scales = np.array([-2.0, *range(7)])
    found = inverses(np.eye(size), np.eye(size), scales, np.zeros(8), np.ones((2, size)))
    np.testing.assert_allclose(found.solved[:, 0, 0], [np.nan, *(1 / (1 + scales[1:]))])
    assert np.isnan(found.weighted_sum(np.ones(8))).all()
