"""The dated rows of a table, and the trading date of each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from uabt.core.arrays import Array, Integers
from uabt.market.history import as_index, require_daily
from uabt.market.reader.clocks import time_of_day
from uabt.market.reader.containers import distinct
from uabt.market.reader.dates import read_dates
from uabt.market.reader.sheet import UNSAVED, Sheet, unsaved_formula
from uabt.market.sessions import trading_dates


@dataclass(frozen=True)
class Timeline:
    """Where each row lies among the cells, its written date, and a code for its time.

    ``times`` has a row per code: the minutes since midnight, and the zone's offset. ``months``
    is the length of the periods that the dates name, if they name no days.
    """

    place: str
    rows: Integers
    days: pd.DatetimeIndex
    clocks: Integers
    times: Array
    months: int = 0

    def part(self, chosen: Integers, place: str) -> "Timeline":
        """One ticker's rows. Each has its own sessions, since a table may span exchanges."""
        rows, days, clocks = self.rows[chosen], self.days[chosen], self.clocks[chosen]
        return Timeline(place, rows, days, clocks, self.times, self.months)

    @cached_property
    def sessions(self) -> tuple[pd.DatetimeIndex, list[str]]:
        """The trading dates, and any note on them."""
        require_daily(self.place, self.days, self.clocks)
        return trading_dates(self.place, self.days, *self.times[self.clocks].T)


def read_timeline(
    sheet: Sheet, cells: pd.Series, times: pd.Series | None, order: str | None
) -> Timeline:
    """From a column of dates, and perhaps one of times, both indexed by line number."""
    codes, texts = distinct(cells)
    lines = np.zeros(len(texts), dtype=int)
    lines[codes[::-1]] = cells.index[::-1]
    if UNSAVED in texts:
        raise unsaved_formula(f"{sheet.name}, line {lines[texts.index(UNSAVED)]}")
    dates = read_dates(texts, lines.tolist(), sheet.name, order, sheet.epoch)
    if times is None:
        clocks, written = distinct(pd.Series(dates.clocks, dtype=object))
        clocks = clocks[codes]
    else:
        clocks, written = distinct(times)
    rows = np.flatnonzero(~np.isnat(dates.days[codes]))
    days = as_index(dates.days[codes[rows]])
    moments = np.array(list(map(time_of_day, written)))
    return Timeline(sheet.name, rows, days, clocks[rows], moments, dates.months)
