"""No short positions."""

from collections.abc import Sequence
from dataclasses import dataclass

from uabt.sizing.limits.limit import Constraints, Limit


@dataclass(frozen=True)
class LongOnly(Limit):
    setting = "long_only"
    applies: bool = True

    def constraints(self, tickers: Sequence[str]) -> Constraints:
        return Constraints(long_only=self.applies)

    def __str__(self) -> str:
        return "long only"
