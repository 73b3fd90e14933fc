"""The weighted sums that hold all that the estimates need from the bets' past returns."""

import math

import numpy as np
from scipy.linalg import blas

from uabt.core.arrays import Array
from uabt.core.jit import kernel

# Half-lives, in years.
VARIANCE_HALF_LIVES = (0.5, 10.0)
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
        self.rows = 0
        self.counts = np.zeros(bets)
        self.variances = np.zeros((len(VARIANCE_HALF_LIVES), bets))
        self.variance_mass = np.zeros_like(self.variances)
        # With the correlation's weights w and clipped scores z: w, w z_i z_j and w z_i^2.
        self.correlation_mass = np.zeros(bets)
        self.products = np.zeros((bets, bets))
        self.squares = np.zeros((bets, bets))
        # With the Sharpe ratio's weights w and whole scores z: w, w z and w^2.
        self.sharpe_mass = np.zeros(bets)
        self.totals = np.zeros(bets)
        self.overlap = np.zeros((bets, bets))

    @property
    def variance(self) -> Array:
        variance: Array = self.variances.sum(axis=0) / len(self.variances)
        return variance

    def add(self, returns: Array, periods: Array) -> None:
        """Append ``returns`` [rows, bets], each row lasting one over its ``periods`` of a year."""
        scores, present = np.zeros(returns.shape), np.zeros(returns.shape)
        _standardise(
            returns, periods, self.counts, self.variances, self.variance_mass, scores, present
        )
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
        self.rows += len(returns)


def _accumulated(total: Array, decay: float, left: Array, right: Array) -> Array:
    """``decay * total + left' right``, in the place of ``total``."""
    result: Array = blas.dgemm(1.0, right.T, left.T, decay, total.T, trans_b=1, overwrite_c=1).T
    return result


@kernel
def _standardise(
    returns: Array,
    periods: Array,
    counts: Array,
    variances: Array,
    mass: Array,
    scores: Array,
    present: Array,
) -> None:
    """Fill ``scores`` and ``present``, and carry the counts and variances past these rows."""
    speeds = len(VARIANCE_HALF_LIVES)
    for row in range(returns.shape[0]):
        warm_up = max(6.0, periods[row] / 12)
        for speed in range(speeds):
            decay = 0.5 ** (1 / (periods[row] * VARIANCE_HALF_LIVES[speed]))
            for bet in range(returns.shape[1]):
                mass[speed, bet] *= decay
        for bet in range(returns.shape[1]):
            value = returns[row, bet]
            if not math.isfinite(value):
                continue
            before = 0.0
            for speed in range(speeds):
                before += variances[speed, bet] / speeds
                mass[speed, bet] += 1
                variances[speed, bet] += (value * value - variances[speed, bet]) / mass[speed, bet]
            if counts[bet] >= warm_up and before > 0:
                scores[row, bet] = value / math.sqrt(before)
                present[row, bet] = 1
            counts[bet] += 1
