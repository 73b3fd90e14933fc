"""The fee for borrowing the shares of a short position."""

from dataclasses import dataclass

from uabt.data.panel import Panel
from uabt.ledger.costs.cost import Cost, Rates


@dataclass(frozen=True)
class BorrowCost(Cost):
    setting = "borrow_bps"
    bps: float

    def rates(self, panel: Panel) -> Rates:
        return Rates(borrow_bps=self.bps)

    def __str__(self) -> str:
        return f"{self.bps:g} bp a year to borrow shorts"
