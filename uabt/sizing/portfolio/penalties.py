"""Terms in a few linear forms of the weights, which the fast solver meets by Newton's method.

A constraint or a kink is rounded off about its last multipliers, and those are then renewed until
they settle. That is the method of multipliers, whose limit is the exact optimum.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from uabt.numerics.arrays import Array
from uabt.sizing.limits.limit import Exposure

SETTLED = 1e-11


class Penalty(ABC):
    """A convex function of ``forms = loadings @ weights``, to be taken from the objective."""

    loadings: Array

    @abstractmethod
    def slopes(self, forms: Array) -> Array: ...

    @abstractmethod
    def bend(self, forms: Array) -> Array:
        """A matrix B for which ``B'B`` is its curvature in the weights."""

    def renew(self, forms: Array) -> bool:
        """Takes the multipliers from a solution, and says whether they have settled."""
        return True


class Bands(Penalty):
    """Limits on exposures. ``stiffness`` is the objective's own curvature in each weight."""

    STIFFER = 1e4

    def __init__(self, exposures: Sequence[Exposure]) -> None:
        self.loadings = np.array([each.loadings for each in exposures], dtype=float)
        self._low, self._high = np.array([(each.low, each.high) for each in exposures]).T
        self._prices, self._rates = np.zeros(len(exposures)), np.ones(len(exposures))

    def fit(self, stiffness: Array) -> None:
        give = self.loadings**2 @ (1 / stiffness)
        self._rates = self.STIFFER / np.where(give > 0, give, 1.0)

    def slopes(self, forms: Array) -> Array:
        shifted = forms + self._prices / self._rates
        return np.asarray(
            self._rates * (shifted - np.minimum(np.maximum(shifted, self._low), self._high))
        )

    def bend(self, forms: Array) -> Array:
        pressed = (self.slopes(forms) != 0) | (self._low == self._high)
        return np.asarray(self.loadings[pressed] * np.sqrt(self._rates[pressed])[:, None])

    def renew(self, forms: Array) -> bool:
        last, self._prices = self._prices, self.slopes(forms)
        return bool((np.abs(self._prices - last) <= SETTLED * self._rates).all())


class WorstModels(Penalty):
    """Minus the CVaR of the models' gains, which is the least of their means under capped odds."""

    FIRST, GROWTH, STIFFEST = 3.0, 8.0, 1e6

    def __init__(self, deviations: Array, alpha: float, stiffness: Array) -> None:
        self.loadings, count = deviations, len(deviations)
        self._odds, self._cap = np.full(count, 1 / count), 1 / max(alpha * count, 1)
        self._give = float((deviations**2 @ (1 / stiffness)).sum())
        self._rate = self.FIRST / self._give

    def slopes(self, forms: Array) -> Array:
        return -_within_cap(self._odds - self._rate * forms, self._cap)

    def bend(self, forms: Array) -> Array:
        odds = -self.slopes(forms)
        free = self.loadings[(odds > 0) & (odds < self._cap)]
        return np.asarray((free - free.sum(axis=0) / max(len(free), 1)) * np.sqrt(self._rate))

    def renew(self, forms: Array) -> bool:
        last, self._odds = self._odds, -self.slopes(forms)
        scale = np.abs(forms).max() + 1e-4 * self._give / len(forms)
        is_settled = np.abs(self._odds - last).max() <= 100 * SETTLED * self._rate * scale
        self._rate = min(self.GROWTH * self._rate, self.STIFFEST / self._give)
        return bool(is_settled)


class TiltedModels(Penalty):
    """Minus the entropic measure of the models' gains, which is smooth as it is."""

    def __init__(self, deviations: Array, aversion: float) -> None:
        self.loadings, self._aversion = deviations, aversion

    def slopes(self, forms: Array) -> Array:
        odds = np.exp(-self._aversion * (forms - forms.min()))
        return np.asarray(-odds / odds.sum())

    def bend(self, forms: Array) -> Array:
        odds = -self.slopes(forms)
        centred = self.loadings - odds @ self.loadings
        return np.asarray(centred * np.sqrt(self._aversion * odds)[:, None])


def _within_cap(odds: Array, cap: float) -> Array:
    """The nearest odds that add up to 1 with none above the cap.

    Their sum falls in straight pieces as all are lowered alike, and bends where one meets an end.
    """
    knots = np.concatenate([odds - cap, odds])
    order = knots.argsort()
    moving = np.where(order < len(odds), 1, -1).cumsum()
    sums = len(odds) * cap - np.append(0.0, (moving[:-1] * np.diff(knots[order])).cumsum())
    return np.asarray((odds - np.interp(-1.0, -sums, knots[order])).clip(0.0, cap))
