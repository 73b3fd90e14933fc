"""A fund's table of years by months, either way round."""

import re
from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from uabt.data.history import as_index
from uabt.data.reader.grid import Grid
from uabt.data.reader.other_tables import month_in, run_through_months
from uabt.data.reader.read_options import ReadOptions
from uabt.data.reader.sheet import RETURNS, Sheet
from uabt.data.records.rows import column_of
from uabt.errors import UabtError

Rows = Mapping[int, Sequence[str]]


def has_months(rows: Rows) -> bool:
    return next(_cells(rows), None) is not None


def read_months(sheet: Sheet, options: ReadOptions) -> Grid:
    """As one column of months. A year's total is passed over."""
    lines, days, texts = zip(*sorted(_cells(sheet.head), key=lambda cell: cell[1]), strict=True)
    dates = as_index(pd.DatetimeIndex(days).to_numpy())
    for day in dates[dates.duplicated()][:1]:
        raise UabtError(f"{sheet.name} has two rows for {day:%Y}.", "keep only the record's own.")
    column = column_of(sheet, pd.Series(texts, lines, dtype=object), "", options)
    title = "\n".join(" ".join(row) for line, row in sheet.head.items() if line < min(lines))
    return Grid(sheet.name, RETURNS, dates, [column], None, [], title, [], 1)


def _cells(rows: Rows) -> Iterator[tuple[int, pd.Timestamp, str]]:
    """Each filled cell's line, the last day of its month, and its text."""
    across: list[int | None] = []
    are_months = False
    for line, row in rows.items():
        years = list(map(_year, row))
        if run_through_months(row):
            across, are_months = list(map(month_in, row)), True
        elif any(years[1:]) and not (across or month_in(row[0])) and _has_months_down(rows):
            across, are_months = years, False
        elif across and (
            own := (years[0] or _year("".join(row[1:2]))) if are_months else month_in(row[0])
        ):
            for other, text in zip(across, row, strict=False):
                if other and text:
                    year, month = (own, other) if are_months else (other, own)
                    yield line, pd.Timestamp(year, month, 1) + pd.offsets.MonthEnd(), text


def _has_months_down(rows: Rows) -> bool:
    return run_through_months([row[0] for row in rows.values() if row])


def _year(cell: str) -> int | None:
    return int(cell[:4]) if re.fullmatch(r"(19|20)\d\d\*?", cell) else None
