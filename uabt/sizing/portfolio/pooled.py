"""Distributions of the bets' true Sharpe ratios, given their estimates."""

import math
from dataclasses import dataclass

import numpy as np

from uabt.numerics.arrays import Array, Integers
from uabt.sizing.portfolio.estimates import Estimates
from uabt.sizing.portfolio.inverses import inverses, solve

# Yearly: how uncertain the best portfolio's Sharpe ratio is, and how far a bet may stray from it.
PRIOR_DEVIATION = 0.3
DISPERSIONS = (0.0, 0.1, 0.2, 0.4, 0.8)

# Given m, the estimates have the covariance A = error + tau^2 Cov(e). The priors need nine: the
# error alone, then for each other tau one with deviations like C C and one with independent ones.
_COMMON = np.kron(np.square(DISPERSIONS[1:]), [1, 0])
_INDEPENDENT = np.kron(np.square(DISPERSIONS[1:]), [0, 1])
# Which of the nine a prior uses, by [dispersion, direction].
_WHICH = np.array([(0, 0, 0)] + [(2 * k - 1, 2 * k, 2 * k) for k in range(1, len(DISPERSIONS))])


@dataclass(frozen=True)
class Belief:
    """A Gaussian over the true Sharpe ratios per period, in the order of the estimates' bets.

    If it is a sample instead, it has the ``models``, a row each.
    """

    mean: Array
    covariance: Array
    models: Array | None = None

    def among(self, places: Integers) -> "Belief":
        models = None if self.models is None else self.models[:, places]
        return Belief(self.mean[places], self.covariance[np.ix_(places, places)], models)


def plug_in(estimates: Estimates) -> Belief:
    """The estimates are the truth."""
    return Belief(estimates.sharpe, np.zeros_like(estimates.error))


def subsample(estimates: Estimates) -> Belief:
    """The truth lies around the estimates, as far off as their error."""
    return Belief(estimates.sharpe, estimates.error)


def pooled(
    estimates: Estimates, *, prior_sharpe: float = 0.5, minimum_variance: bool = True
) -> Belief:
    """The posterior when one textbook portfolio is the best, up to deviations of unknown size.

    Yearly Sharpe ratios are ``m d + tau e``. The direction ``d`` makes inverse volatility, the
    most diversified portfolio or minimum variance the best, ``m ~ N(prior_sharpe, 0.3^2)`` is its
    Sharpe ratio, and ``tau`` is one of ``DISPERSIONS``. The result has the mean and covariance of
    the mixture of all these posteriors.

    Without ``minimum_variance`` it does not depend on the scale of any bet. Singular estimates
    have no posterior, and give NaN.
    """
    sharpe, error, periods = estimates.sharpe, estimates.error, estimates.periods
    if estimates.singular or not len(sharpe):
        return Belief(np.full_like(sharpe, np.nan), np.full_like(error, np.nan))
    directions = _directions(estimates)[: 3 if minimum_variance else 2]
    expected, prior_variance = prior_sharpe / math.sqrt(periods), PRIOR_DEVIATION**2 / periods
    surprises = sharpe - expected * directions

    vectors = np.concatenate([sharpe[None], directions])
    # Seeing the transpose, NumPy computes only half of the product.
    common = estimates.correlation.dot(estimates.correlation.T)
    scales = _COMMON * (len(sharpe) / common.trace() / periods)
    dispersed = inverses(error, common, scales, _INDEPENDENT / periods, vectors)
    undispersed, log_determinant, _ = solve(error, vectors)
    solved = np.concatenate([undispersed[None], dispersed.solved])
    log_determinants = np.concatenate([[log_determinant], dispersed.log_determinants])
    which = _WHICH[:, : len(directions)]
    along = solved[which, np.arange(1, len(vectors))]
    pulls = solved[which, 0] - expected * along

    # The uncertainty about m adds to A a matrix of rank one, which Sherman and Morrison can invert.
    inflation = 1 + prior_variance * np.vecdot(along, directions)
    revision = prior_variance / inflation * np.vecdot(along, surprises)
    pulls -= revision[..., None] * along
    deviance = np.vecdot(pulls, surprises) + log_determinants[which] + np.log(inflation)
    chances = np.exp((deviance.min() - deviance) / 2)
    chances /= chances.sum()

    # A posterior's mean is sharpe - error @ pull. The whole covariance adds up what is left given
    # m (nothing, without dispersion), the uncertainty about m, and the priors' disagreement.
    pull = chances.ravel().dot(pulls.reshape(-1, len(sharpe)))
    shares = np.bincount(which.ravel(), chances.ravel())[1:].astype(float)
    covariance = shares.sum() * error - error.dot(dispersed.weighted_sum(shares)).dot(error)
    about_m = np.sqrt(chances * prior_variance / inflation)[..., None] * along
    between = np.sqrt(chances)[..., None] * (pulls - pull)
    loadings = np.concatenate([about_m, between]).reshape(-1, len(sharpe)).dot(error)
    covariance += loadings.T.dot(loadings)
    return Belief(sharpe - error.dot(pull), (covariance + covariance.T) / 2)


def _directions(estimates: Estimates) -> Array:
    """Sharpe ratios under which each textbook portfolio is the best, with a Sharpe ratio of 1."""
    correlation, volatility = estimates.correlation, estimates.volatility
    directions = np.array([correlation.sum(axis=1), np.ones(len(volatility)), 1 / volatility])
    best = solve(correlation, directions)[0]
    scaled: Array = directions / np.sqrt(np.vecdot(directions, best))[:, None]
    return scaled
