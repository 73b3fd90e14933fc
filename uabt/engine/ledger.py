"""Books positions at real prices."""

from uabt.core.arrays import Array
from uabt.market.spread import Spread


def book(spread: Spread, positions: Array) -> Array:
    """Each day's P&L per unit of capital."""
    pnl: Array = positions * (spread.dollars_per_unit * spread.returns).sum(axis=1) + 0.0
    return pnl
