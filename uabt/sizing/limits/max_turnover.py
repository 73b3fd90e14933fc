"""A cap on the dollars traded at one decision, per dollar of the account."""

from collections.abc import Sequence
from dataclasses import dataclass

from uabt.sizing.limits.limit import Constraints, Limit


@dataclass(frozen=True)
class MaxTurnover(Limit):
    setting = "max_turnover"
    most: float

    def constraints(self, tickers: Sequence[str]) -> Constraints:
        return Constraints(max_turnover=self.most)

    def __str__(self) -> str:
        return f"turnover capped at {self.most:g}"
