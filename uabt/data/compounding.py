"""Turns simple returns into a price index, which the rest of uabt treats as any price."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from uabt.data import calendar
from uabt.data.history import History, as_index
from uabt.data.months import months_apart, period_ends
from uabt.errors import UabtError
from uabt.numerics.arrays import Array

START = 100.0
REMNANT = 1e-8
"""The share of its last price at which a total loss ends an index, whose log must exist."""


@dataclass(frozen=True)
class Periods:
    """The sorted dates of returns as they are ``written``, and the ``days`` of their index."""

    written: pd.DatetimeIndex
    days: pd.DatetimeIndex
    notes: Sequence[str]

    @classmethod
    def of(cls, written: pd.DatetimeIndex) -> Self:
        # No market closes on every 1st, so such dates only name the periods that they begin.
        if not (months_apart(written) and (written.day == 1).all()):
            return cls(written, _with_day_before(written), ())
        note = (
            "Returns dated on the 1st were taken as those of the periods that begin then, and "
            "moved to their last days. If they end on the 1st, date them a day earlier."
        )
        return cls(written, _with_day_before(period_ends(written)), [note])

    def are_finer_than(self, own: pd.DatetimeIndex) -> bool:
        """Whether a monthly column stands among days, or among months that are dated otherwise."""
        step = months_apart(own)
        return step > 0 and (
            step > months_apart(self.written) or not self.written.to_period("M").is_unique
        )


def _with_day_before(days: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """The dates, after the one on which their first return began to be earned."""
    first, gap = days[0], calendar.usual_gap(days)
    months = round(gap / 30.4)
    if gap <= 4:
        is_daily = calendar.usual_periods(days) == 365
        before = first - (pd.offsets.Day() if is_daily else pd.offsets.BDay())
    elif gap < 27:
        before = first - pd.offsets.Day(7 * round(gap / 7))
    elif (days.days_in_month - days.day < 5).all():
        before = first.replace(day=1) - pd.offsets.MonthEnd(months)
    else:
        before = first - pd.DateOffset(months=months)
    return as_index(np.append(before.to_datetime64(), days.to_numpy()))


def compound(
    ticker: str,
    periods: Periods,
    returns: Array,
    origin: str,
    notes: Sequence[str],
    if_percent: str,
) -> History:
    """The index of decimal ``returns``, which begins one period before them.

    ``if_percent`` ends the hint on a loss that percentages would explain.
    """
    known = np.flatnonzero(~np.isnan(returns))
    if len(known) < len(returns) and periods.are_finer_than(periods.written[known]):
        periods, returns = Periods.of(periods.written[known]), returns[known]
        known = np.arange(len(returns))
    days, notes = periods.days, [*notes, *periods.notes]
    growth = 1 + returns[known]
    if len(known) and growth[-1] == 0:
        growth[-1] = REMNANT
        notes = [
            *notes,
            f"{ticker} loses everything on {days[int(known[-1]) + 1]:%Y-%m-%d}, its last day, "
            "so its index ends just above zero.",
        ]
    for row in known[growth <= 0][:1].tolist():
        raise UabtError(
            f"{origin}: {ticker} returns {returns[row]:.2%} on {days[row + 1]:%Y-%m-%d}, "
            "and a price cannot go on from a loss of 100% or more.",
            "correct that return" + if_percent + ".",
        )
    prices = np.full(len(days), np.nan)
    with np.errstate(over="ignore"):
        prices[known + 1] = START * np.cumprod(growth)
    prices[known[:1]] = START
    for row in np.flatnonzero(np.isinf(prices) | (prices == 0))[:1].tolist():
        raise UabtError(
            f"{origin}: the returns of {ticker} compound beyond any price by {days[row]:%Y-%m-%d}.",
            f"check that they are simple returns{if_percent}.",
        )
    return History(ticker, pd.Series(prices, days, copy=False), origin, None, None, (), notes)


def levels_in(values: Array) -> str | None:
    """What the values look like if, as decimal returns, they would keep gaining over half."""
    known = values[~np.isnan(values)]
    if len(known) < 2:
        return None
    # A long history of adjusted prices may begin at a few cents.
    never_falls = len(known) >= 20 and known.min() > 0
    if np.mean(known > 0.5) < (0.5 if never_falls else 0.95):
        return None
    is_gross = abs(np.median(known) - 1) < 0.1 and known.max() < 2
    return "gross returns" if is_gross else "prices"
