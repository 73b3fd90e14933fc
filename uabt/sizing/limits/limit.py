"""What a limit is. A new one needs only ``constraints``."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple, Self

from uabt.numerics.arrays import Array, Integers


class Exposure(NamedTuple):
    """``loadings @ weights`` must lie from ``low`` to ``high``."""

    loadings: Array
    low: float = -math.inf
    high: float = math.inf


@dataclass(frozen=True)
class Constraints:
    """What limits ask of the weights. Infinity lifts one, and the volatility is a year's forecast.

    The optimiser obeys them all. The ledger also cuts any target to ``max_weight``, and scales it
    to ``max_leverage``.
    """

    long_only: bool = False
    max_leverage: float = math.inf
    max_weight: float = math.inf
    max_volatility: float = math.inf
    exposures: tuple[Exposure, ...] = ()

    def __and__(self, other: "Constraints") -> "Constraints":
        return Constraints(
            self.long_only or other.long_only,
            min(self.max_leverage, other.max_leverage),
            min(self.max_weight, other.max_weight),
            min(self.max_volatility, other.max_volatility),
            self.exposures + other.exposures,
        )

    def among(self, assets: Integers) -> Self:
        """On some of the assets, while the others hold nothing."""
        if not self.exposures:
            return self
        narrowed = (each._replace(loadings=each.loadings[assets]) for each in self.exposures)
        return replace(self, exposures=tuple(narrowed))


@dataclass(frozen=True)
class Limit(ABC):
    """The value of its ``setting``, if a run has one, constructs it."""

    setting: ClassVar[str]

    @abstractmethod
    def constraints(self, tickers: Sequence[str]) -> Constraints: ...
