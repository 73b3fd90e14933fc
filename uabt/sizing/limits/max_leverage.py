"""A cap on the dollars held, long and short, per dollar of capital."""

from collections.abc import Sequence
from dataclasses import dataclass

from uabt.sizing.limits.limit import Constraints, Limit


@dataclass(frozen=True)
class MaxLeverage(Limit):
    setting = "max_leverage"
    most: float

    def constraints(self, tickers: Sequence[str]) -> Constraints:
        return Constraints(max_leverage=self.most)

    def __str__(self) -> str:
        return f"leverage capped at {self.most:g}"
