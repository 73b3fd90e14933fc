"""Finds where a sheet's first table ends, if others stand below it.

A title or a header between dated rows may also be a page break, so the rows after it decide.
"""

import itertools
from collections.abc import Sequence

import numpy as np
import pandas as pd

from uabt.data.reader.containers import as_text, distinct
from uabt.data.reader.dates import looks_like_date
from uabt.data.reader.header import SAMPLE, Header
from uabt.data.reader.layout import Layout
from uabt.data.reader.vocabulary import Role, role_of
from uabt.numerics.arrays import Integers


def second_table(cells: pd.DataFrame, header: Header, layout: Layout) -> int | None:
    """The line on which another table's title or header begins, or None if there is one table."""
    dates = layout.groups[0].dates
    if cells[dates].dtype.kind == "M" and not cells[dates].hasnans:
        return None
    codes, texts = distinct(cells[dates])
    is_data = np.array([text[:1].isdigit() or looks_like_date(text) for text in texts])[codes]
    data, others = np.flatnonzero(is_data), np.flatnonzero(~is_data)
    others = others[(data.min(initial=len(cells)) < others) & (others < data.max(initial=0))]
    if len(others) == 0:
        return None
    worded = others[cells.iloc[others].notna().any(axis=1).to_numpy()]
    # Each break is followed by a block, which starts at this place among the rows of data.
    starts, firsts = np.unique(np.searchsorted(data, worded), return_index=True)
    keys = codes[data]
    for column in layout.labels if layout.symbol is None else [layout.symbol]:
        keys = pd.factorize(keys + (len(cells) + 1) * distinct(cells[column])[0][data])[0]
    _, earliest, which = np.unique(keys, return_index=True, return_inverse=True)
    prices = layout.values[:SAMPLE]
    first_dates = [texts[code] for code in codes[data[:SAMPLE]]][: starts.min(initial=SAMPLE)]

    blocks = itertools.pairwise([*starts.tolist(), len(data)])
    for (start, stop), between in zip(blocks, np.split(worded, firsts[1:]), strict=False):
        block, twins = data[start:stop], earliest[which[start:stop]]
        again = twins < start
        retraces = again.sum() >= max(2, min(start, stop - start) / 2)
        if (
            (retraces and _differ(cells, prices, block[again], data[twins[again]]))
            or _counts_other_periods(first_dates, [texts[code] for code in codes[block[:SAMPLE]]])
            or any(
                _heads_other_columns(cells.iloc[row], header, dates, prices)
                for row in between.tolist()
            )
        ):
            return int(cells.index[int(between[0])])
    return None


def _differ(cells: pd.DataFrame, columns: list[int], rows: Integers, twins: Integers) -> bool:
    """Whether most rows have other values than their twins. Pages that overlap have the same."""

    def values(chosen: Integers) -> list[list[float | str]]:
        return [list(map(_value, row)) for row in cells.iloc[chosen[:SAMPLE], columns].to_numpy()]

    unequal = [one != other for one, other in zip(values(rows), values(twins), strict=True)]
    return 2 * sum(unequal) > len(unequal)


def _value(cell: object) -> float | str:
    """pandas may read one part of a long column as numbers, and another as text."""
    text = as_text(cell)
    try:
        return float(text)
    except ValueError:
        return text


def _counts_other_periods(above: Sequence[str], below: Sequence[str]) -> bool:
    """Years below any dates, or months and days below one another, such as 2003 below 200312."""
    upper, lower = ({len(t) if t.isdigit() else 0 for t in texts} for texts in (above, below))
    return lower == {4} or (upper, lower) in (({6}, {8}), ({8}, {6}))


def _heads_other_columns(row: pd.Series, header: Header, dates: int, prices: list[int]) -> bool:
    headings = [as_text(row[column]) for column in prices]
    if header.tickers or role_of(as_text(row[dates])) is not Role.DATE or not all(headings):
        return False
    return any(
        _meaning(heading) != _meaning(header.headings[column])
        for heading, column in zip(headings, prices, strict=True)
        if header.headings[column]
    )


def _meaning(heading: str) -> Role | float | str:
    return role_of(heading) or _value(heading.casefold())
