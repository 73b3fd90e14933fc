"""Tables whose cells are parted by spaces, which headings hold too and empty cells do not.

A heading that slips by one column gives one ticker another's prices, so what cannot be lined up
for certain is refused.
"""

import itertools
import re
from collections import Counter

from uabt.data.reader.dates import looks_like_date
from uabt.data.reader.header import is_price_row
from uabt.data.reader.sheet import HEAD_ROWS
from uabt.data.reader.vocabulary import Role, role_of
from uabt.errors import UabtError

# A time of day stays with its date.
_WORD = re.compile(r'"[^"]*"|\S+(?: +\d\d?:\d\d\S*)?')


def words(line: str) -> list[str]:
    return [word.strip('"') for word in _WORD.findall(line)]


def with_tabs(text: bytes, name: str) -> bytes:
    """The same table with a tab between its cells. It must have a row of prices."""
    lines = text.decode().split("\n")
    rows = list(map(words, lines))
    dated = (k for k, row in enumerate(rows) if is_price_row(row))
    sample = list(itertools.islice(dated, HEAD_ROWS))
    width = Counter(len(rows[k]) for k in sample).most_common(1)[0][0]
    first = next(k for k in sample if len(rows[k]) == width)
    for k in range(first, len(rows)):
        if len(rows[k]) != width and is_price_row(rows[k]):
            raise _unaligned(name, k)

    above = [k for k in range(first) if sum(map(bool, rows[k])) > 1 and re.search(r"\w", lines[k])]
    ends = ([word.end() for word in _WORD.finditer(lines[k])] for k in sample if k >= first)
    edges = list(map(max, zip(*ends, strict=True)))
    if above and _is_printed(lines[above[-1]], edges):
        rows[:first] = [_cut(line, edges) or [line] for line in lines[:first]]
    elif above:
        headings = _whole_headings(rows[above[-1]])
        if not _fits(headings, rows[first]):
            raise _unaligned(name, above[-1])
        rows[above[-1]] = headings
        rows[:first] = [row if len(row) == len(headings) else [] for row in rows[:first]]
    return "\n".join(map("\t".join, rows)).encode()


def _is_printed(header: str, edges: list[int]) -> bool:
    """Whether the headings stand flush right above their columns, as pandas and R print them."""
    cells = _cut(header, edges)
    is_flush = len(header.rstrip()) == edges[-1] and not any("  " in cell for cell in cells)
    return bool(cells) and is_flush and all(itertools.dropwhile(lambda cell: not cell, cells))


def _cut(line: str, edges: list[int]) -> list[str]:
    """The line's text up to each edge, or nothing if an edge runs through a word."""
    if any(line[edge - 1 : edge + 1].strip()[1:] for edge in edges):
        return []
    return [line[start:stop].strip() for start, stop in itertools.pairwise([0, *edges])]


def _whole_headings(row: list[str]) -> list[str]:
    """Only "Adj Close" and "Date Time" are surely one heading, and not two."""
    headings = row[:1]
    for word in row[1:]:
        is_adjusted = headings[-1].lower() in ("adj", "adj.")
        is_stamp = (role_of(headings[-1]), role_of(word)) == (Role.DATE, Role.TIME)
        headings.append(f"{headings.pop()} {word}" if is_adjusted or is_stamp else word)
    return headings


def _fits(headings: list[str], row: list[str]) -> bool:
    """Whether each cell, or each but the first, has a heading, and "Date" stands above the date."""
    below = zip(reversed(headings), reversed(row), strict=False)
    dates = [cell for heading, cell in below if role_of(heading) is Role.DATE]
    is_dated = not dates or any(looks_like_date(cell, bare=True) for cell in dates)
    return is_dated and len(row) - len(headings) in (0, 1) and not is_price_row(headings)


def _unaligned(name: str, row: int) -> UabtError:
    return UabtError(
        f"{name}, line {row + 1}: its spaces do not part it into the same columns as other rows.",
        "put quotes around text that holds a space and NA in empty cells, or save it as CSV.",
    )
