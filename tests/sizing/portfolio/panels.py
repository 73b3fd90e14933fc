"""Made-up monthly returns of many bets."""

import numpy as np

from uabt.sizing.portfolio.estimates import Estimator


def returns(rows=180, bets=8, *, seed=0, ragged=False):
    """One common factor, unequal means and volatilities, and fat tails."""
    random = np.random.default_rng(seed)
    shocks = random.standard_t(4, (rows, bets)) + random.normal(size=(rows, 1))
    values = (shocks + random.normal(0.2, 0.3, bets)) * random.uniform(0.01, 0.05, bets)
    if ragged:
        values[: rows // 2, 0] = np.nan
        values[rows // 3 :, 1] = np.nan
        values[: rows - 8, 2] = np.nan
        values[random.random(values.shape) < 0.05] = np.nan
    return values


def estimator(values, **options):
    return Estimator(values, np.full(len(values), 12), **options)


def estimates(values, **options):
    return estimator(values, **options).at(len(values))
