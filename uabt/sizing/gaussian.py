"""Closed forms for a Gaussian forecast."""

import math
from statistics import NormalDist

import numpy as np

from uabt.numerics.arrays import Array


def kappa(alpha: float) -> float:
    """How many standard deviations a Gaussian's CVaR lies below its mean.

    >>> round(kappa(0.15), 4), kappa(1.0), kappa(0.0)
    (1.5544, 0.0, inf)
    """
    if alpha in (0, 1):
        return 0.0 if alpha else math.inf
    normal = NormalDist()
    return normal.pdf(normal.inv_cdf(alpha)) / alpha


def plug_in_position(mean: Array, variance: Array, *, aversion: float) -> Array:
    """The position that maximises entropic utility if the forecast is the truth.

    It is zero where there is no variance.
    """
    return np.divide(mean, aversion * variance, out=np.zeros_like(mean), where=variance > 0)


def cvar_excess(signal: Array, *, observations: int, alpha: float) -> Array:
    """What is left of a signal, in deviations, after the CVaR of its estimation error.

    It is zero until the signal clears ``kappa(alpha)`` standard errors, and then parallel to it.
    """
    hurdle = kappa(alpha) / math.sqrt(observations)
    excess: Array = np.sign(signal) * np.maximum(np.abs(signal) - hurdle, 0.0)
    return excess
