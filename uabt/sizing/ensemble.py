"""The one type that holds any distribution of models."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from uabt.numerics.arrays import Array, Integers


@dataclass(frozen=True)
class Ensemble:
    """Equally likely models of the next change, for each day of a block.

    A day has a pool of Gaussians, with ``mean`` and ``variance`` of shape ``[days, pool]``.
    Model ``j`` is an equal mixture of the Gaussians ``members[j]``. A scenario is a Gaussian
    with no variance, and models that draw on the same scenarios share the cost of valuing them.
    """

    mean: Array
    variance: Array
    members: Integers

    @classmethod
    def of_gaussians(cls, mean: Array, variance: Array) -> Self:
        """Each model is one Gaussian."""
        return cls(mean, variance, np.arange(mean.shape[1])[:, None])

    @classmethod
    def of_scenarios(cls, scenarios: Array, members: Integers) -> Self:
        """Each model is a sample of the day's scenarios."""
        return cls(scenarios, np.zeros_like(scenarios), members)
