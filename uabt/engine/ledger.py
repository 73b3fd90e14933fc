"""Books positions at real prices. Nothing else in uabt shifts time."""

from dataclasses import dataclass

import numpy as np

from uabt.core.account import BASIS_POINT, Account
from uabt.core.arrays import Array, Integers


@dataclass(frozen=True)
class Terms:
    """The conditions of trading. The defaults are the paper's: free, at once, and unlimited."""

    cost_bps: float = 0.0
    borrow_bps: float = 0.0
    lag: int = 0
    max_leverage: float | None = None


@dataclass(frozen=True)
class Ledger:
    """``closes`` has a column per leg, and one row more than there are days: it starts a day early.

    A position counts dollars of the first leg per unit of capital or, ``in_shares``, its shares.
    ``nights`` are the calendar days for which each day's position is held.
    """

    closes: Array
    hedge: Array
    nights: Integers
    in_shares: bool
    terms: Terms

    def legs(self, lag: int) -> Array:
        """What a position of one holds of each leg. The hedge is as old as the decision."""
        return np.column_stack([np.ones_like(self.hedge), -delayed(self.hedge, lag)])

    def shares_per_unit(self, lag: int) -> Array:
        return self.legs(lag) if self.in_shares else self.legs(lag) / self.closes[:-1]

    def dollars_per_unit(self, lag: int) -> Array:
        return self.legs(lag) * self.closes[:-1] if self.in_shares else self.legs(lag)

    def largest_position(self, lag: int) -> Array:
        gross = _both_legs(np.abs(self.dollars_per_unit(lag)))
        with np.errstate(divide="ignore"):
            largest: Array = (self.terms.max_leverage or np.inf) / gross
        return largest

    def book(self, decisions: Array, *, later: int = 0) -> Account:
        """The account of holding each decision after the lag, and ``later`` days more."""
        lag = self.terms.lag + later
        wanted, largest = delayed(decisions, lag), self.largest_position(lag)
        # Adding zero turns -0.0 into 0.0.
        positions = np.clip(wanted, -largest, largest) + 0.0
        shares, prices = positions[:, None] * self.shares_per_unit(lag), np.abs(self.closes[:-1])
        short = _both_legs(np.maximum(-shares, 0.0) * prices)
        return Account(
            positions=positions,
            gross=_both_legs(shares * np.diff(self.closes, axis=0)) + 0.0,
            traded=_both_legs(np.abs(shares - delayed(shares, 1)) * prices),
            borrow=short * self.terms.borrow_bps * BASIS_POINT * self.nights / 360,
            leverage=_both_legs(np.abs(positions[:, None] * self.dollars_per_unit(lag))),
            capped=(np.abs(wanted) >= largest * (1 - 1e-12)),
            cost_bps=self.terms.cost_bps,
        )


def delayed(daily: Array, days: int) -> Array:
    """Each row so many days later, with zeros before the first."""
    kept = max(len(daily) - days, 0)
    return np.concatenate([np.zeros_like(daily[kept:]), daily[:kept]])


def known_total(daily: Array) -> Array:
    """For each day's decision, the sum over the days before it."""
    return delayed(np.cumsum(daily, axis=0), 1)


def _both_legs(legs: Array) -> Array:
    return legs[:, 0] + legs[:, 1]
