"""What the ledger records for one strategy."""

from dataclasses import dataclass
from functools import cached_property

from uabt.core.arrays import Array, Mask

BASIS_POINT = 1e-4


@dataclass(frozen=True)
class Account:
    """A value per day, all per unit of capital. ``traded`` and ``leverage`` add up both legs."""

    positions: Array
    gross: Array
    traded: Array
    borrow: Array
    leverage: Array
    capped: Mask
    cost_bps: float

    @cached_property
    def pnl(self) -> Array:
        """Net of all costs."""
        return self.pnl_at(self.cost_bps)

    def pnl_at(self, cost_bps: float) -> Array:
        """The net P&L of the same trades at another cost."""
        return self.gross - self.borrow - cost_bps * BASIS_POINT * self.traded
