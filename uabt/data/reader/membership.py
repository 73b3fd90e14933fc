"""An index's members as vendors publish them: as spans, as changes, or as a list in one cell."""

import logging
import re
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from uabt.data.history import as_index
from uabt.data.reader.cells import Column, is_blank
from uabt.data.reader.containers import as_text
from uabt.data.reader.grid import Grid
from uabt.data.reader.header import not_a_date
from uabt.data.reader.read_options import ReadOptions
from uabt.data.reader.sheet import MEMBERS, Sheet
from uabt.data.reader.timeline import read_timeline
from uabt.data.reader.vocabulary import words_of
from uabt.errors import UabtError, listing

Dates = Callable[[Sequence[Column]], list[pd.DatetimeIndex]]

_TICKER = r"tickers?|symbols?|tic|code|permno|gvkey|id|security|asset"
_START = r"(date )?(start|from|begin|entry|added|first|in)( ?(date|dt))?|mbrstartdt"
_END = r"(date )?(end(ing)?|to|thru|until|exit|removed|last|out)( ?(date|dt))?|mbrenddt"
_ADD = r"(add(ed|s|itions?)?|in)( (tickers?|symbols?))?"
_REMOVE = r"(remov(ed?|es|als?)|delet(ed?|ions?)|drop(ped)?|out)( (tickers?|symbols?))?"
_ALWAYS = pd.Timestamp("1800-01-01")
_STILL_A_MEMBER = re.compile(r"(.*\D)?[29]999|present|current|now", re.IGNORECASE)

log = logging.getLogger("uabt")


def _from_spans(ticker: Column, start: Column, end: Column, *, dates: Dates) -> pd.DataFrame:
    """A member is held from the close of its start, and sold at the close of its end."""
    starts, ends = dates([start, end])
    starts = pd.DatetimeIndex(starts.fillna(_ALWAYS))
    for row in np.flatnonzero(ends < starts)[:1].tolist():
        raise end.fault(row, "is before the start", "correct one of the two dates.")
    for row in np.flatnonzero(ticker.cells == "")[:1].tolist():
        raise UabtError(f"{ticker.at(row)}: the row names no ticker.", "fill it in.")
    days = starts.union(ends.dropna()).unique()
    names = list(map(_first_spelling(), ticker.cells))
    members = {name: np.zeros(len(days), dtype=bool) for name in names}
    for name, first, last in zip(names, starts, ends, strict=True):
        members[name] |= (days >= first) & ~(days >= last)
    return pd.DataFrame(members, days)


def _from_changes(date: Column, add: Column, remove: Column, *, dates: Dates) -> pd.DataFrame:
    (days,) = dates([date])
    for row in np.flatnonzero(days.isna())[:1].tolist():
        raise not_a_date(date.place, date.cells.index[row], "", MEMBERS)
    changes: dict[str, dict[pd.Timestamp, float]] = {}
    spell = _first_spelling()
    # A ticker that leaves and joins on one day has passed to another company.
    for column, state in ((remove, 0.0), (add, 1.0)):
        for day, cell in zip(days, column.cells, strict=True):
            for name in map(spell, _split(cell)):
                changes.setdefault(name, {})[day] = state
    states = pd.DataFrame(changes).reindex(days.unique().sort_values()).ffill()
    earlier = states.bfill().iloc[0] == 0
    if earlier.any():
        log.warning(
            "%s",
            f"The universe removes {listing(states.columns[earlier], 3)} without adding them, so "
            "they count as members from its first row. Members that never changed are missing, "
            "unless that row adds them.",
        )
    return states.fillna(earlier.astype(float)) == 1


LAYOUTS: dict[tuple[str, ...], Callable[..., pd.DataFrame]] = {
    (_TICKER, _START, _END): _from_spans,
    (r"(effective |change )?date", _ADD, _REMOVE): _from_changes,
}
"""The headings of each layout, and what makes members by date of the columns below them."""


def members_in(sheet: Sheet, options: ReadOptions) -> pd.DataFrame | None:
    """Whether each ticker is a member on each date, if the sheet has one of the ``LAYOUTS``."""

    def dates(columns: Sequence[Column]) -> list[pd.DatetimeIndex]:
        # Read together, since either column may settle the order of day and month.
        cells = pd.concat([column.cells for column in columns])
        cells = cells.map(
            lambda text: "" if is_blank(text) or _STILL_A_MEMBER.match(text) else text
        )
        timeline = read_timeline(sheet, cells, None, options.date_order)
        days = np.full(len(cells), "NaT", dtype="datetime64[D]")
        days[timeline.rows] = timeline.days
        for row in np.flatnonzero(np.isnat(days) & (cells != ""))[:1].tolist():
            raise not_a_date(sheet.place, cells.index[row], cells.iloc[row], MEMBERS)
        return list(map(as_index, np.split(days, len(columns))))

    for line, row in list(sheet.head.items())[:20]:
        for patterns, read in LAYOUTS.items() if len(row) < 30 else ():
            places = [_place(pattern, row) for pattern in patterns]
            if -1 in places:
                continue
            cells = sheet.body(line + 1, None, len(row), None)[places].map(as_text)
            cells = cells[(cells != "").any(axis=1)]
            # Above ones and zeros, IN and OUT are a wide table's tickers.
            if not cells[places[1]].isin(["", "0", "1"]).all():
                return read(*(Column(cells[k], row[k], sheet.place) for k in places), dates=dates)
    return None


def listed_members(grid: Grid) -> pd.DataFrame | None:
    """The same, if each date's members share one cell."""
    if grid.symbols is None or grid.columns or not grid.days.is_unique:
        return None
    cells = list(map(as_text, grid.symbols.cells))
    if not any(re.search(r"[,;|\[]", cell) for cell in cells):
        return None
    spell = _first_spelling()
    members = [dict.fromkeys(map(spell, _split(cell)), 1.0) for cell in cells]
    return pd.DataFrame(members, grid.days).sort_index() == 1


def _first_spelling() -> Callable[[str], str]:
    """A ticker is one ticker however it is capitalised."""
    known: dict[str, str] = {}
    return lambda name: known.setdefault(name.casefold(), name)


def _place(pattern: str, row: Sequence[str]) -> int:
    return next((k for k, cell in enumerate(row) if re.fullmatch(pattern, words_of(cell))), -1)


def _split(cell: str) -> list[str]:
    """The tickers in a list, as people and Python write one.

    >>> _split("['BRK.B', 'NA']"), _split("KO; PEP"), _split("-")
    (['BRK.B', 'NA'], ['KO', 'PEP'], [])
    """
    names = (name.strip("[]{}()'\" ") for name in re.split(r"[,;|]|' '", cell))
    return [name for name in names if name.strip("-") and name != "nan"]
