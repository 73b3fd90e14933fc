"""Books targets at real prices, for any number of assets. It alone applies the lag."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from uabt.data.calendar import day_gaps, period_name, periods_per_year
from uabt.data.panel import Panel
from uabt.errors import UabtError
from uabt.ledger import loop
from uabt.ledger.account import BASIS_POINT, Account, Participation
from uabt.ledger.costs.cost import Cost, Rates
from uabt.ledger.loop import GONE_AFTER, LedgerState, Mandate, Series
from uabt.ledger.targets import Targets
from uabt.messages import say
from uabt.numerics.arrays import Array, Integers
from uabt.sizing.limits.limit import Constraints, Limit, together

DEFAULT_CAPITAL = 100_000.0
MOST_GROWTH = 1e150


@dataclass(frozen=True)
class Terms:
    """The conditions of trading. The defaults are the paper's: free, at once, and unlimited.

    ``cash_rate`` is a decimal a year, and may differ for each row of the panel. So may ``flows``,
    which are in dollars like the ``capital``, and need an account that is to ``compound``.
    A decision trades only if some weight is further from its target than the ``band``.
    """

    costs: Sequence[Cost] = ()
    limits: Sequence[Limit] = ()
    lag: int = 0
    cash_rate: float | Array = 0.0
    compound: bool = False
    capital: float = DEFAULT_CAPITAL
    flows: float | Array = 0.0
    band: float = 0.0


class Holdings(NamedTuple):
    """An account at a close, per unit of capital. ``weights`` are shares of its base.

    On constant capital, its ``value`` is that and the P&L so far, which is in excess of cash.
    """

    shares: Array
    weights: Array
    cash: float
    value: float


@dataclass(frozen=True)
class Ledger:
    """It opens flat at the close of the panel's row ``start``, and has a day for each later row.

    It holds shares. An asset without a price stays frozen at its last close, and its trade waits
    for the next.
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

    @cached_property
    def rates(self) -> Rates:
        """Of all the costs together."""
        each = (cost.rates(self.panel) for cost in self.terms.costs)
        return Rates(*map(sum, zip(Rates(), *each, strict=True)))

    @cached_property
    def trade_cost(self) -> Array:
        """What trading a dollar costs, by the panel's row and asset."""
        return np.broadcast_to(self.rates.trade_bps * BASIS_POINT, self.panel.closes.shape)

    @cached_property
    def constraints(self) -> Constraints:
        """Of all the limits together."""
        return together(self.terms.limits, self.panel.tickers)

    @cached_property
    def flows(self) -> Array:
        """By close from the opening one, per dollar of capital."""
        dollars = np.broadcast_to(self.terms.flows, len(self.panel.dates))
        return np.asarray(dollars[self.start :] / self.terms.capital)

    @cached_property
    def for_records(self) -> Self:
        """On constant capital and with no impact, so that no decision rests on the capital."""
        terms = replace(self.terms, compound=False, flows=0.0)
        return replace(self, panel=replace(self.panel, volumes=None), terms=terms)

    def open(self, capital: float | None = None) -> "OpenAccount":
        """For a rule that decides from what it holds. With another ``capital``, flows scale too."""
        dollars = self.terms.capital if capital is None else capital
        return OpenAccount(self, LedgerState.open(self._series), float(dollars))

    def run(self, targets: Targets, *, later: int = 0, capital: float | None = None) -> Account:
        """The account of trading to each target after the lag, and ``later`` rows more."""
        account = self.open(capital)
        kept = account.trade(targets, until=len(self.panel.dates), later=later)
        by_day, by_asset = account.ledger_state.by_day[:, :-1], account.ledger_state.by_asset
        if not account.ledger_state.by_day[loop.BASE].max() < MOST_GROWTH:
            raise UabtError(
                f"An account grows more than {MOST_GROWTH:g}-fold, as only look-ahead can make it.",
                say("check the dates of the bets, or pass {compound=False}."),
            )
        return Account(
            base=account.ledger_state.by_day[loop.BASE],
            pnl=by_day[loop.PNL],
            gross=by_day[loop.GROSS],
            traded=by_day[loop.TRADED],
            trade_costs=by_day[loop.TRADE_COSTS],
            other_costs=by_day[loop.OTHER_COSTS],
            leverage=by_day[loop.LEVERAGE],
            net=by_day[loop.NET],
            held=by_day[loop.HELD] > 0,
            capped=by_day[loop.CAPPED] > 0,
            kept=kept,
            asset_pnl=by_asset[loop.ASSET_PNL],
            asset_leverage=by_asset[loop.DOLLARS] / max(len(self.dates), 1),
            last_weights=by_asset[loop.WEIGHT],
            participation=Participation(
                by_asset[loop.LARGE_TRADES],
                by_asset[loop.LARGEST_TRADE],
                self.start + by_asset[loop.LARGEST_ROW].astype(np.int64),
            ),
            cost_bps=self._mean_trade_bps,
            compounds=self.terms.compound,
        )

    def within_limits(self, targets: Targets, account: Account) -> Targets:
        """The decisions that ``account`` traded to, as the limits left them."""
        most = math.inf if targets.exempt else self.constraints.max_weight
        weights = targets.values * (1.0 if targets.sizes is None else targets.sizes[:, None])
        np.clip(weights, -most, most, out=weights)
        weights *= account.kept[:, None]
        made = ~np.isnan(account.kept)
        weights = weights if made.all() else weights[made]
        return Targets(targets.rows[made], weights, in_shares=targets.in_shares)

    @cached_property
    def _mean_trade_bps(self) -> float:
        return float(np.nanmean(self.rates.trade_bps))

    @cached_property
    def _series(self) -> Series:
        panel, rates = self.panel, self.rates
        volumes = math.inf if panel.volumes is None else panel.volumes
        by_asset = (self.trade_cost, 1.0 * rates.impact, rates.borrow_bps * BASIS_POINT, volumes)
        cost, impact, borrow, volumes = (
            np.broadcast_to(values, panel.closes.shape)[self.start :] for values in by_asset
        )
        closes = panel.closes[self.start :]
        return Series(
            closes, cost, impact, borrow, volumes, self._years, self.cash_return, self.flows
        )


@dataclass(frozen=True)
class OpenAccount:
    """An account that is booked a stretch at a time."""

    ledger: Ledger
    ledger_state: LedgerState
    capital: float

    def trade(self, targets: Targets, *, until: int, later: int = 0) -> Array:
        """Makes the trades that are due from the last stop to before the panel's row ``until``.

        Returns the share of each that was kept.
        """
        ledger, ledger_state = self.ledger, self.ledger_state
        due: Integers = targets.rows + (ledger.terms.lag + later - ledger.start)
        sizes = np.ones(len(due)) if targets.sizes is None else targets.sizes
        first = due.searchsorted(ledger_state.row)
        caps = Constraints() if targets.exempt else ledger.constraints
        mandate = Mandate(
            targets.in_shares,
            ledger.terms.compound,
            float(caps.max_leverage),
            float(caps.max_weight),
            0.0 if targets.exempt else ledger.terms.band,
            self.capital,
        )
        decisions = due[first:], targets.values[first:], sizes[first:]
        kept, asset = ledger_state.run(until - ledger.start, decisions, mandate)
        if asset >= 0:
            panel, row = ledger.panel, ledger.start + ledger_state.row
            panel.require_no_returns([asset])
            raise UabtError(
                f"{panel.tickers[asset]} closes at {panel.closes[row, asset]:g} on "
                f"{panel.dates[row]:%Y-%m-%d}, and a weight needs prices above zero.",
                "correct that price, or leave it blank.",
            )
        return kept

    @property
    def holdings(self) -> Holdings:
        """At the close where it stopped, before that close's trades. Nothing later is known."""
        tables, compounds = self.ledger_state, self.ledger.terms.compound
        shares, prices, missing, *_ = tables.state.T
        base = float(tables.by_day[loop.BASE, min(tables.row, len(self.ledger.dates))])
        shares = np.where((missing < GONE_AFTER) & (base > 0), shares, 0.0)
        value = base if compounds else 1 + float(tables.by_asset[loop.ASSET_PNL].sum())
        weights = shares * prices / (base or 1.0)
        return Holdings(shares, weights, value - float(shares @ prices), value)


def delayed(daily: Array, days: int) -> Array:
    """Each row so many days later, with zeros before the first."""
    kept = max(len(daily) - days, 0)
    return np.concatenate([np.zeros_like(daily[kept:]), daily[:kept]])


def known_total(daily: Array) -> Array:
    """For each day's decision, the sum over the days before it."""
    return delayed(np.cumsum(daily, axis=0), 1)
