"""The orders that take an account to a replay's target."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from uabt.errors import UsageError, counted
from uabt.live.account_value import AccountValue
from uabt.live.live_settings import OrdersSettings
from uabt.live.replay import Replay
from uabt.live.whole_shares import Rounding
from uabt.messages import option, say
from uabt.numerics.arrays import Array, Mask


@dataclass(frozen=True)
class OrderTable:
    """``units`` turn each quoted price into whole units of its currency."""

    path: Replay
    units: Array
    rounding: Rounding
    account: AccountValue
    settings: OrdersSettings

    def frame(self, *, whole_basket: bool) -> pd.DataFrame:
        """A row for each asset that is held or wanted."""
        held, exact, (shares, _) = self.rounding.held, self._exact, self._shares
        price = self.path.marks.iloc[-1].to_numpy() * self.units
        target = exact if self.settings.fractional else np.round(exact)
        if self._is_following:
            target = held
        elif self._is_budgeted and not self.settings.buy_only:
            target = np.where(self._shares[1], target, held + shares)
        columns = {"held": held, "target": target, "shares": shares, "price": price}
        columns |= {"value": shares * price, "weight": exact * price / self.account.value}
        tickers = pd.Index(self.path.ledger.panel.tickers, name="ticker")
        # Adding zero turns -0.0 into 0.0.
        orders: pd.DataFrame = pd.DataFrame(columns | {"exact": exact}, tickers) + 0.0
        return orders.iloc[np.flatnonzero((held != 0) | (exact != 0) | whole_basket)]

    @property
    def cash_after(self) -> float:
        """At the last closes, and before fees."""
        return round(self.account.cash - float(self._shares[0] @ self.rounding.price), 6) + 0.0

    def notes(self) -> Iterator[str]:
        if self._is_following:
            yield "Your holdings follow the strategy, which trades nothing today."
        if dust := int(self._shares[1].sum()):
            least = self.settings.min_trade
            yield option("min_trade") + f" {least:,g} drops {counted(dust, 'order')}."

    def warnings(self) -> Iterator[str]:
        is_short = self.cash_after < 0 and (self._shares[0] > 0).any()
        if is_short and self.path.is_unlevered and not self.path.ledger.terms.compound:
            yield (
                f"The orders cost {-self.cash_after:,.0f} more than the account has, since the run "
                "keeps its capital constant while its shares drift. "
                + say("A run with {compound=True} never overspends.")
            )

    @cached_property
    def _exact(self) -> Array:
        return np.asarray(self.path.due_shares * self.account.value / self.units)

    @cached_property
    def _is_budgeted(self) -> bool:
        return self.path.ledger.terms.compound and self.path.is_unlevered

    @cached_property
    def _is_following(self) -> bool:
        path, account, held = self.path, self.account, self.rounding.held
        if not path.ledger.terms.compound or path.trades_now or self.settings.buy_only:
            return False
        # The run's capital may have been invested at any close since the last trade.
        growth = path.base[-1] / path.base[path.traded :] if account.assumed else np.ones(1)
        for exact in (self._exact, path.planned_shares * account.value / self.units):
            wanted, worth = (np.abs(shares) @ self.rounding.price for shares in (exact, held))
            scale = np.clip(worth / (wanted or 1.0), growth.min(), growth.max())
            if self.rounding.follows(scale * exact, account.value):
                return True
        return False

    @cached_property
    def _shares(self) -> tuple[Array, Mask]:
        """The orders, and where one was dropped as too small."""
        rounding, exact, buy_only = self.rounding, self._exact, self.settings.buy_only
        if buy_only and (exact < 0).any():
            raise UsageError(say("{buy_only=True} cannot reach a target with shorts."), "omit it.")
        if self._is_following:
            return np.zeros(len(exact)), np.zeros(len(exact), dtype=bool)
        if self._is_budgeted or buy_only:
            return rounding.within_cash(exact, self.account.cash, buy_only=buy_only)
        dust = rounding.is_dust(shares := rounding.nearest(exact))
        return np.where(dust, 0.0, shares), dust
