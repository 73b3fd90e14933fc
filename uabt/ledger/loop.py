"""The ledger's compiled loop over rows and assets. It knows only arrays."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from uabt.numerics.arrays import Array, Integers
from uabt.numerics.jit import kernel, step

GONE_AFTER = 10
"""Rows without a price, after which an asset leaves the exposures, the limits and the financing."""
LARGE_TRADE = 0.1
"""The share of a day's volume beyond which the square-root law of impact has not been measured."""

# The rows of the kernel's three tables: by day, by asset, and each asset's running state.
PNL, GROSS, TRADED, TRADE_COSTS, OTHER_COSTS, LEVERAGE, NET, HELD, CAPPED, BASE, GROWTH = range(11)
ASSET_PNL, DOLLARS, WEIGHT, LARGE_TRADES, LARGEST_TRADE, LARGEST_ROW = range(6)
SHARES, PRICE, MISSING, WAITING, SCALE = range(5)


class Series(NamedTuple):
    """What the loop reads, from the opening close on.

    By row and asset: the ``cost`` of trading a dollar, the ``impact``, a year's cost to ``borrow``
    a dollar, and the dollar ``volumes``. By day: its length in ``years``, and the return on
    ``cash``. By row: the ``flows``, per dollar of capital.
    """

    closes: Array
    cost: Array
    impact: Array
    borrow: Array
    volumes: Array
    years: Array
    cash: Array
    flows: Array


class Mandate(NamedTuple):
    """How a strategy's targets are traded. ``capital`` is in dollars."""

    in_shares: bool = False
    compound: bool = False
    max_leverage: float = math.inf
    max_weight: float = math.inf
    band: float = 0.0
    capital: float = 1.0


Decisions = tuple[Integers, Array, Array]
"""``due``, ``values`` and ``sizes``: trade to ``sizes[k] * values[k]`` at the row ``due[k]``."""


@dataclass
class LedgerState:
    """The loop's tables, when it has valued the shares at the close of ``row`` but not traded.

    ``BASE`` is what a weight is a share of: the account's value if it compounds, and else 1.
    ``GROWTH`` is what the P&L so far has made of a dollar in it, and links the assets' P&L.
    """

    series: Series
    by_day: Array
    by_asset: Array
    state: Array
    row: int = 0

    @classmethod
    def open(cls, series: Series) -> Self:
        rows, assets = series.closes.shape
        state, missing = np.zeros((assets, SCALE + 1)), np.isnan(series.closes[0])
        state[:, PRICE], state[:, MISSING] = np.where(missing, 0.0, series.closes[0]), missing
        state[:, WAITING], state[:, SCALE] = np.nan, 1.0
        by_day = np.zeros((GROWTH + 1, rows))
        by_day[[BASE, GROWTH], 0] = 1.0
        return cls(series, by_day, np.zeros((LARGEST_ROW + 1, assets)), state)

    def run(self, stop: int, decisions: Decisions, mandate: Mandate) -> tuple[Array, int]:
        """Books the rows before ``stop``. Returns the share of each decision that was kept, and -1.

        If a price cannot be traded, it stops at that row and returns the asset.
        """
        kept = np.ones(len(decisions[0]))
        results = self.by_day, self.by_asset, kept
        self.row, asset = _book(
            self.series, self.row, stop, decisions, mandate, results, self.state
        )
        return kept, asset


@kernel
def _book(
    series: Series,
    first: int,
    stop: int,
    decisions: Decisions,
    mandate: Mandate,
    results: tuple[Array, Array, Array],
    state: Array,
) -> tuple[int, int]:
    (due, values, sizes), (by_day, by_asset, kept) = decisions, results
    # With a literal zero, numba would compile `_aim` twice.
    decision, rows, base = len(due) - len(due), len(series.closes), 1.0
    for row in range(first, stop):
        base = by_day[BASE, row]
        if series.flows[row] and base > 0:
            base = by_day[BASE, row] = _after_flow(series, row, base, state)
        if base == 0:
            for asset in range(len(state)):
                state[asset, SHARES] = by_asset[WEIGHT, asset] = 0.0
            for lapsed in range(decision, len(due)):
                kept[lapsed] = 0.0
            return stop, -1
        if decision < len(due) and due[decision] == row:
            kept[decision], by_day[CAPPED, row] = _aim(
                values, decision, sizes[decision], base, mandate, state
            )
            decision += 1
        unpriced = _trade(series, row, mandate, by_day, by_asset, state)
        if unpriced >= 0:
            return row, unpriced
        if row < rows - 1:
            _close_day(series, row, mandate, by_day, by_asset, state)

    if stop == rows:
        for late in range(decision, len(due)):
            kept[late] = _aim(values, late, sizes[late], base, mandate, state)[0]
    return stop, -1


@step
def _after_flow(series: Series, row: int, value: float, state: Array) -> float:
    """Scales each asset's next trade. A withdrawal that leaves nothing for the sales takes all."""
    after, to_sell = value + series.flows[row], 1e-9 * value
    for asset in range(len(state)):
        if state[asset, MISSING] < GONE_AFTER:
            state[asset, SCALE] *= after / value
            to_sell += series.cost[row, asset] * abs(state[asset, SHARES] * state[asset, PRICE])
    return after if after > min(to_sell, value) else 0.0


@step
def _aim(
    values: Array, decision: int, size: float, base: float, mandate: Mandate, state: Array
) -> tuple[float, float]:
    """Sets each asset's next trade. Returns the share kept under the cap, and 1 if a limit binds.

    A halted asset needs room under the cap both for its frozen shares and for its waiting trade.
    Within the band nothing is set, and the share is NaN.
    """
    max_leverage, max_weight = mandate.max_leverage, mandate.max_weight
    tradable = waiting = frozen = largest = 0.0
    for asset in range(len(state)):
        wanted, price = abs(size * values[decision, asset]), state[asset, PRICE]
        largest = max(largest, wanted)
        dollars = min(wanted, max_weight) * (abs(price) if mandate.in_shares else 1.0)
        if state[asset, MISSING] == 0:
            tradable += dollars
        elif state[asset, MISSING] < GONE_AFTER:
            waiting, frozen = waiting + dollars, frozen + abs(state[asset, SHARES] * price) / base
    kept = min(1.0, max_leverage / (tradable + waiting))
    if tradable > 0:
        kept = min(kept, max(max_leverage - frozen, 0.0) / tradable)

    if mandate.band:
        furthest, held = 0.0, 0.0
        for asset in range(len(state)):
            if state[asset, MISSING] < GONE_AFTER:
                weight = state[asset, SHARES] * state[asset, SCALE] * state[asset, PRICE] / base
                gap = _cut(size * values[decision, asset], max_weight) * kept - weight
                furthest, held = max(furthest, abs(gap)), held + abs(weight)
        # Else a portfolio of many small weights would never be bought.
        if held > 0 and furthest <= mandate.band:
            return math.nan, 0.0

    for asset in range(len(state)):
        state[asset, WAITING] = _cut(size * values[decision, asset], max_weight) * kept
    fullest = max((tradable + max(waiting, frozen)) / max_leverage, largest / max_weight)
    return kept, 1.0 * (fullest >= 1 - 1e-12)


@step
def _cut(weight: float, most: float) -> float:
    return min(max(weight, -most), most)


@step
def _trade(
    series: Series, row: int, mandate: Mandate, by_day: Array, by_asset: Array, state: Array
) -> int:
    """Makes a close's trades, and charges the day after it. Returns -1, or an unpriced asset."""
    base, in_shares = by_day[BASE, row], mandate.in_shares
    share, link, root = 1 / base, by_day[GROWTH, row] / base, math.sqrt(mandate.capital)
    # The last close's trades belong to a day that has not come.
    is_day = row < len(series.closes) - 1
    years, cash = (series.years[row], series.cash[row]) if is_day else (0.0, 0.0)
    traded = trade_costs = other_costs = leverage = net = held = 0.0
    for asset in range(len(state)):
        shares, price, target = state[asset, SHARES], state[asset, PRICE], state[asset, WAITING]
        dollars, paid, other = shares * price, 0.0, 0.0
        if state[asset, MISSING] == 0:
            if price <= 0 and not in_shares and (shares != 0 or abs(target) > 0):
                return asset
            bought = shares * state[asset, SCALE]
            if not math.isnan(target):
                target *= base
                bought = target if in_shares or target == 0 else target / price
            dollars = bought * price if in_shares or math.isnan(target) else target
            change, shares = abs((bought - shares) * price), bought
            state[asset, SHARES], state[asset, WAITING], state[asset, SCALE] = shares, np.nan, 1.0
            if change:
                traded, paid = traded + change, series.cost[row, asset] * change
                if series.volumes[row, asset] < math.inf:
                    other = series.impact[row, asset] * root * change * math.sqrt(change)
                    part = change * mandate.capital / series.volumes[row, asset]
                    by_asset[LARGE_TRADES, asset] += part > LARGE_TRADE
                    if part > by_asset[LARGEST_TRADE, asset]:
                        by_asset[LARGEST_TRADE, asset], by_asset[LARGEST_ROW, asset] = part, row
        elif state[asset, MISSING] >= GONE_AFTER:
            shares = dollars = 0.0
        net, leverage, held = net + dollars, leverage + abs(dollars), held + (shares != 0)
        by_asset[WEIGHT, asset] = dollars * share
        if is_day:
            other += series.borrow[row, asset] * years * abs(dollars) * (shares < 0)
            trade_costs, other_costs = trade_costs + paid, other_costs + other
            by_asset[ASSET_PNL, asset] -= (paid + other + cash * dollars) * link
            by_asset[DOLLARS, asset] += abs(dollars) * share
    by_day[TRADE_COSTS, row], by_day[OTHER_COSTS, row] = trade_costs * share, other_costs * share
    by_day[TRADED, row], by_day[NET, row] = traded * share, net * share
    by_day[LEVERAGE, row], by_day[HELD, row] = leverage * share, held
    return -1


@step
def _close_day(
    series: Series, row: int, mandate: Mandate, by_day: Array, by_asset: Array, state: Array
) -> None:
    """Values the shares at the next close. After a halt, their gain is the whole gap."""
    base, growth, cash = by_day[BASE, row], by_day[GROWTH, row], series.cash[row]
    total, link = 0.0, growth / base
    for asset in range(len(state)):
        price = series.closes[row + 1, asset]
        if math.isnan(price):
            state[asset, MISSING] += 1
        else:
            gain = state[asset, SHARES] * (price - state[asset, PRICE])
            by_asset[ASSET_PNL, asset] += gain * link
            total += gain
            state[asset, PRICE], state[asset, MISSING] = price, 0
    gross = total / base - cash * by_day[NET, row]
    pnl = gross - by_day[OTHER_COSTS, row] - by_day[TRADE_COSTS, row]
    if mandate.compound and min(pnl, pnl + cash) <= -1:
        # An account cannot lose, or pay, more than it has.
        pnl, gross, base = -1.0, max(gross, -1.0), 0.0
        by_day[TRADE_COSTS, row] = min(by_day[TRADE_COSTS, row], 1 + gross)
        by_day[OTHER_COSTS, row] = 1 + gross - by_day[TRADE_COSTS, row]
    if mandate.compound:
        base, growth = base * (1 + pnl + cash), growth * (1 + pnl)
    by_day[PNL, row], by_day[GROSS, row] = pnl, gross
    by_day[BASE, row + 1], by_day[GROWTH, row + 1] = abs(base), growth
