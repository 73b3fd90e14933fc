"""The dated rows of a table, and the trading date of each."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from uabt.data.history import FIRST_YEAR, LAST_YEAR, as_index, require_daily
from uabt.data.reader.clocks import time_of_day
from uabt.data.reader.containers import distinct
from uabt.data.reader.dates import read_dates
from uabt.data.reader.sheet import UNSAVED, Sheet, unsaved_formula
from uabt.data.sessions import trading_dates
from uabt.numerics.arrays import Array, Integers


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
        return replace(self, place=place, rows=rows, days=days, clocks=clocks)

    def sessions(self) -> tuple[pd.DatetimeIndex, list[str]]:
        """The trading dates, and any note on them."""
        return trading_dates(self.place, self.days, *self.times[self.clocks].T)

    @cached_property
    def daily_sessions(self) -> tuple[pd.DatetimeIndex, list[str]]:
        """The same for one ticker's rows, which must not be intraday bars."""
        require_daily(self.place, self.days, self.clocks)
        return self.sessions()


def read_timeline(
    sheet: Sheet, cells: pd.Series, times: pd.Series | None, order: str | None
) -> Timeline:
    """From a column of dates, and perhaps one of times, both indexed by line number."""
    if times is None and (cells.dtype.kind == "M" or isinstance(cells.dtype, pd.PeriodDtype)):
        return _from_stamps(sheet.name, cells)
    codes, texts = distinct(cells)
    # pandas writes years and months so, but in a file 2024 and 2024-3 may be anything.
    are_years = bool(sheet.keys) and all(re.fullmatch(r"(\d{4})?", text) for text in texts)
    if sheet.keys:
        texts = [
            t and f"{t}-12" if are_years else re.sub(r"^(\d{4})-(?=\d$)", r"\1-0", t) for t in texts
        ]
    lines = np.zeros(len(texts), dtype=int)
    lines[codes[::-1]] = cells.index[::-1]
    if UNSAVED in texts:
        raise unsaved_formula(f"{sheet.place} {lines[texts.index(UNSAVED)]}")
    dates = read_dates(texts, lines.tolist(), sheet.place, order, sheet.epoch)
    if times is None:
        clocks, written = distinct(pd.Series(dates.clocks, dtype=object))
        clocks = clocks[codes]
    else:
        clocks, written = distinct(times)
    rows = np.flatnonzero(~np.isnat(dates.days[codes]))
    days = as_index(dates.days[codes[rows]])
    moments = np.array(list(map(time_of_day, written)))
    return Timeline(
        sheet.name, rows, days, clocks[rows], moments, 12 if are_years else dates.months
    )


def _from_stamps(place: str, cells: pd.Series) -> Timeline:
    """Real dates and periods need no parsing."""
    rows = np.flatnonzero(cells.dt.year.fillna(0).between(FIRST_YEAR, LAST_YEAR))
    known = cells.iloc[rows]
    stamps = pd.DatetimeIndex(known if cells.dtype.kind == "M" else known.dt.end_time)
    written = stamps.tz_localize(None)
    days, minute = written.normalize(), pd.Timedelta(minutes=1)
    ahead = (
        (written - stamps.tz_convert(None)) / minute if stamps.tz else np.full(len(rows), np.nan)
    )
    times = np.column_stack([np.floor((written - days) / minute + 0.5), ahead])
    clocks = pd.factorize(np.nan_to_num(times) @ [1e4, 1])[0]
    firsts = np.unique(clocks, return_index=True)[1]
    return Timeline(place, rows, as_index(days.to_numpy()), clocks, times[firsts])
