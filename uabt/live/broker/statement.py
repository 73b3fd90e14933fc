"""Cuts a broker's export into its tables, and finds the one of current positions."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from uabt.data.reader.containers import open_sheets
from uabt.data.reader.numbers import is_plain_number
from uabt.data.reader.read_options import ReadOptions
from uabt.errors import UabtError
from uabt.live.broker import broker_terms as terms
from uabt.live.broker.broker_terms import Role, mentions, role_of, says
from uabt.live.broker.symbols import Symbols

LAYOUT = "give it a column ticker or Symbol, and a column shares, Quantity, Position or Qty."
EXPORT_POSITIONS = "export your current positions, or write them as ticker,shares."
NAMING, COUNTING = (Role.SYMBOL, Role.IDENTIFIER, Role.NAME), (Role.SHARES, Role.POSITION)

Rows = dict[int, list[str]]


@dataclass(frozen=True, eq=False)
class Table:
    """``rows`` are by line number. A statement gives each table the name of its ``section``."""

    place: str
    line: int
    headings: Sequence[str]
    titles: Sequence[str]
    section: str = ""
    rows: Rows = field(default_factory=dict)

    @cached_property
    def roles(self) -> list[Role]:
        return [role_of(heading)[1] for heading in self.headings]

    def columns(self, *roles: Role) -> list[int]:
        """The columns with any of these roles, the best first."""
        found = [k for k, role in enumerate(self.roles) if role in roles]
        return sorted(found, key=lambda k: role_of(self.headings[k])[0])

    @property
    def title(self) -> str:
        return self.section or (self.titles[-1] if self.titles else "")

    @property
    def other_subject(self) -> str | None:
        """What it lists, if that is known to be something else than current positions."""
        if says(terms.POSITIONS_TITLE, self.section):
            return None
        titled = (
            subject for subject, form in terms.OTHER_TITLES.items() if mentions(form, self.title)
        )
        headed = (
            subject
            for subject, form in terms.OTHER_HEADINGS.items()
            if any(says(form, heading) for heading in self.headings)
        )
        return (
            next(titled, None) or next(headed, None) or ("other things" if self.section else None)
        )


@dataclass(frozen=True)
class Statement:
    """``parts`` make up the table of positions, and ``others`` are the tables that are not read.

    ``decimal`` is the mark that the kind of file suggests.
    """

    parts: Sequence[Table]
    others: Sequence[Table]
    decimal: str | None


def read_statement(path: Path, symbols: Symbols, encoding: str | None = None) -> Statement:
    sheets = list(open_sheets(path, ReadOptions(encoding=encoding), _has_heading, _is_bare_list))
    if not any(sheet.head for sheet in sheets):
        raise UabtError(
            f"{path.name} is empty, as after a failed export.",
            "export it again. If you hold nothing, keep the line ticker,shares.",
        )
    tables = [table for sheet in sheets for table in _tables(sheet.name, sheet.head, symbols)]
    if not tables:
        raise UabtError(f"{path.name} has no table of holdings.", LAYOUT)
    parts = [table for table in tables if says(terms.POSITIONS_TITLE, table.section)] or [
        table for table in tables if not table.other_subject
    ]
    if not parts:
        raise not_positions(tables[0], str(tables[0].other_subject))
    first = parts[0]
    for table in tables:
        is_below = (table.place, table.line) == (first.place, first.line)
        is_repeat = table.headings == first.headings and says(terms.PART_TITLE, table.title)
        if table not in parts and is_below:
            raise not_positions(table, f"{table.other_subject} too")
        if table in parts and not (is_below or is_repeat or table.section):
            raise two_tables(first, table)
    others = [table for table in tables if table not in parts]
    return Statement(parts, others, sheets[0].stated_decimal)


def not_positions(table: Table, subject: str) -> UabtError:
    return UabtError(
        f"{table.place} is a list of {subject}, not of current positions.", EXPORT_POSITIONS
    )


def two_tables(first: Table, second: Table) -> UabtError:
    return UabtError(
        f"There are two tables that could be your positions: {first.place}, line {first.line}, "
        f"and {second.place}, line {second.line}.",
        "keep one, with the positions of the account that follows this run.",
    )


def _tables(place: str, rows: Rows, symbols: Symbols) -> Iterator[Table]:
    """Each table with a column of securities and one of quantities."""
    table: Table | None = None
    titles: list[str] = []
    section = ""
    if _is_bare_list(rows):
        yield Table(place, min(rows), ["ticker", "shares"], [], rows=rows)
    for line, row in rows.items():
        filled = [cell for cell in row if cell]
        # Interactive Brokers marks each row of an activity statement, or each section of a query.
        if row[0] in ("BOS", "EOS") and len(row) > 2:
            table, section = None, row[1] if row[0] == "BOS" else ""
        elif _is_heading(row) or row[0] == "HEADER" or row[1:2] == ["Header"]:
            marked = row[1] if row[0] == "HEADER" else row[0] if row[1] == "Header" else ""
            table = Table(place, line, row, titles, marked or section) if _is_heading(row) else None
            titles = []
            yield from [table] if table else []
        elif table and table.headings[0] == "HEADER":
            table.rows.update({line: row} if row[0] == "DATA" else {})
        elif table and table.headings[1] == "Header":
            table.rows.update({line: row} if row[1:2] == ["Data"] else {})
        elif table is None or (len(filled) == 1 and not _may_be_position(filled[0], symbols)):
            titles.append(" ".join(filled))
        else:
            if titles:
                table = Table(place, table.line, table.headings, [*table.titles, *titles], section)
                titles = []
                yield table
            table.rows[line] = row


def _has_heading(rows: Rows) -> bool:
    return any(map(_is_heading, rows.values()))


def _is_heading(row: Sequence[str]) -> bool:
    if any(map(is_plain_number, row)):
        return False
    roles = {role_of(cell)[1] for cell in row}
    return bool(roles.intersection(NAMING) and roles.intersection(COUNTING))


def _may_be_position(cell: str, symbols: Symbols) -> bool:
    """A lone cell is a title, unless it is a number, or a ticker that has lost its column."""
    name = re.sub(r"[\s,;|]+[-+(]?[\d.,]+\)?$", "", cell)
    return is_plain_number(cell) or bool(symbols.ticker_of(name))


def _is_bare_list(rows: Rows) -> bool:
    return bool(rows) and all(len(row) == 2 and is_plain_number(row[1]) for row in rows.values())
