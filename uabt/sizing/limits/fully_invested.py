"""The weights add up to 1."""

from collections.abc import Sequence
from dataclasses import dataclass

from uabt.sizing.limits.limit import Constraints, Limit


@dataclass(frozen=True)
class FullyInvested(Limit):
    setting = "fully_invested"
    applies: bool = True

    def constraints(self, tickers: Sequence[str]) -> Constraints:
        return Constraints(invested=self.applies)

    def __str__(self) -> str:
        return "fully invested"
