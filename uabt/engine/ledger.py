"""Books targets at real prices, for any number of assets. It alone applies the lag."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from uabt.core.account import BASIS_POINT, Account
from uabt.core.arrays import Array
from uabt.engine.booking import DOLLARS, PNL, WEIGHT, book_rows
from uabt.engine.targets import Targets
from uabt.errors import UabtError
from uabt.market.calendar import day_gaps, period_name, periods_per_year
from uabt.market.panel import Panel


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

    @property
    def period(self) -> str:
        """What one row is called: a day, a week or a month."""
        return period_name(self.periods)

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
        terms, days = self.terms, len(self.dates)
        borrow = terms.borrow_bps * BASIS_POINT * self._years
        by_day, by_asset, kept, unsound = book_rows(
            self.panel.closes[self.start :],
            targets.rows + (terms.lag + later - self.start),
            targets.values,
            np.ones(len(targets.rows)) if targets.sizes is None else targets.sizes,
            in_shares=targets.in_shares,
            limits=self._limits(targets),
            rates=(terms.cost_bps * BASIS_POINT, borrow, self.cash_return),
        )
        if unsound:
            raise self._unsound_price(self.start + unsound[0], unsound[1])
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
        self.panel.require_no_returns([asset])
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
