"""The convex problem behind every allocation, as its two solvers see it."""

import math
from dataclasses import dataclass

import numpy as np

from uabt.numerics.arrays import Array
from uabt.sizing.limits.limit import Exposure


@dataclass(frozen=True)
class Problem:
    """Maximise ``mean'w - w' curvature w / 2 - sqrt(w' error_covariance w) - cost |w - held|_1``.

    Each weight lies from ``lower`` to ``upper``, their absolute sum is at most ``leverage``, and
    ``sqrt(w' covariance w)`` at most ``volatility``. They have the ``exposures``. If ``invested``,
    they add up to 1, and the curvature is the whole objective. All is per period.
    """

    mean: Array
    curvature: Array
    error_covariance: Array | None
    cost: float
    held: Array
    lower: float
    upper: float
    leverage: float
    covariance: Array
    volatility: float
    exposures: tuple[Exposure, ...] = ()
    invested: bool = False

    def has_exposures(self, weights: Array) -> bool:
        return all(low <= loadings @ weights <= high for loadings, low, high in self.exposures)

    def too_volatile(self, weights: Array) -> bool:
        return self.volatility < math.inf and deviation(weights, self.covariance) > self.volatility

    def value(self, weights: Array) -> float:
        gain = weights @ (self.mean - self.curvature @ weights / 2)
        caution = (
            0.0 if self.error_covariance is None else deviation(weights, self.error_covariance)
        )
        return float(gain - caution - self.cost * np.abs(weights - self.held).sum())


def deviation(weights: Array, covariance: Array) -> float:
    return math.sqrt(max(weights.dot(covariance.dot(weights)), 0.0))
