"""Reads volumes, and turns those beside a file's prices into money."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from uabt.data.currencies import is_coin
from uabt.data.history import History
from uabt.data.reader.body import Body
from uabt.data.reader.cells import Column, read_numbers
from uabt.data.reader.layout import Group
from uabt.data.reader.sheet import VOLUMES
from uabt.data.reader.vocabulary import CURRENCY_CODES, words_of
from uabt.numerics.arrays import Array, Integers

SHARES, MONEY = "shares", "money"
# China's and Vietnam's vendors count in lots, or in shares, under one heading.
_HEADING = re.compile(
    r"(\d )?(px |total |traded |dly ?)?"
    r"(volume|vol|volumen|volym|wolumen|объем|出来高|거래량|cshtrd)( traded)?"
)
_SHORTENED = re.compile(r"(.*\d) ?([KMB])", re.IGNORECASE)
_MULTIPLES = {"K": 1e3, "M": 1e6, "B": 1e9}


def volume_unit(heading: str) -> str | None:
    """What a heading's volumes count, if it is one of volumes.

    >>> volume_unit("Vol."), volume_unit("Volume (USD)"), volume_unit("Adj Volume")
    ('shares', 'money', None)
    """
    words = words_of(heading).split()
    rest = [word for word in words if word != "dollar" and word.upper() not in CURRENCY_CODES]
    if not _HEADING.fullmatch(words_of(" ".join(rest))):
        return None
    return SHARES if rest == words else MONEY


def read_traded(column: Column) -> Array:
    """A column of volumes, which web pages shorten as in 1.5M."""
    multiples = np.ones(len(column.cells))
    if column.cells.dtype.kind not in "fiu":
        cells = column.cells.tolist()
        for row, cell in enumerate(cells):
            if isinstance(cell, str) and (short := _SHORTENED.fullmatch(cell.strip())):
                cells[row], multiples[row] = short[1], _MULTIPLES[short[2].upper()]
        column = replace(column, cells=pd.Series(cells, column.cells.index, dtype=object))
    volumes = read_numbers(column, VOLUMES).values * multiples
    if (negative := volumes < 0).any():
        raise column.fault(
            int(negative.argmax()), "is below zero", "correct it, or leave it blank."
        )
    return volumes


def with_volumes(
    history: History,
    body: Body,
    group: Group,
    rows: Integers,
    closes: "pd.Series[float]",
    *,
    is_adjusted: bool,
) -> History:
    """``closes`` are those of the ``rows``. A volume in shares goes with the unadjusted ones."""
    units = _units(body, group)
    if not units:
        return history
    column = max(units, key=lambda k: units[k] == MONEY)
    volumes, notes = read_traded(body.column(column, rows)), list(history.notes)
    if units[column] == SHARES and is_coin(history.ticker):
        notes.append(f"{history.ticker}: its volumes are taken to be in money, as Yahoo's are.")
    elif units[column] == SHARES:
        volumes = volumes * closes.to_numpy()
        if is_adjusted:
            notes.append(
                f"{history.ticker} has only adjusted closes, which understate its early volumes "
                "in money, and so overstate the impact."
            )
    by_day = pd.Series(volumes, closes.index).groupby(level=0).max()
    return replace(history, volumes=by_day, notes=notes)


def _units(body: Body, group: Group) -> dict[int, str]:
    """The columns with the volumes of one ticker's group, and what each counts."""
    header, groups = body.header, body.layout.groups
    ticker, dated, units = words_of(group.ticker or ""), {g.dates for g in groups}, {}
    for k, heading in enumerate(header.headings):
        if header.tickers:
            is_own = header.tickers[k] == (group.ticker or "")
        elif ticker:
            # As in KO.Volume. In a wide table of closes, VOL is a ticker.
            is_own = f" {ticker} " in (words := f" {words_of(heading)} ")
            heading = words.replace(f" {ticker} ", " ", 1)
        else:
            is_own = max((d for d in dated if d < k), default=min(dated)) == group.dates
        if is_own and k not in group.prices and (unit := volume_unit(heading)):
            units[k] = unit
    return units
