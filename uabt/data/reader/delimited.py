"""Splits a text file into cells, whatever separates them."""

import csv
import io
import re
import warnings
from collections.abc import Callable, Collection, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from uabt.data.float_parsing import EXACT_FLOATS
from uabt.data.reader.header import is_dated_row, is_price_row
from uabt.data.reader.numbers import MISSING
from uabt.data.reader.other_tables import run_through_months
from uabt.data.reader.sheet import HEAD_ROWS, NoPrices, Sheet, clean, require_narrow
from uabt.data.reader.spaced import with_tabs, words
from uabt.errors import UabtError

SEPARATORS = ("\t", ";", "|", ",")
SPARE_COLUMNS = 8
HEAD_BYTES = 50_000
PARALLEL_BYTES = 2**28
"""The largest file to parse on all cores, which takes nearly four times its size in memory."""
RAGGED_BYTES = 2**26

RowsTest = Callable[[dict[int, list[str]]], bool]


def text_sheet(content: bytes, name: str, path: Path | None = None) -> Sheet:
    """``content`` comes from ``to_utf8``. ``path`` is a file that holds exactly that, if any."""
    text = content
    if re.match(rb"\s*(<!doctype|<html|<\?xml|\{|\[\s*\{)", text[:200], re.IGNORECASE):
        raise NoPrices(
            f"{name} is a web page, XML or JSON, not a table.",
            "a failed download often saves an error page; download the CSV file again.",
        )
    lines = _first_lines(text)
    if not lines:
        raise NoPrices(f"{name} is empty.", "download or save it again.")
    require_narrow(name, max(map(max(lines.values(), key=len).count, SEPARATORS)) + 1)
    separator = _separator(lines)
    for rewrite in (_unwrap, partial(_unspace, name=name)):
        if separator is None and (rewritten := rewrite(text)) != text:
            text, lines = rewritten, _first_lines(rewritten)
            separator = _separator(lines)
    separator = separator or _separator(lines, is_dated_row)
    separator = separator or _separator(lines, run_through_months) or ","
    head = {number: _split(line, separator) for number, line in lines.items()}
    # Where bare commas separate the cells, none can be a decimal mark.
    bare = separator == "," and not any('"' in line for line in list(lines.values())[-20:][1:])
    body = partial(_body, text, path if text is content else None, name, separator)
    filled = {number: row for number, row in head.items() if any(row)}
    return Sheet(name, filled, body, "." if bare else None)


def ragged_sheet(text: bytes, name: str, tests: Sequence[RowsTest]) -> Sheet:
    """All rows but the comments, cut by a separator under which they pass the earliest test."""
    if len(text) > RAGGED_BYTES:
        raise UabtError(f"{name} is too large to be a list of tickers.", "check the path.")
    lines = [line.strip(" ") for line in text.decode().split("\n")]
    choices = ((test, mark) for test in tests for mark in (*SEPARATORS, "/", " "))
    separator = next((mark for test, mark in choices if test(_all_rows(lines, mark, name))), ",")
    body = partial(_body, text, None, name, separator)
    return Sheet(name, _all_rows(lines, separator, name), body, "." if separator == "," else None)


def _all_rows(lines: list[str], separator: str, name: str) -> dict[int, list[str]]:
    reader, rows = csv.reader(lines, delimiter=separator, skipinitialspace=True), {}
    start = end = 0
    try:
        for row in reader:
            start, end = end, reader.line_num
            if any(cells := list(map(clean, row))) and not cells[0].startswith(("#", "sep=")):
                rows[start + 1] = cells
    except csv.Error as error:
        raise UabtError(f"{name}, line {reader.line_num}: {error}.", "save it again.") from error
    # Such a cell would swallow all the rows below it.
    if any(lines[start + 1 :]) and "".join(lines[start:]).count('"') % 2:
        raise UabtError(f"{name}, line {start + 1}: a quote is never closed.", "close it.")
    return rows


def _first_lines(text: bytes) -> dict[int, str]:
    """The first non-empty lines by their numbers, and fewer of them where they are long."""
    lines, size = {}, 0
    for number, line in enumerate(io.BytesIO(text), 1):
        if line.strip():
            lines[number], size = line.decode().rstrip("\n"), size + len(line)
        if len(lines) == HEAD_ROWS or (size > HEAD_BYTES and len(lines) >= 15):
            break
    return lines


def _split(line: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        cells = [line]
    return [clean(cell) for cell in cells]


def _separator(
    lines: dict[int, str], is_row: Callable[[list[str]], bool] = is_price_row
) -> str | None:
    """The separator under which the most lines hold both a date and a number."""
    rows = list(lines.values())
    sample = [line[:500] for line in list(dict.fromkeys(rows[:20] + rows[-20:]))]

    def rows_of_prices(separator: str) -> int:
        return sum(is_row(_split(line, separator)) for line in sample)

    best = max(SEPARATORS, key=rows_of_prices)
    return best if rows_of_prices(best) else None


def _unspace(text: bytes, name: str) -> bytes:
    has_prices = any(is_price_row(words(line[:500])) for line in _first_lines(text).values())
    return with_tabs(text, name) if has_prices else text


def _unwrap(text: bytes) -> bytes:
    """Undoes a spreadsheet's saving of each whole line as one quoted cell."""
    wrapped = rb'(?m)^"((?:[^"\n]|"")*+)"[;,]*$'
    return re.sub(wrapped, lambda line: line[1].replace(b'""', b'"'), text)


def _body(
    text: bytes,
    path: Path | None,
    name: str,
    separator: str,
    line: int,
    stop: int | None,
    width: int,
    text_columns: Collection[int] | None,
) -> pd.DataFrame:
    stream = io.BytesIO(text)
    for _ in range(line - 1):
        stream.readline()
    # pandas reads a file on all cores, but a stream on one. It counts lines unlike us in quotes.
    direct = path is not None and path.is_file() and b'"' not in text[: stream.tell()]
    direct &= len(text) <= PARALLEL_BYTES
    # Spare columns catch the cells of a row that is too long, which must not pass unseen.
    columns = range(width + SPARE_COLUMNS)
    as_text = columns if text_columns is None else text_columns
    # "NA" is a missing price, and also a ticker. One list is faster, and does for dates alone.
    missing: Any = MISSING
    if len(as_text) > 1:
        missing = {column: [""] if column in as_text else MISSING for column in columns}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            cells: pd.DataFrame = pd.read_csv(
                path if path and direct else stream,
                skiprows=line - 1 if direct else 0,
                nrows=stop and stop - line,
                compression=None,
                sep=separator,
                header=None,
                names=columns,
                index_col=False,
                dtype=dict.fromkeys(as_text, object),
                keep_default_na=False,
                na_values=missing,
                skipinitialspace=b" " in text,
                skip_blank_lines=False,
                **EXACT_FLOATS,
            )
    except (pd.errors.ParserError, OverflowError) as error:
        raise _unsplittable(name, str(error), 1 if direct else line, width) from error
    cells.index = pd.RangeIndex(line, line + len(cells))
    if stop is None:
        _require_whole_last_line(text, name, separator, cells)
    for number, row in cells[cells.iloc[:, width:].notna().any(axis=1)].iterrows():
        if is_price_row([clean(str(cell)) for cell in row.dropna()]):
            raise _too_long(name, int(str(number)), width)
    return cells.iloc[:, :width]


def _too_long(name: str, line: int, width: int) -> UabtError:
    return UabtError(
        f"{name}, line {line}: the row has more cells than the table's {width} columns.",
        "put quotes around numbers that hold the separator, or remove the extra cells.",
    )


def _unsplittable(name: str, cause: str, first_line: int, width: int) -> UabtError:
    if found := re.search(r"fields in line (\d+)", cause):
        return _too_long(name, first_line + int(found[1]) - 1, width)
    if found := re.search(r"EOF inside string starting at row (\d+)", cause):
        return UabtError(
            f"{name}, line {first_line + int(found[1])}: a quotation mark is never closed.",
            "remove it or, if the file was cut short, download it again.",
        )
    return UabtError(f"{name} cannot be split into cells: {cause}", "save it again as CSV.")


def _require_whole_last_line(text: bytes, name: str, separator: str, cells: pd.DataFrame) -> None:
    """A download that broke off inside a number would otherwise end on a wrong price."""
    if text.endswith(b"\n") or len(cells) < 2:
        return
    tail = text[text.rfind(b"\n", 0, text.rfind(b"\n")) + 1 :]
    before, last = (_split(row.decode(), separator) for row in tail.split(b"\n"))
    if len(last) < len(before) and is_price_row(last):
        raise UabtError(
            f"{name}, line {cells.index[-1]}: the file ends in the middle of a row.",
            "download it again, or remove that line.",
        )
