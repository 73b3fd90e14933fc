"""What the ledger records for one strategy."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from uabt.core.arrays import Array, Mask

BASIS_POINT = 1e-4


@dataclass(frozen=True)
class Account:
    """All is per unit of capital, and no part grows with days times assets.

    By day: the ``gross`` P&L in excess of cash, the dollars ``traded``, the ``borrow`` paid, the
    dollars held (``leverage``) and their signed sum (``net``), whether anything was ``held``, and
    whether a limit ``capped`` the day's trade.

    By decision: the share of the target that the cap on leverage ``kept``.

    By asset: its net P&L, its mean dollars held, and its weight after the last close's trades.
    """

    gross: Array
    traded: Array
    borrow: Array
    leverage: Array
    net: Array
    held: Mask
    capped: Mask
    kept: Array
    asset_pnl: Array
    asset_leverage: Array
    last_weights: Array
    cost_bps: float

    @cached_property
    def pnl(self) -> Array:
        """Net of all costs."""
        return self.pnl_at(self.cost_bps)

    def pnl_at(self, cost_bps: float) -> Array:
        """The net P&L of the same trades at another cost."""
        return self.gross - self.borrow - cost_bps * BASIS_POINT * self.traded

    def scaled(self, factor: float) -> Self:
        """The account of the same trades at ``factor`` times their size."""
        amounts = "gross traded borrow leverage net kept asset_pnl asset_leverage last_weights"
        sized = {name: factor * getattr(self, name) for name in amounts.split()}
        return replace(self, held=self.held & (factor > 0), **sized)
