"""The user's own distribution of models: a Gaussian error in the mean, or several forecasts."""

import numpy as np

from uabt.numerics.arrays import Array
from uabt.sizing.gaussian import kappa
from uabt.sizing.measures import CVaR, OuterMeasure


def hurdle(error: Array, measure: OuterMeasure) -> Array:
    """The mean below which nothing is held. With no error even the worst case is the forecast."""
    errors = kappa(measure.alpha) if isinstance(measure, CVaR) else 0.0
    return np.multiply(errors, error, out=np.zeros_like(error), where=error > 0)


def position(
    mean: Array, variance: Array, error: Array, measure: OuterMeasure, *, aversion: float
) -> Array:
    """The best position where the true mean is Gaussian around ``mean``, with deviation ``error``.

    A position ``a`` then scores ``a * mean - aversion / 2 * a**2 * variance`` on average, with a
    deviation of ``|a| * error``. CVaR takes kappa of those off, and entropic half their square.
    """
    excess = np.sign(mean) * np.maximum(np.abs(mean) - hurdle(error, measure), 0.0)
    penalty = 0.0 if isinstance(measure, CVaR) else measure.aversion * error**2
    curvature = aversion * variance + penalty
    best: Array = np.divide(excess, curvature, out=np.zeros_like(excess), where=variance > 0)
    return best
