"""What one file of track records comes to, whichever form it had."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from uabt.data import calendar
from uabt.data.compounding import Periods
from uabt.data.history import as_index
from uabt.data.reader.read_options import ReadOptions
from uabt.errors import UabtError, listing
from uabt.messages import say

RETURNS, PNL, EQUITY, TRADES = "returns", "pnl", "equity", "trades"


@dataclass(frozen=True)
class Request:
    """What the user has said of the file. ``unit`` is that of returns.

    Where decimals are ``usual``, as in Python, even a few wild returns are taken for such.
    """

    options: ReadOptions = field(default_factory=ReadOptions)
    kind: str | None = None
    unit: str | None = None
    capital: float | None = None
    usual: bool = False


@dataclass(frozen=True)
class Reading:
    """Simple ``returns``, a column per record, of which the first began at the close ``opened``.

    ``how`` tells the user how they were read. A file in money has the ``final_values``.
    """

    returns: pd.DataFrame
    opened: pd.Timestamp
    kind: str
    how: str
    notes: Sequence[str] = ()
    final_values: Mapping[str, float] = field(default_factory=dict)


def with_flat_days(days: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Every weekday from the first date to the last, or every day if any is on a weekend."""
    every = pd.date_range(days.min(), days.max())
    return as_index(every[(every.day_of_week < 5) | (days.day_of_week >= 5).any()].to_numpy())


def is_regular(days: pd.DatetimeIndex) -> bool:
    """Whether there is a row for each day, week or month, and not just for those with a trade."""
    if len(days) < 2 or not calendar.frequency_of(calendar.periods_per_year(days)):
        return False
    gaps = calendar.day_gaps(days)
    return calendar.usual_gap(days) <= 4 or bool(np.ptp(gaps) <= max(0.2 * gaps.min(), 2))


def from_money(
    pnl: pd.DataFrame,
    capital: float | None,
    kind: str,
    how: str,
    notes: Sequence[str],
    flows: "pd.Series[float] | None" = None,
) -> Reading:
    """Each P&L over the account's value before it. A deposit comes before that day's trades."""
    if capital is None:
        raise UabtError(
            f"{how}, and does not say how large the account was.",
            say("pass what it began with as {capital}."),
        )
    paid = np.zeros((len(pnl), 1)) if flows is None else flows.to_numpy()[:, None]
    values = capital + (pnl.fillna(0.0) + paid).cumsum()
    before = values.shift(fill_value=capital) + np.maximum(paid, 0.0)
    returns = (pnl / before).where(before > 0, pnl.where(pnl == 0, -1.0))
    returns, ruin = until_ruin(returns)
    finals = values.iloc[-1].where(returns.min() > -1, 0.0)
    days = Periods.of(pd.DatetimeIndex(pnl.index)).days
    how = f"{how}, on a capital of {capital:,.0f}."
    final_values = {str(name): float(value) for name, value in finals.items()}
    return Reading(returns.set_axis(days[1:]), days[0], kind, how, [*notes, *ruin], final_values)


def until_ruin(returns: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """A record ends with a loss of the whole account. The notes say which did."""
    is_ruin = returns <= -1
    if not len(ruined := returns.columns[is_ruin.any()]):
        return returns, []
    named = listing((f"{name} on {is_ruin[name].idxmax():%Y-%m-%d}" for name in ruined), 3)
    note = f"The whole account was lost by {named}, and the record ends there. "
    is_over = is_ruin.cummax().shift(fill_value=False)
    return returns.clip(-1).mask(is_over), [note + say("If it was larger, pass {capital}.")]
