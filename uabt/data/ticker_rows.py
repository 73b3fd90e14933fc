"""A small table with a row per ticker, from a file, a DataFrame or a Series."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import pandas as pd

from uabt.data.reader.containers import as_text, open_sheets
from uabt.data.reader.read_options import ReadOptions
from uabt.data.reader.shape import is_id
from uabt.data.reader.vocabulary import Role, role_of
from uabt.errors import UabtError

Rows = Mapping[int, Sequence[str]]


@dataclass(frozen=True)
class TickerRows:
    """``cells`` and ``tickers`` are by line. ``mark`` is the decimal one that its kind suggests."""

    name: str
    headings: Sequence[str]
    cells: pd.DataFrame
    tickers: "pd.Series[str]"
    mark: str | None

    @classmethod
    def read(
        cls,
        source: str | pd.DataFrame,
        options: ReadOptions,
        what: str,
        is_field: Callable[[str], object],
        layout: str,
    ) -> Self:
        """Its header has a column of tickers, and one that ``is_field``."""

        def header(rows: Rows) -> int | None:
            headed = (k for k, r in rows.items() if any(map(is_id, r)) and any(map(is_field, r)))
            return next(headed, None)

        name, rows, mark = _rows(source, options, what, lambda rows: header(rows) is not None)
        if (top := header(rows)) is None:
            raise UabtError(f"{name} has no table of {what} by ticker.", layout)
        headings = rows[top]
        body = {k: row for k, row in rows.items() if k > top and row != headings}
        for line in (line for line, row in body.items() if any(row[len(headings) :])):
            raise UabtError(
                f"{name}, line {line} has more cells than the header.", "quote or remove them."
            )
        cells = pd.DataFrame.from_dict(dict(body), orient="index", dtype=object)
        cells = cells.reindex(columns=range(len(headings))).fillna("")
        named = [k for k, heading in enumerate(headings) if is_id(heading)]
        tickers = cells[max(named, key=lambda k: role_of(headings[k]) is Role.SYMBOL)]
        for line in tickers.index[tickers == ""]:
            raise UabtError(f"{name}, line {line} names no ticker.", "fill it in, or remove it.")
        return cls(name, headings, cells, tickers, mark)


def _rows(
    source: str | pd.DataFrame, options: ReadOptions, what: str, fits: Callable[[Rows], bool]
) -> tuple[str, Rows, str | None]:
    if isinstance(source, str):
        sheets = list(open_sheets(Path(source).expanduser(), options, fits))
        sheet = next((each for each in sheets if fits(each.head)), sheets[0])
        return sheet.name, sheet.head, sheet.stated_decimal
    if not any(is_id(str(heading)) for heading in source.columns):
        source = source.rename_axis("ticker").reset_index()
    lines = [source.columns, *source.to_numpy(dtype=object)]
    return what, {k: list(map(as_text, row)) for k, row in enumerate(lines, 1)}, "."
