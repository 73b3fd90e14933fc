"""Commission and spread, as a share of each dollar traded."""

from dataclasses import dataclass

from uabt.engine.costs.cost import Cost, Rates
from uabt.market.panel import Panel


@dataclass(frozen=True)
class TradingCost(Cost):
    setting = "cost_bps"
    bps: float

    def rates(self, panel: Panel) -> Rates:
        return Rates(trade_bps=self.bps)

    def __str__(self) -> str:
        return f"costs of {self.bps:g} bp ({self.bps / 100:g}%) a trade"
