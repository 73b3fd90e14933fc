"""The convex problem behind every allocation, as its two solvers see it."""

import math
from dataclasses import dataclass

import numpy as np

from uabt.numerics.arrays import Array
from uabt.sizing.limits.limit import Exposure
from uabt.sizing.measures import CVaR, OuterMeasure

NEUTRAL = CVaR(1.0)
SLACK = 1e-9
"""By which a solver may miss a limit on exposures."""


@dataclass(frozen=True)
class Problem:
    """Maximise ``mean'w - w' curvature w / 2 - sqrt(w' error_covariance w) - cost |w - held|_1``.

    Each weight lies from ``lower`` to ``upper``, their absolute sum is at most ``leverage``, and
    ``sqrt(w' covariance w)`` at most ``volatility``. They have the ``exposures``. If ``invested``,
    they add up to 1, and the curvature is the whole objective. All is per period.

    ``|w - held|_1`` is at most ``turnover``. With ``models``, whose rows are each one's departure
    from the mean, the objective also has the ``measure`` of ``models @ w``.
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
    turnover: float = math.inf
    models: Array | None = None
    measure: OuterMeasure = NEUTRAL

    def has_exposures(self, weights: Array) -> bool:
        return all(e.low - SLACK <= e.loadings @ weights <= e.high + SLACK for e in self.exposures)

    def traded(self, weights: Array) -> float:
        return float(np.abs(weights - self.held).sum())

    def prefers_nothing(self, weights: Array) -> bool:
        """Whether no position at all is allowed, and no worse."""
        nothing = np.zeros_like(weights)
        is_allowed = self.has_exposures(nothing) and self.traded(nothing) <= self.turnover
        return is_allowed and self.value(nothing) >= self.value(weights)

    def too_volatile(self, weights: Array) -> bool:
        return self.volatility < math.inf and deviation(weights, self.covariance) > self.volatility

    def value(self, weights: Array) -> float:
        gain = weights @ (self.mean - self.curvature @ weights / 2)
        caution = (
            0.0 if self.error_covariance is None else deviation(weights, self.error_covariance)
        )
        if self.models is not None:
            gain += self.measure(self.models @ weights)
        return float(gain - caution - self.cost * self.traded(weights))


def deviation(weights: Array, covariance: Array) -> float:
    return math.sqrt(max(weights.dot(covariance.dot(weights)), 0.0))
