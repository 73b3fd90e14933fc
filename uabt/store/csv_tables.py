"""Tables as CSV: ISO dates, floats that round-trip, and text that stays text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import orjson
import pandas as pd

from uabt.data.float_parsing import EXACT_FLOATS
from uabt.numerics.arrays import Array
from uabt.runtime import blocks

CHUNK_CELLS = 500_000

# These indexes are text, also where a manifest does not list them as such.
_LABELS = ("bet", "strategy", "ticker")

# A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_SPECIAL = re.compile(r'[",;\t\r\n]')


def shield(text: str) -> str:
    """Text that no spreadsheet takes for a formula.

    >>> shield("=1+1"), unshield(shield("'=1+1")), shield("KO")
    ("'=1+1", "'=1+1", 'KO')
    """
    return f"'{text}" if _FORMULA.match(text) else text


def unshield(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def to_csv(table: pd.DataFrame) -> bytes:
    """The table in UTF-8, with its index as the first column where the index has a name."""
    return b"".join(csv_chunks(table))


def csv_chunks(table: pd.DataFrame) -> Iterator[bytes]:
    """``to_csv`` in pieces, since a large table's cells take ten times its memory as text."""
    names = [*filter(None, [table.index.name]), *table.columns]
    yield _encoded([",".join(_text_cell(str(name)) for name in names)])
    for rows in blocks(len(table), CHUNK_CELLS // len(names)):
        part = table.iloc[rows]
        columns = [_cells(part.index.to_series())] if table.index.name else []
        if set(part.dtypes) == {np.dtype(float)}:
            columns.append(_float_rows(part.to_numpy()))
        else:
            columns += [_cells(column) for _, column in part.items()]
        yield _encoded(map(",".join, zip(*columns, strict=True)))


def _float_rows(values: Array) -> list[str]:
    """Each row's cells as one text. orjson is as exact as ``repr``, and far faster."""
    if np.isinf(values).any():
        return [",".join("" if np.isnan(v) else repr(v) for v in row) for row in values.tolist()]
    rows = [
        orjson.dumps(row, option=orjson.OPT_SERIALIZE_NUMPY)[1:-1].decode()
        for row in np.ascontiguousarray(values)
    ]
    return [row.replace("null", "") for row in rows] if np.isnan(values).any() else rows


def _encoded(lines: Iterable[str]) -> bytes:
    return ("\n".join(lines) + "\n").encode(errors="replace")


def describe(table: pd.DataFrame) -> dict[str, object]:
    """What ``from_csv`` needs to restore the table."""
    text = [str(name) for name, dtype in table.dtypes.items() if dtype.kind not in "fiub"]
    if table.index.name and table.index.dtype.kind == "O":
        text.append(str(table.index.name))
    return {"index": table.index.name, "text": text}


def from_csv(content: bytes, description: Mapping[str, Any]) -> pd.DataFrame:
    """The inverse of ``to_csv``."""
    lines = io.TextIOWrapper(io.BytesIO(content), encoding="utf-8-sig", newline="")
    header = [unshield(name) for name in next(csv.reader(lines), [])]
    text_names = description["text"]
    text = [k for k, name in enumerate(header) if name in text_names]
    if description["index"] in _LABELS and 0 not in text:
        text.append(0)
    blanks: Any = {k: [""] for k in range(len(header)) if k not in text}
    table: pd.DataFrame = pd.read_csv(
        io.BytesIO(content),
        header=0,
        names=range(len(header)),
        dtype=dict.fromkeys(text, str),
        keep_default_na=False,
        na_values=blanks,
        **EXACT_FLOATS,
    )
    for k in text:
        table[k] = table[k].map(unshield).astype(str)
    if description["index"]:
        index, table = table.iloc[:, 0], table.iloc[:, 1:]
        dated = description["index"] == "date"
        table.index = pd.DatetimeIndex(index).as_unit("us") if dated else pd.Index(index)
        table.index.name, header = header[0], header[1:]
    table.columns = pd.Index(header)
    return table


def _is_text(column: pd.Series) -> bool:
    return len(column) > 0 and column.dtype.kind not in "fiub"


def _cells(column: pd.Series) -> list[str]:
    if column.dtype.kind == "M":
        codes, days = pd.factorize(column.to_numpy().astype("datetime64[D]"), use_na_sentinel=False)
        return list(days.astype(str).astype(object)[codes])
    if column.dtype == float:
        return _float_rows(column.to_numpy()[None])[0].split(",")
    if _is_text(column):
        codes, texts = pd.factorize(column.fillna(""))
        return list(np.array(list(map(_text_cell, texts)), dtype=object)[codes])
    cells = list(map(repr, column.tolist()))
    return ["" if cell == "nan" else cell for cell in cells] if column.hasnans else cells


def _text_cell(text: str) -> str:
    # Some spreadsheets split on semicolons and tabs, which would start a new, unshielded cell.
    cell = shield(text)
    return '"' + cell.replace('"', '""') + '"' if _SPECIAL.search(cell) else cell
