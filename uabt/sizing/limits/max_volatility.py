"""A cap on the forecast of a year's volatility."""

from collections.abc import Sequence
from dataclasses import dataclass

from uabt.sizing.limits.limit import Constraints, Limit


@dataclass(frozen=True)
class MaxVolatility(Limit):
    setting = "max_volatility"
    most: float

    def constraints(self, tickers: Sequence[str]) -> Constraints:
        return Constraints(max_volatility=self.most)

    def __str__(self) -> str:
        return f"at most {self.most:.1%} volatility where uabt optimises"
