"""A file that lists pairs, one to a line."""

import csv
import re
from pathlib import Path

from uabt.errors import UabtError
from uabt.market.reader.encoding import to_utf8
from uabt.market.reader.sheet import clean
from uabt.messages import say

MOST_BYTES = 2**30
_HEADING = re.compile(
    r"(?i)first|second|long|short|left|right|(ticker|symbol|stock|asset|leg)[ _]?[12abxy]?"
)


def read_pairs(path: Path) -> list[tuple[str, str]]:
    """Each line's first two cells. A header, blank lines and ``#`` comments are passed over."""
    try:
        with path.open("rb") as file:
            lines = to_utf8(file.read(MOST_BYTES), path.name).decode().split("\n")
    except OSError as error:
        raise UabtError(
            f"{path} cannot be read: {error.strerror}.", say("check {pairs}.")
        ) from error
    filled = {
        k: line for k, line in enumerate(lines, 1) if re.match(r"(?!sep=)[\s,;]*[^#\s,;]", line)
    }
    last = next(reversed(filled.values()), "")
    separator = next((mark for mark in "\t;|,/" if mark in last), " ")
    rows = {k: _cells(line, separator) for k, line in filled.items()}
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
                f"{path.name}, line {number}: {filled[number][:40]!r} is not a pair.",
                "write two tickers on each line, as in PEP,KO.",
            )
        pairs.append((row[0], row[1]))
    if not pairs:
        raise UabtError(f"{path.name} lists no pairs.", "write one on each line, as in PEP,KO.")
    return list(dict.fromkeys(pairs))


def _cells(line: str, separator: str) -> list[str]:
    cells = next(csv.reader([line.strip(" ")[:1000]], delimiter=separator, skipinitialspace=True))
    return list(map(clean, cells))
