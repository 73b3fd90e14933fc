"""The weighted sums that hold all that the estimates need from the bets' past returns."""

import numpy as np
from scipy.linalg import blas

from uabt.numerics.arrays import Array
from uabt.sizing.portfolio.variances import Variances

# Half-lives, in years.
CORRELATION_HALF_LIFE = 10.0
SHARPE_HALF_LIFE = 20.0

# In deviations, so that no crash decides a correlation.
CLIP = 5.0


class Record:
    """Sums over the rows added so far, of scores: returns over the volatility known before them.

    Weights decay with a row's age, and a bet's missing rows have none. Entry ``[i, j]`` of a
    matrix is a sum over the rows on which both bets have a score.
    """

    def __init__(self, bets: int) -> None:
        self.variances = Variances(bets)
        # NaN for a bet without a year of returns.
        self.variance = np.full(bets, np.nan)
        # With the correlation's weights w and clipped scores z: w, w z_i z_j and w z_i^2.
        self.correlation_mass = np.zeros(bets)
        self.products = np.zeros((bets, bets))
        self.squares = np.zeros((bets, bets))
        # With the Sharpe ratio's weights w and whole scores z: w, w z and w^2.
        self.sharpe_mass = np.zeros(bets)
        self.totals = np.zeros(bets)
        self.overlap = np.zeros((bets, bets))

    def add(self, returns: Array, periods: Array, own_periods: Array) -> None:
        """Append rows as to ``Variances``, each lasting one over its ``periods`` of a year."""
        first = self.variances.rows
        scores, variances = self.variances.add(returns, periods, own_periods)
        self.variance = variances[-1]
        for bet in np.flatnonzero(self.variances.restarts >= max(first, 1)).tolist():
            scores[: self.variances.restarts[bet] - first, bet] = np.nan
            self._forget(bet)
        absent = np.isnan(scores)
        scores[absent], present = 0.0, 1.0 - absent
        elapsed = (1 / periods).cumsum()
        years, ages = float(elapsed[-1]), elapsed[-1] - elapsed[:, None]

        decay = 0.5 ** (years / CORRELATION_HALF_LIFE)
        weights = 0.5 ** (ages / CORRELATION_HALF_LIFE)
        clipped = np.minimum(np.maximum(scores, -CLIP), CLIP)
        weighted = weights * clipped
        self.correlation_mass = decay * self.correlation_mass + (weights * present).sum(axis=0)
        self.products = _accumulated(self.products, decay, weighted, clipped)
        self.squares = _accumulated(self.squares, decay, weighted * clipped, present)

        decay, weights = 0.5 ** (years / SHARPE_HALF_LIFE), 0.5 ** (ages / SHARPE_HALF_LIFE)
        weighted = weights * present
        self.sharpe_mass = decay * self.sharpe_mass + weighted.sum(axis=0)
        self.totals = decay * self.totals + (weights * scores).sum(axis=0)
        self.overlap = _accumulated(self.overlap, decay**2, weighted, weighted)

    def _forget(self, bet: int) -> None:
        for vector in (self.correlation_mass, self.sharpe_mass, self.totals):
            vector[bet] = 0.0
        for matrix in (self.products, self.squares, self.overlap):
            matrix[bet] = matrix[:, bet] = 0.0


def _accumulated(total: Array, decay: float, left: Array, right: Array) -> Array:
    """``decay * total + left' right``, in the place of ``total``."""
    result: Array = blas.dgemm(1.0, right.T, left.T, decay, total.T, trans_b=1, overwrite_c=1).T
    return result
