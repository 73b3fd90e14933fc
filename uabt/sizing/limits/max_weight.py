"""A cap on the dollars in any one asset, per dollar of capital."""

from collections.abc import Sequence
from dataclasses import dataclass

from uabt.sizing.limits.limit import Constraints, Limit


@dataclass(frozen=True)
class MaxWeight(Limit):
    setting = "max_weight"
    most: float

    def constraints(self, tickers: Sequence[str]) -> Constraints:
        return Constraints(max_weight=self.most)

    def __str__(self) -> str:
        return f"each weight capped at {self.most:g}"
