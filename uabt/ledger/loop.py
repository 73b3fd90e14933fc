"""The ledger's compiled loop over rows and assets. It knows only arrays."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from uabt.numerics.arrays import Array, Integers
from uabt.numerics.jit import kernel, step

GONE_AFTER = 10
"""Rows without a price, after which an asset leaves the exposures, the limits and the financing."""

# The rows of the kernel's three tables: by day, by asset, and each asset's running state.
GAIN, TRADED, TRADE_COSTS, OTHER_COSTS, LEVERAGE, NET, HELD, CAPPED = range(8)
PNL, DOLLARS, WEIGHT = range(3)
SHARES, PRICE, MISSING, WAITING = range(4)

Charges = tuple[Array, Array, Array, Array, Array]
"""By row and asset: the cost of trading a dollar, the impact, and a year's cost of borrowing one.
By day: its length in years, and the return on cash."""


@dataclass
class LedgerState:
    """The loop's tables, when it has valued the shares at the close of ``row`` but not traded."""

    closes: Array
    charges: Charges
    by_day: Array
    by_asset: Array
    state: Array
    row: int = 0

    @classmethod
    def open(cls, closes: Array, charges: Charges) -> Self:
        rows, assets = closes.shape
        state, missing = np.zeros((assets, WAITING + 1)), np.isnan(closes[0])
        state[:, PRICE], state[:, MISSING] = np.where(missing, 0.0, closes[0]), missing
        state[:, WAITING] = np.nan
        tables = np.zeros((CAPPED + 1, rows)), np.zeros((WEIGHT + 1, assets))
        return cls(closes, charges, *tables, state)

    def run(
        self,
        stop: int,
        decisions: tuple[Integers, Array, Array],
        in_shares: bool,
        caps: tuple[float, float],
    ) -> tuple[Array, int]:
        """Trade to ``sizes[k] * values[k]`` at the close of row ``due[k]``, up to the row ``stop``.

        The ``decisions`` are ``due``, ``values`` and ``sizes``, and the ``caps`` are on leverage
        and on a weight. Returns the share of each decision that the cap kept, and -1. If a price
        cannot be traded, it stops at that row and returns the asset.
        """
        kept = np.ones(len(decisions[0]))
        results = self.by_day, self.by_asset, kept
        self.row, asset = _book(
            self.closes,
            self.row,
            stop,
            decisions,
            in_shares,
            caps,
            self.charges,
            results,
            self.state,
        )
        return kept, asset


@kernel
def _book(
    closes: Array,
    first: int,
    stop: int,
    decisions: tuple[Integers, Array, Array],
    in_shares: bool,
    caps: tuple[float, float],
    charges: Charges,
    results: tuple[Array, Array, Array],
    state: Array,
) -> tuple[int, int]:
    (due, values, sizes), (by_day, by_asset, kept) = decisions, results
    cost, impact, borrow, years, cash = charges
    # With a literal zero, numba would compile `_aim` twice.
    decision = len(due) - len(due)
    for row in range(first, stop):
        if decision < len(due) and due[decision] == row:
            kept[decision], by_day[CAPPED, row] = _aim(
                values, decision, sizes[decision], in_shares, caps, state
            )
            decision += 1

        # The last close's trades belong to a day that has not come.
        is_day = row < len(closes) - 1
        traded = trade_costs = other_costs = leverage = net = held = 0.0
        for asset in range(len(state)):
            shares, price, target = state[asset, SHARES], state[asset, PRICE], state[asset, WAITING]
            dollars, paid, other = shares * price, 0.0, 0.0
            if state[asset, MISSING] == 0:
                if price <= 0 and not in_shares and (shares != 0 or abs(target) > 0):
                    return row, asset
                if not math.isnan(target):
                    bought = target if in_shares or target == 0 else target / price
                    dollars = target * price if in_shares else target
                    change, shares = abs((bought - shares) * price), bought
                    state[asset, SHARES], state[asset, WAITING] = shares, np.nan
                    traded, paid = traded + change, cost[row, asset] * change
                    if impact[row, asset]:
                        other = impact[row, asset] * change * math.sqrt(change)
            elif state[asset, MISSING] >= GONE_AFTER:
                shares = dollars = 0.0
            net, leverage, held = net + dollars, leverage + abs(dollars), held + (shares != 0)
            by_asset[WEIGHT, asset] = dollars
            if is_day:
                other += borrow[row, asset] * years[row] * abs(dollars) * (shares < 0)
                trade_costs, other_costs = trade_costs + paid, other_costs + other
                by_asset[PNL, asset] -= paid + other + cash[row] * dollars
                by_asset[DOLLARS, asset] += abs(dollars)
        by_day[TRADE_COSTS, row], by_day[OTHER_COSTS, row] = trade_costs, other_costs
        by_day[TRADED, row], by_day[NET, row] = traded, net
        by_day[LEVERAGE, row], by_day[HELD, row] = leverage, held
        if is_day:
            by_day[GAIN, row] = _mark(closes, row + 1, state, by_asset)

    if stop == len(closes):
        for pending in range(decision, len(due)):
            kept[pending] = _aim(values, pending, sizes[pending], in_shares, caps, state)[0]
    return stop, -1


@step
def _mark(closes: Array, row: int, state: Array, by_asset: Array) -> float:
    """Values the shares at a close, and returns the gain. After a halt that is the whole gap."""
    total = 0.0
    for asset in range(len(state)):
        price = closes[row, asset]
        if math.isnan(price):
            state[asset, MISSING] += 1
        else:
            gain = state[asset, SHARES] * (price - state[asset, PRICE])
            by_asset[PNL, asset] += gain
            total += gain
            state[asset, PRICE], state[asset, MISSING] = price, 0
    return total


@step
def _aim(
    values: Array,
    decision: int,
    size: float,
    in_shares: bool,
    caps: tuple[float, float],
    state: Array,
) -> tuple[float, float]:
    """Sets each asset's next trade. Returns the share kept under the cap, and 1 if a limit binds.

    A halted asset needs room under the cap both for its frozen shares and for its waiting trade.
    """
    max_leverage, max_weight = caps
    tradable = waiting = frozen = largest = 0.0
    for asset in range(len(state)):
        wanted, price = size * values[decision, asset], state[asset, PRICE]
        largest, target = max(largest, abs(wanted)), min(max(wanted, -max_weight), max_weight)
        dollars = abs(target * price if in_shares else target)
        state[asset, WAITING] = target
        if state[asset, MISSING] == 0:
            tradable += dollars
        elif state[asset, MISSING] < GONE_AFTER:
            waiting, frozen = waiting + dollars, frozen + abs(state[asset, SHARES] * price)
    kept = min(1.0, max_leverage / (tradable + waiting))
    if tradable > 0:
        kept = min(kept, max(max_leverage - frozen, 0.0) / tradable)
    for asset in range(len(state)):
        state[asset, WAITING] *= kept
    fullest = max((tradable + max(waiting, frozen)) / max_leverage, largest / max_weight)
    return kept, 1.0 * (fullest >= 1 - 1e-12)
