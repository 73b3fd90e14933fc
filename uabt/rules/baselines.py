"""Ways to size many bets that need no expected returns."""

import math
from collections.abc import Callable

import numpy as np

from uabt.numerics.arrays import Array
from uabt.rules.allocation_labels import EQUAL, EQUAL_RISK, INVERSE_VOLATILITY, MIN_VARIANCE
from uabt.sizing.limits.limit import Constraints
from uabt.sizing.portfolio.estimates import Estimates
from uabt.sizing.portfolio.optimum import Solution, least_variance
from uabt.sizing.portfolio.problem import deviation

EQUAL_RISK_VOLATILITY = 0.1


def equal(estimates: Estimates, limits: Constraints, held: Array) -> Solution:
    return Solution(np.full(len(estimates.bets), 1 / len(estimates.bets)), "ok")


def inverse_volatility(estimates: Estimates, limits: Constraints, held: Array) -> Solution:
    """What the largest weights have beyond ``max_weight`` goes to the others."""
    shares = 1 / estimates.volatility
    weights, full = shares / shares.sum(), np.zeros(len(shares), dtype=bool)
    while (weights > limits.max_weight).any():
        full |= weights > limits.max_weight
        left = (1 - full.sum() * limits.max_weight) / (shares[~full].sum() or 1.0)
        weights = np.where(full, limits.max_weight, left * shares)
    return Solution(weights, "ok")


def equal_risk(estimates: Estimates, limits: Constraints, held: Array) -> Solution:
    sizes = 1 / estimates.volatility
    yearly = deviation(sizes, estimates.covariance) * math.sqrt(estimates.periods)
    return Solution(sizes * EQUAL_RISK_VOLATILITY / yearly, "ok")


BASELINES: dict[str, Callable[[Estimates, Constraints, Array], Solution]] = {
    EQUAL: equal,
    INVERSE_VOLATILITY: inverse_volatility,
    MIN_VARIANCE: least_variance,
    EQUAL_RISK: equal_risk,
}
