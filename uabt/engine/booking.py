"""The ledger's compiled loop over rows and assets. It knows only arrays."""

import math
from typing import NamedTuple

import numpy as np

from uabt.core.arrays import Array, Integers
from uabt.core.jit import kernel, step

GONE_AFTER = 10
"""Rows without a price, after which an asset leaves the exposures, the limits and the financing."""

# The rows of the kernel's three tables: by day, by asset, and each asset's running state.
GAIN, TRADED, SHORT, LEVERAGE, NET, HELD, CAPPED = range(7)
PNL, DOLLARS, WEIGHT = range(3)
SHARES, PRICE, MISSING, WAITING = range(4)


class Booked(NamedTuple):
    """``unsound`` is the row and asset of a price that could not be traded, and ended it early."""

    by_day: Array
    by_asset: Array
    kept: Array
    unsound: tuple[int, int] | None


def book_rows(
    closes: Array,
    due: Integers,
    values: Array,
    sizes: Array,
    *,
    in_shares: bool,
    limits: tuple[float, float],
    rates: tuple[float, Array, Array],
) -> Booked:
    """Trade to ``sizes[k] * values[k]`` at the close of row ``due[k]``.

    The ``limits`` are on leverage and on a weight. The ``rates`` are the cost of trading a dollar,
    and each day's cost of borrowing one and return on one in cash.
    """
    rows, assets = closes.shape
    results = np.zeros((CAPPED + 1, rows)), np.zeros((WEIGHT + 1, assets)), np.ones(len(due))
    state = np.zeros((assets, WAITING + 1))
    state[:, WAITING] = np.nan
    row, asset = _book(closes, due, values, sizes, in_shares, limits, rates, results, state)
    return Booked(*results, (row, asset) if row >= 0 else None)


@kernel
def _book(
    closes: Array,
    due: Integers,
    values: Array,
    sizes: Array,
    in_shares: bool,
    limits: tuple[float, float],
    rates: tuple[float, Array, Array],
    results: tuple[Array, Array, Array],
    state: Array,
) -> tuple[int, int]:
    """Fills ``results``. Returns the row and asset of a price that cannot be traded, or -1."""
    (cost, borrow, cash), (by_day, by_asset, kept) = rates, results
    # With a literal zero, numba would compile `_aim` twice.
    decision = len(due) - len(due)
    for row in range(len(closes)):
        gain = _mark(closes, row, state, by_asset)
        if row:
            by_day[GAIN, row - 1] = gain
        if decision < len(due) and due[decision] == row:
            kept[decision], by_day[CAPPED, row] = _aim(
                values, decision, sizes[decision], in_shares, limits, state
            )
            decision += 1

        # The last close's trades belong to a day that has not come.
        is_day = row < len(closes) - 1
        cost_now, borrow_now, cash_now = (
            (cost, borrow[row], cash[row]) if is_day else (0.0, 0.0, 0.0)
        )
        traded = short = leverage = net = held = 0.0
        for asset in range(len(state)):
            shares, price, target = state[asset, SHARES], state[asset, PRICE], state[asset, WAITING]
            dollars, change = shares * price, 0.0
            if state[asset, MISSING] == 0:
                if price <= 0 and not in_shares and (shares != 0 or abs(target) > 0):
                    return row, asset
                if not math.isnan(target):
                    bought = target if in_shares or target == 0 else target / price
                    dollars = target * price if in_shares else target
                    change, shares = abs((bought - shares) * price), bought
                    state[asset, SHARES], state[asset, WAITING] = shares, np.nan
            elif state[asset, MISSING] >= GONE_AFTER:
                shares = dollars = 0.0
            lent = abs(dollars) * (shares < 0)
            traded, short, net = traded + change, short + lent, net + dollars
            leverage, held = leverage + abs(dollars), held + (shares != 0)
            by_asset[PNL, asset] -= cost_now * change + borrow_now * lent + cash_now * dollars
            by_asset[DOLLARS, asset] += abs(dollars) * is_day
            by_asset[WEIGHT, asset] = dollars
        by_day[TRADED, row], by_day[SHORT, row], by_day[NET, row] = traded, short, net
        by_day[LEVERAGE, row], by_day[HELD, row] = leverage, held

    for pending in range(decision, len(due)):
        kept[pending] = _aim(values, pending, sizes[pending], in_shares, limits, state)[0]
    return -1, -1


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
    limits: tuple[float, float],
    state: Array,
) -> tuple[float, float]:
    """Sets each asset's next trade. Returns the share kept under the cap, and 1 if a limit binds.

    A halted asset needs room under the cap both for its frozen shares and for its waiting trade.
    """
    max_leverage, max_weight = limits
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
