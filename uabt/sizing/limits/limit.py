"""What a limit is. A new one needs only ``constraints``."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import and_
from typing import Any, ClassVar, NamedTuple, Self, cast

import numpy as np

from uabt.numerics.arrays import Array, Integers


class Exposure(NamedTuple):
    """``loadings @ weights`` must lie from ``low`` to ``high``."""

    loadings: Array
    low: float = -math.inf
    high: float = math.inf
    name: str = ""


@dataclass(frozen=True)
class Constraints:
    """What limits ask of the weights. Infinity lifts one, and the volatility is a year's forecast.

    The optimiser obeys them all. The ledger also cuts any target to ``max_weight``, and scales it
    to ``max_leverage``. ``invested`` weights add up to 1. Turnover gives way to all the others.
    """

    long_only: bool = False
    max_leverage: float = math.inf
    max_weight: float = math.inf
    max_volatility: float = math.inf
    exposures: tuple[Exposure, ...] = ()
    invested: bool = False
    max_turnover: float = math.inf
    max_holdings: float = math.inf

    def __and__(self, other: "Constraints") -> "Constraints":
        return Constraints(
            self.long_only or other.long_only,
            min(self.max_leverage, other.max_leverage),
            min(self.max_weight, other.max_weight),
            min(self.max_volatility, other.max_volatility),
            self.exposures + other.exposures,
            self.invested or other.invested,
            min(self.max_turnover, other.max_turnover),
            min(self.max_holdings, other.max_holdings),
        )

    @property
    def is_plain(self) -> bool:
        """Whether cutting and scaling a baseline, as the ledger does, meets them all."""
        counts = min(self.max_turnover, self.max_holdings)
        return not (self.exposures or self.invested or counts < math.inf)

    def linear(self, size: int) -> tuple[Exposure, ...]:
        """The exposures, with the sum of the weights among them."""
        return (*self.exposures, *([Exposure(np.ones(size), 1.0, 1.0)] if self.invested else []))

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

    @classmethod
    def all_in(cls, config: Mapping[str, Any]) -> list[Self]:
        value, kind = config.get(cls.setting), cast(Callable[[Any], Self], cls)
        return [kind(value)] if value and value != "none" else []

    @abstractmethod
    def constraints(self, tickers: Sequence[str]) -> Constraints: ...


def together(limits: Iterable[Limit], tickers: Sequence[str]) -> Constraints:
    return reduce(and_, (limit.constraints(tickers) for limit in limits), Constraints())
