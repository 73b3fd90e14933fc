"""The calendar of a book of pairs: when pairs are formed, and when they are traded."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from uabt.data.calendar import longest_gap
from uabt.errors import UsageError
from uabt.messages import option, say

FEWEST_ROWS = 6
"""The fewest with which the cointegration test has errors left to measure."""


@dataclass(frozen=True)
class PairRules:
    """``formation`` and ``trading`` are months, and ``entry`` and ``exit_at`` deviations."""

    top: int = 20
    formation: int = 12
    trading: int = 6
    entry: float = 2.0
    exit_at: float = 0.0

    def __post_init__(self) -> None:
        for name in ("top", "formation", "trading"):
            if (value := getattr(self, name)) < 1:
                raise UsageError(option(name) + f" is {value}.", "make it at least 1.")
        if not -self.entry <= self.exit_at < self.entry < math.inf:
            raise UsageError(
                f"A pair cannot open at {self.entry:g} deviations and close at {self.exit_at:g}.",
                say("make {entry} positive, and {exit} nearer to zero."),
            )


@dataclass(frozen=True)
class Period:
    """Pairs are chosen on the rows ``formed``, and may be held from ``start`` until ``stop``.

    ``stop`` is the next period's first row, since a last row cannot be told without later dates.
    """

    formed: slice
    start: int
    stop: int

    @property
    def rows(self) -> slice:
        return slice(self.start, self.stop)


def trading_periods(dates: pd.DatetimeIndex, rules: PairRules) -> list[Period]:
    """Those with a whole formation. They follow the calendar, wherever the prices begin."""
    months = dates.to_numpy().astype("datetime64[M]").astype(np.int64)
    starts, periods = (np.flatnonzero(np.diff(months // rules.trading)) + 1).tolist(), []
    for start, stop in zip(starts, [*starts[1:], len(dates)], strict=False):
        month = int(months[start]) // rules.trading * rules.trading - rules.formation
        # The first month's return begins at the close before it, where the prices have one.
        first = max(int(months.searchsorted(month)) - 1, 0)
        if month < months[0] or start - first < FEWEST_ROWS:
            continue
        late = month == months[0] and dates[0].day - 1 > longest_gap(dates[:start])
        if not late:
            periods.append(Period(slice(first, start), start, stop))
    return periods
