"""Opens a file as sheets. Its first bytes say what it is, since its name often lies."""

import bz2
import datetime as dt
import gzip
import io
import lzma
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, TypeVar

import numpy as np
import pandas as pd

from uabt.data.reader.delimited import RowsTest, ragged_sheet, text_sheet
from uabt.data.reader.encoding import to_utf8
from uabt.data.reader.other_tables import OtherTable
from uabt.data.reader.read_options import ReadOptions
from uabt.data.reader.sheet import (
    HEAD_ROWS,
    UNSAVED,
    NoPrices,
    Sheet,
    clean,
    require_narrow,
    unsaved_formula,
)
from uabt.errors import UabtError, listing
from uabt.messages import say
from uabt.numerics.arrays import Integers

Table = TypeVar("Table")

MOST_BYTES = 2**30
"""The limit on a file, both as it lies on disk and unpacked."""
MOST_CELLS = 2**27
"""The limit on a workbook's sheet or a Parquet file, whose empty cells take no space on disk."""

_ZIP = b"PK\x03\x04"
_UNREAD = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"%PDF": "a PDF document",
    b"\x80\x04\x95": "a pickle, which can run code",
    b"\x80\x05\x95": "a pickle, which can run code",
}
_PACKED: dict[bytes, tuple[str, Callable[[IO[bytes]], Any]]] = {
    b"\x1f\x8b": ("gzip", gzip.open),
    b"BZh": ("bzip2", bz2.open),
    b"\xfd7zXZ": ("xz", lzma.open),
}


def first_table(
    source: Path | Sheet, options: ReadOptions, read: Callable[[Sheet], Table], what: str
) -> Table:
    """What ``read`` makes of the first sheet in which it finds a table of ``what``."""
    failures: list[UabtError] = []
    for sheet in [source] if isinstance(source, Sheet) else open_sheets(source, options):
        try:
            return read(sheet)
        except OtherTable as failure:
            failures.append(failure)
        except NoPrices as failure:
            line = next((line for line, row in sheet.head.items() if UNSAVED in row), None)
            failures.append(unsaved_formula(f"{sheet.name}, line {line}") if line else failure)
    telling = [failure for failure in failures if type(failure) is not NoPrices]
    if telling or len(failures) == 1:
        raise (telling or failures)[0]
    raise UabtError(f"No sheet of {source.name} has a column of dates with {what}.", "add one.")


def open_sheets(path: Path, options: ReadOptions, *tests: RowsTest) -> Iterator[Sheet]:
    """The file's sheets in order, or only the chosen one. Any other file is one sheet.

    ``tests`` are for a table that has no dates to show its separator. Each head then has all rows.
    """
    name, most = path.name, None if tests else HEAD_ROWS
    content, is_packed = _unpacked(path)
    for start, kind in _UNREAD.items():
        if content.startswith(start):
            raise UabtError(f"{name} is {kind}.", "save it as CSV or as a plain .xlsx workbook.")
    if content.startswith(b"PAR1"):
        yield _parquet(content, name, most)
    elif content.startswith(_ZIP):
        with _damage(name, "xlsx or zip"):
            yield from _workbook(content, name, options.sheet, most)
    else:
        text = to_utf8(content, name, options.encoding)
        as_saved = path if text is content and not is_packed else None
        # A large file must not be held twice while it is parsed.
        del content
        yield ragged_sheet(text, name, tests) if tests else text_sheet(text, name, as_saved)


def text_of(path: Path, options: ReadOptions) -> str:
    return to_utf8(_unpacked(path)[0], path.name, options.encoding).decode()


def _unpacked(path: Path) -> tuple[bytes, bool]:
    """A file's content, and whether that was compressed. A workbook stays the archive it is."""
    name = path.name
    try:
        _require_small(name, path.stat().st_size, "on disk")
        with path.open("rb") as file:
            content = _read_limited(file, name)
    except OSError as error:
        raise UabtError(f"{path} cannot be read: {error.strerror}.", "check the path.") from error
    packed = next((how for start, how in _PACKED.items() if content.startswith(start)), None)
    if packed:
        with _damage(name, packed[0]):
            content = _read_limited(packed[1](io.BytesIO(content)), name)
    if not content.startswith(_ZIP):
        return content, bool(packed)
    with _damage(name, "xlsx or zip"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = [m for m in archive.infolist() if not m.filename.startswith("__MACOSX/")]
        _require_small(name, sum(member.file_size for member in members), "unpacked")
        if "xl/workbook.xml" in archive.namelist():
            return content, True
        if len(members) == 1:
            return archive.read(members[0]), True
    raise UabtError(
        f"{name} is an archive of {len(members)} files, not an .xlsx workbook.",
        "unpack it, or save it as CSV or .xlsx.",
    )


def _require_small(name: str, size: int, state: str) -> None:
    if size > MOST_BYTES:
        raise UabtError(
            f"{name} is larger {state} than the limit of {MOST_BYTES / 2**20:,.0f} MiB.",
            "split it, for example into a folder with a file per ticker.",
        )


def _require_few_cells(name: str, rows: int, columns: int) -> None:
    require_narrow(name, columns)
    if rows * columns > MOST_CELLS:
        raise UabtError(
            f"{name} has more than {MOST_CELLS:,} cells.", "split it into several files."
        )


def _read_limited(file: IO[bytes], name: str) -> bytes:
    # The buffer grows in place and is handed over, where joined chunks would be held twice.
    content = io.BytesIO()
    while chunk := file.read(2**22):
        content.write(chunk)
        _require_small(name, content.tell(), "unpacked")
    return content.getvalue()


@contextmanager
def _damage(name: str, kind: str) -> Iterator[None]:
    """Each unpacker and parser has many errors for damage, and they share no base."""
    try:
        yield
    except (UabtError, MemoryError):
        raise
    except Exception as error:
        raise UabtError(
            f"{name} is a damaged {kind} file: {error}", "download or save it again."
        ) from error


def _workbook(content: bytes, name: str, wanted: str | None, most: int | None) -> Iterator[Sheet]:
    book = _load_workbook(content, formulas=False)
    sheets = book.worksheets
    if wanted is not None:
        named = [sheet for sheet in sheets if sheet.title.casefold() == wanted.casefold()]
        sheets = named or [sheet for k, sheet in enumerate(sheets, 1) if str(k) == wanted]
        if not sheets:
            raise UabtError(
                f"{name} has no sheet {wanted}.",
                say("pass {sheet} with one of {}.", listing(book.sheetnames)),
            )
    for sheet in sheets:
        rows, valueless = _saved_values(sheet, name)
        if valueless:
            # openpyxl gives a cell's value or its formula, and never both.
            for line, row in _rows(_load_workbook(content, formulas=True)[sheet.title]):
                for k in valueless.get(line, ()):
                    rows[line][k] = UNSAVED if row[k].data_type == "f" else None
        rows = {line: row for line, row in rows.items() if any(cell is not None for cell in row)}
        title = sheet.title if len(book.worksheets) > 1 else None
        place = f"{name}, sheet {title}" if title else name
        width = max(map(len, rows.values()), default=0)
        padded = [row + [None] * (width - len(row)) for row in rows.values()]
        cells = pd.DataFrame(padded, index=list(rows), dtype=object)
        yield replace(typed_sheet(place, [], cells, most), title=title, epoch=book.epoch)


def _load_workbook(content: bytes, *, formulas: bool) -> Any:
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=not formulas)


def _rows(sheet: Any) -> Iterator[tuple[int, Any]]:
    # A writer's stated dimensions are often wrong, in either direction.
    sheet.reset_dimensions()
    return enumerate(sheet.iter_rows(), 1)


def _saved_values(sheet: Any, name: str) -> tuple[dict[int, list[Any]], dict[int, list[int]]]:
    """Each line's values, and its cells that are written but have none, as a formula may be."""
    from openpyxl.cell.read_only import EMPTY_CELL

    rows, valueless, width = {}, {}, 1
    for line, row in _rows(sheet):
        width = max(width, len(row))
        _require_few_cells(name, line, width)
        # A formula whose saved value is the empty text has the type "str".
        bare = [
            k
            for k, cell in enumerate(row)
            if cell.value is None and cell is not EMPTY_CELL and cell.data_type != "str"
        ]
        if bare:
            valueless[line] = bare
        if row:
            rows[line] = [cell.value for cell in row]
    return rows, valueless


def _parquet(content: bytes, name: str, most: int | None) -> Sheet:
    try:
        from pyarrow import parquet
    except ImportError as error:
        raise UabtError(
            f"{name} is a Parquet file, which needs pyarrow.", "run: pip install pyarrow"
        ) from error
    with _damage(name, "Parquet"):
        file = parquet.ParquetFile(io.BytesIO(content))
        about = file.metadata
        _require_few_cells(name, about.num_rows, about.num_columns)
        size = sum(about.row_group(k).total_byte_size for k in range(about.num_row_groups))
        _require_small(name, size, "unpacked")
        frame = file.read().to_pandas()
        frame = frame.reset_index(drop=isinstance(frame.index, pd.RangeIndex))
    headings = [frame.columns.get_level_values(k) for k in range(frame.columns.nlevels)]
    cells = frame.set_axis(pd.RangeIndex(len(frame)) + len(headings) + 1)
    return typed_sheet(name, enumerate(headings, 1), cells, most)


def typed_sheet(
    name: str, above: Iterable[tuple[int, Iterable[Any]]], cells: pd.DataFrame, most: int | None
) -> Sheet:
    """A sheet whose numbers and dates may be real ones. ``most`` limits its head's rows."""
    cells = cells.set_axis(range(cells.shape[1]), axis=1)

    def body(line: int, stop: int | None, width: int, _: object) -> pd.DataFrame:
        return cells.loc[line : stop and stop - 1].reindex(columns=range(width))

    first = zip(cells.index, cells.iloc[:most].astype(object).to_numpy(), strict=False)
    head = {line: list(map(as_text, row)) for line, row in (*above, *first)}
    # A price kept as text may have either mark, but a list's quantities are real numbers.
    return Sheet(name, head, body, None if most else ".")


def distinct(cells: pd.Series) -> tuple[Integers, list[str]]:
    """A column as codes into its distinct texts, of which the last is the empty one."""
    try:
        codes, values = pd.factorize(cells)
    except TypeError:
        codes, values = pd.factorize(cells.map(as_text))
    return codes % (len(values) + 1), [*map(as_text, values.tolist()), ""]


def as_text(cell: object) -> str:
    """Any cell as text. A real number is spelled so that it cannot pass for grouped thousands."""
    if isinstance(cell, str):
        return clean(cell)
    if isinstance(cell, list | tuple | set | np.ndarray):
        return ",".join(map(as_text, cell))
    if isinstance(cell, float) and cell == cell:
        return str(int(cell)) if cell.is_integer() else f"{cell:.15e}"
    if cell is None or cell is pd.NaT or cell is pd.NA or str(cell) == "nan":
        return ""
    return cell.isoformat() if isinstance(cell, dt.date | dt.time) else str(cell)
