"""Each bet's running variance, and its returns as scores: over the volatility known before them."""

import math

import numpy as np

from uabt.numerics.arrays import Array, Integers
from uabt.numerics.jit import kernel

HALF_LIVES = (0.5, 10.0)
"""In years."""
LEAST_RETURNS = 12
RESTART_SCORE = 50.0
"""Beyond this score the earlier rows describe something else, such as idle cash."""
INTEREST_SHARPE, INTEREST_RESTART_SCORE = 10.0, 10.0
"""A record with a higher yearly Sharpe ratio, of either sign, only accrues interest. Interest of a
few percent is large enough to keep a first real return below ``RESTART_SCORE``."""


class Variances:
    """The average of two weighted means of the squared returns in each bet's record.

    A record starts again at a return beyond ``RESTART_SCORE``, or sooner if it was only interest.
    ``restarts`` has the last row on which each did, or 0, and ``counts`` its returns since.
    """

    def __init__(self, bets: int) -> None:
        self.rows = 0
        self.counts = np.zeros(bets)
        self.restarts = np.zeros(bets, dtype=np.int64)
        self._drifts = np.zeros(bets)
        self._means = np.zeros((len(HALF_LIVES), bets))
        self._mass = np.zeros_like(self._means)

    def add(self, returns: Array, periods: Array, own_periods: Array) -> tuple[Array, Array]:
        """Append ``returns`` [rows, bets], and give their scores and the variances after them.

        A year has ``periods`` [rows] rows, and ``own_periods`` [rows, bets] returns of a bet. A
        score is NaN until there is a month of returns, and a variance until there is a year.
        """
        scores, variances = np.full(returns.shape, np.nan), np.full(returns.shape, np.nan)
        state = self.counts, self.restarts, self._drifts, self._means, self._mass
        _standardise(returns, periods, own_periods, self.rows, state, scores, variances)
        self.rows += len(returns)
        return scores, variances


@kernel
def _standardise(
    returns: Array,
    periods: Array,
    own_periods: Array,
    first_row: int,
    state: tuple[Array, Integers, Array, Array, Array],
    scores: Array,
    variances: Array,
) -> None:
    """Fill ``scores`` and ``variances``, and carry the ``state`` past these rows.

    ``drifts`` are the mean returns, weighted as the last of the ``means`` of their squares.
    """
    counts, restarts, drifts, means, mass = state
    speeds = len(HALF_LIVES)
    for row in range(returns.shape[0]):
        for speed in range(speeds):
            decay = 0.5 ** (1 / (periods[row] * HALF_LIVES[speed]))
            for bet in range(returns.shape[1]):
                mass[speed, bet] *= decay
        for bet in range(returns.shape[1]):
            value, year, variance = returns[row, bet], own_periods[row, bet], 0.0
            for speed in range(speeds):
                variance += means[speed, bet] / speeds
            if math.isfinite(value):
                if counts[bet] >= max(6.0, year / 12):
                    steady = drifts[bet] ** 2
                    is_interest = year * steady > INTEREST_SHARPE**2 * (means[-1, bet] - steady)
                    most = INTEREST_RESTART_SCORE if is_interest else RESTART_SCORE
                    if value * value > most**2 * variance:
                        counts[bet], restarts[bet] = 0, first_row + row
                        for speed in range(speeds):
                            mass[speed, bet] = 0.0
                    elif variance > 0:
                        scores[row, bet] = value / math.sqrt(variance)
                counts[bet] += 1
                variance = 0.0
                for speed in range(speeds):
                    mass[speed, bet] += 1
                    means[speed, bet] += (value * value - means[speed, bet]) / mass[speed, bet]
                    variance += means[speed, bet] / speeds
                drifts[bet] += (value - drifts[bet]) / mass[-1, bet]
            if counts[bet] >= year and counts[bet] >= LEAST_RETURNS:
                variances[row, bet] = variance
