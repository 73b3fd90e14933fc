"""From exact targets to orders that a broker takes. All arrays are by asset."""

from dataclasses import dataclass

import numpy as np

from uabt.numerics.arrays import Array, Mask

FEES = 0.005
"""The share of its value by which fees and interest may set an account apart from the backtest."""


@dataclass(frozen=True)
class Rounding:
    """``held`` is in shares. No order is worth less than ``min_trade``."""

    held: Array
    price: Array
    fractional: bool
    min_trade: float

    def nearest(self, exact: Array) -> Array:
        if self.fractional:
            # Else the arithmetic's last digits would be ordered every day.
            return np.where(np.isclose(exact, self.held, 1e-12, 1e-9), 0.0, exact - self.held)
        # A fraction that is held stays until the position is closed.
        target = np.round(exact)
        return np.where(target == 0, -self.held, np.trunc(target - self.held))

    def is_dust(self, shares: Array) -> Mask:
        return np.asarray((shares != 0) & (np.abs(shares * self.price) < self.min_trade))

    def within_cash(self, exact: Array, cash: float, *, buy_only: bool) -> tuple[Array, Mask]:
        """Orders whose buys never exceed the ``cash`` and the sales, and those dropped as dust."""
        dropped = np.zeros(len(exact), dtype=bool)
        while True:
            wanted = np.where(dropped, self.held, exact)
            shares = self._bought(wanted, cash, buy_only)
            if not (dust := self.is_dust(shares)).any():
                return shares, dropped
            # A sale that is dropped leaves less to spend, and a purchase more.
            sales = dust & (shares < 0)
            dropped |= sales if sales.any() else dust

    def follows(self, exact: Array, value: float) -> bool:
        """Whether the holdings are the target, but for its rounding and what fees have cost."""
        slack = FEES * np.abs(exact)
        if not self.fractional:
            # The cash that rounding left over has not moved with the market.
            slack += 1 + np.abs(exact) * min(self.price[exact != 0].sum() / value, 1.0) / 4
        return bool(self.held.any() and (np.abs(exact - self.held) <= slack * (exact != 0)).all())

    def _bought(self, exact: Array, cash: float, buy_only: bool) -> Array:
        """It first sells, rounding down. The money then goes to what is furthest below target."""
        price, gap = self.price, self.nearest(exact) if self.fractional else exact - self.held
        if buy_only:
            shares = np.zeros(len(gap))
        else:
            sales = np.minimum(gap if self.fractional else np.floor(gap + 1e-9), 0.0)
            shares = np.where(exact == 0, -self.held, np.maximum(sales, np.minimum(-self.held, 0)))
        # The margin keeps a sum in another order from passing the cash.
        margin = 1e-13 * (abs(cash) + np.abs(self.held) @ price)
        lack, budget = np.maximum(gap - shares, 0.0) * price, cash - shares @ price - margin
        money = np.maximum(lack - _level(lack, float(budget)), 0.0)
        buys = np.divide(money, price, out=np.zeros(len(price)), where=money > 0)
        if self.fractional:
            return shares + np.where(np.isclose(money, 0, atol=2 * margin), 0.0, buys)
        shares = shares + np.floor(buys + 1e-9)
        left, least = cash - shares @ price + margin, 0.0 if buy_only else 0.5
        # A position that is closed with its fraction cannot get a whole share back.
        while (fits := (gap - shares > least) & (price <= left) & (shares % 1 == 0)).any():
            asset = int(np.where(fits, (gap - shares) * price, -1.0).argmax())
            shares[asset], left = shares[asset] + 1, left - price[asset]
        return shares


def _level(lack: Array, budget: float) -> float:
    """The shortfall that is left in each asset, once the ``budget`` has evened out the largest.

    >>> _level(np.array([10.0, 4.0, 1.0]), 8.0), _level(np.array([10.0, 4.0]), 20.0)
    (3.0, 0.0)
    """
    levels = (np.sort(lack)[::-1].cumsum() - max(budget, 0.0)) / np.arange(1, len(lack) + 1)
    return float(levels.max(initial=0.0))
