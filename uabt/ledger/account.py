"""What the ledger records for one strategy."""

from dataclasses import dataclass
from typing import NamedTuple

from uabt.numerics.arrays import Array, Integers, Mask

BASIS_POINT = 1e-4


class Participation(NamedTuple):
    """By asset: how many trades were ``large`` for their day's volume, and the ``largest`` share
    of it, with the panel's ``row`` of that trade. The share is infinite where no volume was known.
    """

    large: Array
    largest: Array
    row: Integers


@dataclass(frozen=True)
class Account:
    """All is a share of the ``base``, and no part grows with days times assets.

    By close, from the opening one: the ``base``. It is the account's value per dollar of capital
    if that compounds, and zero once it has ended. On constant capital it is 1.

    By day: the ``pnl`` in excess of cash, the same ``gross`` of costs, the dollars ``traded``, the
    ``trade_costs`` in proportion to those, all ``other_costs``, the dollars held (``leverage``) and
    their signed sum (``net``), whether anything was ``held``, and whether a limit ``capped`` the
    day's trade.

    By decision: the share of the target that was ``kept``. The cap on leverage cuts it, and it is
    NaN where the band left the holdings as they were.

    By asset: its part of the total P&L, its mean dollars held, and its weight after the last
    close's trades.

    ``cost_bps`` is the mean rate of the trade costs.
    """

    base: Array
    pnl: Array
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
    participation: Participation
    cost_bps: float
    compounds: bool

    def pnl_at(self, cost_bps: float) -> Array:
        """The net P&L of the same trades at another cost."""
        return self.gross - self.other_costs - cost_bps * BASIS_POINT * self.traded
