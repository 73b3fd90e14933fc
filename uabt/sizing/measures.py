"""Measures of equally likely outcomes. Each is a utility: higher is better."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from uabt.errors import UabtError, UsageError
from uabt.numerics.arrays import Array


@dataclass(frozen=True)
class CVaR:
    """The mean of the worst ``alpha`` of the mass, the boundary outcome weighted in part.

    ``alpha = 1`` is the expectation and ``alpha = 0`` the worst case.

    >>> float(CVaR(0.5)([4.0, -2.0, 1.0, 0.0]))
    -1.0
    """

    alpha: float

    def __post_init__(self) -> None:
        if not 0 <= self.alpha <= 1:
            raise UsageError(
                f"alpha must lie between 0 and 1, not {self.alpha:g}.",
                "it is the share of worst outcomes to average: 0.15 means 15%.",
            )

    def __call__(self, outcomes: ArrayLike, *, axis: int = -1) -> Array:
        ranked = np.sort(_along(outcomes, axis))
        # Any share below one outcome's mass sees only the worst outcome.
        mass = max(self.alpha * ranked.shape[-1], 1.0)
        weights = np.minimum(mass - np.arange(math.ceil(mass)), 1.0)
        value: Array = (ranked[..., : len(weights)] * weights).sum(axis=-1) / mass
        return value


@dataclass(frozen=True)
class Entropic:
    """``-log E[exp(-aversion * X)] / aversion``, and the expectation at zero aversion.

    >>> round(float(Entropic(1.0)([-1.0, 1.0])), 4)
    -0.4338
    """

    aversion: float

    def __post_init__(self) -> None:
        _check_aversion(self.aversion)

    def __call__(self, outcomes: ArrayLike, *, axis: int = -1) -> Array:
        values = _along(outcomes, axis)
        if self.aversion == 0:
            return np.asarray(values.mean(axis=-1))[()]
        # Log-sum-exp about the worst outcome; expm1 and log1p keep a small aversion exact.
        worst = values.min(axis=-1)
        excess = np.expm1(-self.aversion * (values - worst[..., None])).mean(axis=-1)
        value: Array = worst - np.log1p(excess) / self.aversion
        return value


@dataclass(frozen=True)
class MeanVariance:
    """``E[X] - aversion / 2 * Var[X]``. It is not monotone, so it is never an outer measure.

    >>> float(MeanVariance(1.0)([-1.0, 1.0]))
    -0.5
    """

    aversion: float

    def __post_init__(self) -> None:
        _check_aversion(self.aversion)

    def __call__(self, outcomes: ArrayLike, *, axis: int = -1) -> Array:
        values = _along(outcomes, axis)
        value: Array = values.mean(axis=-1) - self.aversion / 2 * values.var(axis=-1)
        return value


OuterMeasure = CVaR | Entropic


def daily_utility(pnl: Array, aversion: float) -> Array:
    """``(1 - exp(-aversion * pnl)) / aversion``, whose mean has the sign of the entropic utility.

    A loss of e**100 outweighs any history already, and beyond it squares would overflow.
    """
    utility: Array = -np.expm1(np.minimum(-aversion * pnl, 100.0)) / aversion
    return utility


def _along(outcomes: ArrayLike, axis: int) -> Array:
    """The outcomes with ``axis`` last and contiguous, so that no sum depends on its neighbours."""
    values = np.atleast_1d(np.asarray(outcomes, dtype=float))
    values = np.ascontiguousarray(values if axis == -1 else np.moveaxis(values, axis, -1))
    if values.shape[-1] == 0 or np.isnan(values).any():
        raise UabtError("A measure needs at least one outcome, and no NaN.", "drop missing values.")
    return values


def _check_aversion(aversion: float) -> None:
    if not 0 <= aversion < math.inf:
        raise UsageError(
            f"An aversion must be a finite number, zero or more, not {aversion:g}.",
            "zero gives the expectation, and larger values weigh bad outcomes more.",
        )
