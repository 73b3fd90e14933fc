"""The track records from which bets are sized."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from uabt.data.calendar import QUIET_DAYS, known_own_periods, known_periods
from uabt.data.quotes import halted, never_moved
from uabt.ledger.ledger import Ledger
from uabt.ledger.loop import GONE_AFTER
from uabt.numerics.arrays import Array, Mask
from uabt.rules.bet import Bet
from uabt.sizing.portfolio.variances import LEAST_RETURNS


@dataclass(frozen=True)
class Records:
    """Each bet's excess return into each of a panel's rows, or NaN, and where it may be held.

    The rows on which a bet is ``priced`` are its own calendar.
    """

    names: list[str]
    dates: pd.DatetimeIndex
    returns: Array
    available: Mask
    priced: Mask

    @classmethod
    def of_assets(cls, whole: Ledger) -> Self:
        """``whole`` spans its panel. A return after a gap spans the gap, and all its interest."""
        panel = whole.panel
        still = halted(panel)
        closes = np.where((panel.closes > 0) & ~still, panel.closes, np.nan)
        rows = np.arange(len(closes), dtype=np.int32)[:, None]
        last = np.maximum.accumulate(np.where(np.isnan(closes), -1, rows), axis=0)
        before = np.maximum(last[:-1], 0)
        interest = np.append(0.0, whole.cash_return).cumsum()
        returns = np.full_like(closes, np.nan)
        returns[1:] = closes[1:] / np.take_along_axis(closes, before, axis=0) - 1
        returns[1:] -= interest[1:, None] - interest[before]

        recent = panel.dates.searchsorted(panel.dates - pd.Timedelta(days=QUIET_DAYS))
        available = last >= np.maximum(recent[:, None], rows - GONE_AFTER + 1)
        # Against a cash rate, a constant price would look like a sure loss, and be sold short.
        available &= ~(never_moved(closes) if panel.zero_returns else still)
        if panel.members is not None:
            available &= panel.members
        return cls(panel.tickers, panel.dates, returns, available, panel.closes > 0)

    @classmethod
    def of_bets(cls, whole: Ledger, bets: Sequence[Bet]) -> Self:
        """Each bet's own net P&L, booked alone and unlimited, from its first position on."""
        ledger, dates = replace(whole, terms=replace(whole.terms, limits=())), whole.panel.dates
        returns = np.full((len(dates), len(bets)), np.nan)
        for column, bet in enumerate(bets):
            account = ledger.run(bet.targets)
            returns[1:, column] = np.where(account.held.cumsum() > 0, account.pnl, np.nan)
        always = np.ones(returns.shape, dtype=bool)
        return cls([bet.name for bet in bets], dates, returns, always, always)

    @cached_property
    def periods(self) -> Array:
        return known_periods(self.dates)

    @cached_property
    def own_periods(self) -> Array:
        return known_own_periods(self.dates, self.priced)

    def needed(self, row: int) -> int:
        """The rows of record that a bet must have to be sized at that row: a year's."""
        return int(np.ceil(max(self.periods[row], LEAST_RETURNS)))

    def first_row(self, window: int | None) -> int | None:
        """The first close at which some bet can be sized, if that leaves a day to judge it on."""
        counts = np.cumsum(~np.isnan(self.returns), axis=0, dtype=np.int32)
        ripe = counts >= (window or np.maximum(self.own_periods, LEAST_RETURNS))
        rows = np.flatnonzero((ripe & self.available)[:-1].any(axis=1))
        return int(rows[0]) if len(rows) else None
