"""What is known of each asset at each close: its last price, and whether and how much to hold."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from uabt.data.calendar import QUIET_DAYS, day_gaps, known_own_periods, known_periods
from uabt.data.panel import Panel
from uabt.data.quotes import halted
from uabt.errors import UabtError, counted
from uabt.ledger.loop import GONE_AFTER
from uabt.messages import say
from uabt.numerics.arrays import Array, Integers, Mask
from uabt.sizing.portfolio.variances import Variances

VOLATILITY = 0.1
"""A year's volatility of ``long``, were all its assets to move as one."""


@dataclass(frozen=True)
class PointInTime:
    """Each table is ``[rows, assets]``, and a row of it uses no later row of the panel."""

    panel: Panel

    @cached_property
    def periods(self) -> Array:
        return known_periods(self.panel.dates)

    @cached_property
    def prices(self) -> Array:
        """The last close above zero."""
        closes = self.panel.closes
        return np.take_along_axis(np.where(closes > 0, closes, np.nan), latest(closes > 0), axis=0)

    @cached_property
    def quoted(self) -> Mask:
        """Whether the last close is above zero, and recent enough that the gap may be a holiday."""
        closes = self.panel.closes
        last, days = latest(~np.isnan(closes)), np.append(0, day_gaps(self.panel.dates).cumsum())
        quoted: Mask = np.take_along_axis(closes > 0, last, axis=0)
        quoted &= last > np.arange(len(closes))[:, None] - GONE_AFTER
        quoted &= last >= days.searchsorted(days - QUIET_DAYS)[:, None]
        return quoted

    @cached_property
    def tradable(self) -> Mask:
        return self.quoted if self.panel.members is None else self.quoted & self.panel.members

    @cached_property
    def volatility(self) -> Array:
        """A year's, from the allocator's variance. It is NaN until there is a year of returns."""
        closes, priced = self.panel.closes, self.panel.closes > 0
        returns = np.full(closes.shape, np.nan)
        np.divide(closes[1:], self.prices[:-1], out=returns[1:], where=priced[1:])
        returns -= 1
        own_periods = known_own_periods(self.panel.dates, priced)
        yearly = Variances(closes.shape[1]).add(returns, self.periods, own_periods)[1]
        yearly *= own_periods
        volatility: Array = np.sqrt(yearly, out=yearly)
        return volatility

    @cached_property
    def ready(self) -> Mask:
        """The assets that a signal spreads its risk over."""
        return self.tradable & (self.volatility > 0) & ~halted(self.panel)

    def units(self, rows: Integers) -> Array:
        """The weights that give each ready asset an equal share of ``VOLATILITY``."""
        ready = self.ready[rows]
        risk = self.volatility[rows] * ready.sum(axis=1, keepdims=True)
        units: Array = np.divide(VOLATILITY, risk, out=np.zeros(ready.shape), where=ready)
        return units


def latest(holds: Mask) -> Integers:
    """For each row, the last row up to it on which ``holds`` is true, or else 0.

    >>> latest(np.array([False, True, False, True])).tolist()
    [0, 1, 1, 3]
    """
    rows: Integers = (holds.T * np.arange(len(holds))).T
    return np.maximum.accumulate(rows, axis=0, out=rows)


def too_short(subject: str, need: str, panel: Panel) -> UabtError:
    dates, universe = panel.dates, "" if panel.members is None else say(", and check {universe}")
    return UabtError(
        f"{subject} can never decide: it needs {need}. The prices have "
        f"{counted(len(dates), 'row')} of {counted(len(panel.tickers), 'asset')}, from "
        f"{dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}.",
        say("check the prices, and use a longer history or a later {end}{}.", universe),
    )
