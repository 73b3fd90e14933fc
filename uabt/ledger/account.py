"""What the ledger records for one strategy."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Self

from uabt.numerics.arrays import Array, Mask

BASIS_POINT = 1e-4


@dataclass(frozen=True)
class Account:
    """All is per unit of capital, and no part grows with days times assets.

    By day: the ``gross`` P&L in excess of cash, the dollars ``traded``, the ``trade_costs`` in
    proportion to those, all ``other_costs``, the dollars held (``leverage``) and their signed sum
    (``net``), whether anything was ``held``, and whether a limit ``capped`` the day's trade.

    By decision: the share of the target that the cap on leverage ``kept``.

    By asset: its net P&L, its mean dollars held, and its weight after the last close's trades.

    ``cost_bps`` is the mean rate of the trade costs.
    """

    gross: Array
    traded: Array
    trade_costs: Array
    other_costs: Array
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
        return self.gross - self.other_costs - self.trade_costs

    def pnl_at(self, cost_bps: float) -> Array:
        """The net P&L of the same trades at another cost."""
        return self.gross - self.other_costs - cost_bps * BASIS_POINT * self.traded

    def scaled(self, factor: float) -> Self:
        """The account of the same trades at ``factor`` times their size."""
        amounts = {field.name for field in fields(self)} - {"held", "capped", "cost_bps"}
        sized = {name: factor * getattr(self, name) for name in amounts}
        return replace(self, held=self.held & (factor > 0), **sized)
