"""Many assets with a Gaussian error in their estimated mean."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from uabt.numerics.arrays import Array
from uabt.sizing.gaussian import cvar_excess


@dataclass(frozen=True)
class Portfolio:
    """The problem in coordinates whose covariance is the identity.

    A gradient step there is one preconditioned by the inverse covariance, and stays in the range
    of a singular one. ``basis`` maps such exposures back to weights.
    """

    signal: Array
    basis: Array
    observations: int
    aversion: float

    @property
    def strength(self) -> float:
        """The best estimated Sharpe ratio per period."""
        return float(np.linalg.norm(self.signal))

    def best_exposures(self, alpha: float) -> Array:
        """The closed form: the plug-in's direction, once its strength clears a hurdle."""
        excess = cvar_excess(np.array(self.strength), observations=self.observations, alpha=alpha)
        return self.signal * float(excess) / (self.aversion * (self.strength or 1.0))

    def weights(self, exposures: Array) -> Array:
        return self.basis @ exposures


def whiten(mean: Array, covariance: Array, *, observations: int, aversion: float) -> Portfolio:
    """Directions with no variance are left out, which is to take the pseudo-inverse."""
    variances, directions = np.linalg.eigh(covariance)
    kept = variances > 1e-10 * variances.max()
    basis = directions[:, kept] / np.sqrt(variances[kept])
    return Portfolio(mean @ basis, basis, observations, aversion)


def chance_of_no_drift(returns: Array) -> float | None:
    """Hotelling's p-value that every mean is zero, or None if the returns are too few to tell."""
    days, assets = returns.shape
    if days < 2 * assets:
        return None
    whitened = whiten(returns.mean(axis=0), np.cov(returns.T), observations=days, aversion=1.0)
    statistic = days * whitened.strength**2 * (days - assets) / (assets * (days - 1))
    return float(fdtrc(assets, days - assets, statistic))
