"""Books targets at real prices, for any number of assets. It alone applies the lag."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from uabt.core.account import BASIS_POINT, Account
from uabt.core.arrays import Array, Integers
from uabt.core.jit import kernel, step
from uabt.engine.targets import Targets
from uabt.errors import UabtError
from uabt.market.calendar import day_gaps, periods_per_year
from uabt.market.panel import Panel

GONE_AFTER = 10
"""Rows without a price, after which an asset leaves the exposures, the limits and the financing."""

# The rows of the kernel's three tables: by day, by asset, and each asset's running state.
GAIN, TRADED, SHORT, LEVERAGE, NET, HELD, CAPPED = range(7)
PNL, DOLLARS, WEIGHT = range(3)
SHARES, PRICE, MISSING, WAITING = range(4)


@dataclass(frozen=True)
class Terms:
    """The conditions of trading. The defaults are the paper's: free, at once, and unlimited.

    ``cash_rate`` is a decimal a year, and may differ for each row of the panel.
    """

    cost_bps: float = 0.0
    borrow_bps: float = 0.0
    lag: int = 0
    max_leverage: float = math.inf
    max_weight: float = math.inf
    cash_rate: float | Array = 0.0


@dataclass(frozen=True)
class Ledger:
    """It opens flat at the close of the panel's row ``start``, and has a day for each later row.

    It holds shares, on constant capital. An asset without a price stays frozen at its last close,
    and its trade waits for the next.
    """

    panel: Panel
    terms: Terms
    start: int = 0

    @cached_property
    def dates(self) -> pd.DatetimeIndex:
        """The days with a P&L."""
        return self.panel.dates[self.start + 1 :]

    @cached_property
    def periods(self) -> float:
        return periods_per_year(self.panel.dates, len(self.dates))

    @cached_property
    def _years(self) -> Array:
        """How long each day's position is held, on ACT/360."""
        return day_gaps(self.panel.dates[self.start :]) / 360

    @cached_property
    def cash_return(self) -> Array:
        """What a dollar of cash earns on each day, at the rate known when the day begins."""
        rates = np.broadcast_to(self.terms.cash_rate, len(self.panel.dates))
        earned: Array = rates[self.start : -1] * self._years
        return earned

    def book(self, targets: Targets, *, later: int = 0) -> Account:
        """The account of trading to each target after the lag, and ``later`` rows more."""
        terms, days, assets = self.terms, len(self.dates), len(self.panel.tickers)
        by_day, by_asset = np.zeros((CAPPED + 1, days + 1)), np.zeros((WEIGHT + 1, assets))
        kept, borrow = np.ones(len(targets.rows)), terms.borrow_bps * BASIS_POINT * self._years
        state = np.zeros((assets, WAITING + 1))
        state[:, WAITING] = np.nan
        row, asset = _book(
            self.panel.closes[self.start :],
            targets.rows + (terms.lag + later - self.start),
            targets.values,
            np.ones(len(kept)) if targets.sizes is None else targets.sizes,
            targets.in_shares,
            self._limits(targets),
            (terms.cost_bps * BASIS_POINT, borrow, self.cash_return),
            (by_day, by_asset, kept),
            state,
        )
        if row >= 0:
            raise self._unsound_price(self.start + row, asset)
        gain, traded, short, leverage, net, held, capped = by_day[:, :-1]
        return Account(
            gross=gain - self.cash_return * net,
            traded=traded,
            borrow=short * borrow,
            leverage=leverage,
            net=net,
            held=held > 0,
            capped=capped > 0,
            kept=kept,
            asset_pnl=by_asset[PNL],
            asset_leverage=by_asset[DOLLARS] / max(days, 1),
            last_weights=by_asset[WEIGHT],
            cost_bps=terms.cost_bps,
        )

    def within_limits(self, targets: Targets, account: Account) -> Array:
        """The weights that ``account`` traded to, a row per decision."""
        most = self._limits(targets)[1]
        weights = targets.values * (1.0 if targets.sizes is None else targets.sizes[:, None])
        np.clip(weights, -most, most, out=weights)
        weights *= account.kept[:, None]
        return weights

    def _limits(self, targets: Targets) -> tuple[float, float]:
        if targets.exempt:
            return math.inf, math.inf
        return float(self.terms.max_leverage), float(self.terms.max_weight)

    def _unsound_price(self, row: int, asset: int) -> UabtError:
        return UabtError(
            f"{self.panel.tickers[asset]} closes at {self.panel.closes[row, asset]:g} on "
            f"{self.panel.dates[row]:%Y-%m-%d}, and a weight needs prices above zero.",
            "correct that price, or leave it blank.",
        )


def delayed(daily: Array, days: int) -> Array:
    """Each row so many days later, with zeros before the first."""
    kept = max(len(daily) - days, 0)
    return np.concatenate([np.zeros_like(daily[kept:]), daily[:kept]])


def known_total(daily: Array) -> Array:
    """For each day's decision, the sum over the days before it."""
    return delayed(np.cumsum(daily, axis=0), 1)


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
