"""A file that lists pairs, one to a line."""

import re
from pathlib import Path

from uabt.data.reader.containers import open_sheets
from uabt.data.reader.read_options import ReadOptions
from uabt.errors import UabtError

_HEADING = re.compile(
    r"(?i)first|second|long|short|left|right|(ticker|symbol|stock|asset|leg)[ _]?[12abxy]?"
)


def read_pairs(path: Path, encoding: str | None = None) -> list[tuple[str, str]]:
    """Each line's first two cells. A header, blank lines and ``#`` comments are passed over."""
    options = ReadOptions(encoding=encoding)
    rows = next(open_sheets(path, options, lambda rows: bool(rows and rows[max(rows)][1:]))).head
    # Whatever stands above a header is a title.
    headers = [
        k for k, row in rows.items() if len(row) > 1 and all(map(_HEADING.fullmatch, row[:2]))
    ]
    pairs = []
    for number, row in rows.items():
        if headers and (number < headers[0] or number in headers):
            continue
        if len(row) < 2 or not all(row[:2]):
            raise UabtError(
                f"{path.name}, line {number}: {','.join(row)[:40]!r} is not a pair.",
                "write two tickers on each line, as in PEP,KO.",
            )
        pairs.append((row[0], row[1]))
    if not pairs:
        raise UabtError(f"{path.name} lists no pairs.", "write one on each line, as in PEP,KO.")
    return list(dict.fromkeys(pairs))
