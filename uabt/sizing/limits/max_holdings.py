"""A cap on the number of assets held."""

from collections.abc import Sequence
from dataclasses import dataclass

from uabt.errors import counted
from uabt.sizing.limits.limit import Constraints, Limit


@dataclass(frozen=True)
class MaxHoldings(Limit):
    setting = "max_holdings"
    most: int

    def constraints(self, tickers: Sequence[str]) -> Constraints:
        return Constraints(max_holdings=self.most)

    def __str__(self) -> str:
        return f"at most {counted(self.most, 'holding')}"
