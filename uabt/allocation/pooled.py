"""Distributions of the bets' true Sharpe ratios, given their estimates."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from uabt.allocation.estimates import Estimates
from uabt.core.arrays import Array

# Yearly: the doubt about the best portfolio's Sharpe ratio, and how far a bet may stray from it.
PRIOR_DEVIATION = 0.3
DISPERSIONS = (0.0, 0.1, 0.2, 0.4, 0.8)
# A prior less likely than this is not worth inverting a matrix for.
NEGLIGIBLE = 1e-12


@dataclass(frozen=True)
class Belief:
    """A Gaussian over the true Sharpe ratios per period, in the order of the estimates' bets."""

    mean: Array
    covariance: Array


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
    surprises = sharpe - prior_sharpe / math.sqrt(periods) * directions
    doubt = PRIOR_DEVIATION**2 / periods

    # Given m, the estimates have the covariance A = error + tau^2 Cov(e). Priors share these:
    # `which` [dispersions, directions] says whose factor each prior uses.
    factors = _factors(estimates)
    which = _WHICH[:, : len(directions)]
    each = np.arange(len(directions))
    both = np.concatenate([directions, surprises]).T
    solved = np.array([_solve(factor, both).T for factor in factors])
    along, pulls = solved[which, each], solved[which, each + len(directions)]
    log_determinants = 2 * np.log([factor.diagonal() for factor in factors]).sum(axis=1)

    # The doubt about m adds a matrix of rank one to A, which Sherman and Morrison's formula inverts.
    inflation = 1 + doubt * (along * directions).sum(axis=-1)
    revision = doubt / inflation * (along * surprises).sum(axis=-1)
    pulls -= revision[..., None] * along
    deviance = (pulls * surprises).sum(axis=-1) + log_determinants[which] + np.log(inflation)
    chances = np.exp((deviance.min() - deviance) / 2)
    chances /= chances.sum()

    # A posterior's mean is sharpe - error @ pull. The whole covariance is the sum of what is
    # left given m, of the doubt about m, and of the disagreement between the priors.
    pull = (chances[..., None] * pulls).sum(axis=(0, 1))
    about_m = np.sqrt(chances * doubt / inflation)[..., None] * along
    between = np.sqrt(chances)[..., None] * (pulls - pull)
    loadings = np.concatenate([about_m, between]).reshape(-1, len(sharpe)) @ error
    given_m = _unresolved(error, factors, np.bincount(which.ravel(), chances.ravel()))
    covariance = given_m + loadings.T @ loadings
    return Belief(sharpe - error @ pull, (covariance + covariance.T) / 2)


def _directions(estimates: Estimates) -> Array:
    """Sharpe ratios under which each textbook portfolio is the best, with a Sharpe ratio of 1."""
    correlation, volatility = estimates.correlation, estimates.volatility
    directions = np.array([correlation.sum(axis=1), np.ones_like(volatility), 1 / volatility])
    best = _solve(_cholesky(correlation.copy()), directions.T).T
    scaled: Array = directions / np.sqrt((directions * best).sum(axis=1, keepdims=True))
    return scaled


def _factors(estimates: Estimates) -> list[Array]:
    """Cholesky factors of ``error + tau^2 Cov(e)``: for no dispersion, then two for each other.

    These and their inverses cost less than the two generalised eigendecompositions that would
    serve every ``tau``.
    """
    error, identity = estimates.error, np.eye(len(estimates.error))
    common = estimates.correlation @ estimates.correlation
    common *= len(common) / common.trace()
    return [_cholesky(error.copy())] + [
        _cholesky(error + dispersion**2 / estimates.periods * deviations)
        for dispersion in DISPERSIONS[1:]
        for deviations in (common, identity)
    ]


_WHICH = np.array([(0, 0, 0)] + [(2 * k - 1, 2 * k, 2 * k) for k in range(1, len(DISPERSIONS))])


def _unresolved(error: Array, factors: list[Array], chances: Array) -> Array:
    """The mean of ``error - error A^-1 error``, which is zero where there is no dispersion."""
    mass, triangle = 0.0, np.zeros_like(error)
    for factor, chance in zip(factors[1:], chances[1:], strict=True):
        if chance > NEGLIGIBLE:
            mass += chance
            triangle += chance * lapack.dpotri(factor, lower=True)[0].T
    precision = triangle + triangle.T
    np.fill_diagonal(precision, triangle.diagonal())
    unresolved: Array = mass * error - error @ precision @ error
    return unresolved


def _cholesky(matrix: Array) -> Array:
    """The lower factor of a symmetric matrix, in its place."""
    factor, failed = lapack.dpotrf(matrix.T, lower=True, overwrite_a=True)
    return np.full_like(matrix, np.nan) if failed else factor


def _solve(factor: Array, columns: Array) -> Array:
    solution: Array = lapack.dpotrs(factor, columns, lower=True)[0]
    return solution
