"""Commission and spread, as a share of each dollar traded."""

from dataclasses import dataclass

from uabt.data.panel import Panel
from uabt.ledger.costs.cost import Cost, Rates


@dataclass(frozen=True)
class TradingCost(Cost):
    setting = "cost_bps"
    bps: float

    def rates(self, panel: Panel) -> Rates:
        return Rates(trade_bps=self.bps)

    def __str__(self) -> str:
        return f"costs of {self.bps:g} bp ({self.bps / 100:g}%) a trade"
