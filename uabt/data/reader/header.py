"""Finds where a sheet's rows of prices begin, and the headings above them."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

from uabt.data.history import FIRST_YEAR, LAST_YEAR
from uabt.data.reader.clocks import is_clock
from uabt.data.reader.dates import looks_like_date, parse_stamp
from uabt.data.reader.numbers import looks_like_number, without_percent
from uabt.data.reader.sheet import PRICES, NoPrices, Sheet
from uabt.data.reader.vocabulary import CURRENCY_CODES, Role, role_of, roles_of
from uabt.errors import UabtError, listing
from uabt.messages import option, say

SAMPLE = 40
"""How many rows, and how many columns from the left, are searched for dates."""

Row = list[str]

_RULE = re.compile(r"[-=+:_]{3,}")


@dataclass(frozen=True)
class Header:
    """``rows`` are the first rows of prices, and ``tickers`` the other row of a stacked header.

    Each has a cell per column. Without a header, ``headings`` are all empty. ``anchor`` is a
    column of dates, though perhaps not the only one. ``undated`` are the lines of numbers between
    the headings and the first date.
    """

    first_line: int
    anchor: int
    rows: list[Row]
    headings: Row
    tickers: Row | None = None
    units: Row | None = None
    undated: tuple[int, ...] = ()

    def name(self, column: int) -> str:
        return self.headings[column] or str(column + 1)

    def numbered(self, columns: Iterable[int]) -> str:
        return listing(f"{k + 1} {self.headings[k]}".strip() for k in columns)

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.rows if row[column]]

    def has(self, wanted: str, among: Iterable[int]) -> bool:
        return not set(self._matching(wanted)).isdisjoint(among)

    def find(self, wanted: str, key: str, place: str) -> list[int]:
        """The columns with the first of the ``wanted`` headings or numbers that there is."""
        if found := self._matching(wanted):
            return found
        names = dict.fromkeys(map(self.name, range(len(self.headings))))
        raise UabtError(
            f"{place} has no column {wanted}.",
            say("pass {} with one of {}.", option(key), listing(names, 12)),
        )

    def _matching(self, wanted: str) -> list[int]:
        for name in (wanted, *wanted.split(",")):
            key = name.strip().casefold()
            named = [k for k, heading in enumerate(self.headings) if heading.casefold() == key]
            if found := named or [k for k in range(len(self.headings)) if str(k + 1) == key]:
                return found
        return []


def find_header(sheet: Sheet, date_column: str | None, what: str = PRICES) -> Header:
    """A table of anything but prices may begin with any number of dated, blank rows."""
    head = sheet.head
    if sheet.keys:
        headings, *rows = head.values()
        return Header(0, sheet.keys[0], rows, headings)
    anchor, bare = _date_anchor(sheet, date_column, what)
    dated = [line for line, row in head.items() if looks_like_date(_cell(row, anchor), bare=bare)]
    # A title can hold a date too, so the prices begin after any heading that says "date".
    titled = [line for line, row in head.items() if role_of(_cell(row, anchor)) is Role.DATE]
    if titled and titled[0] < dated[min(3, len(dated) - 1)]:
        dated = [line for line in dated if line > titled[0]]
    above = {line: row for line, row in head.items() if line < dated[0]}
    undated: list[int] = []
    for line in reversed(list(above)):
        row = above.pop(line)
        mistyped = re.fullmatch(r"[\d\s./:-]{6,}", date := _cell(row, anchor))
        if mistyped and not is_clock(date) and any(map(looks_like_number, row[anchor + 1 :])):
            raise not_a_date(sheet.place, line, date, what)
        if not _is_quote(row, anchor, above.values()):
            above[line] = row
            break
        undated.insert(0, line)
    header = _headed(dated[0], anchor, [head[line] for line in dated], above.values(), sheet.name)
    return replace(header, undated=tuple(undated))


def _is_quote(row: Row, anchor: int, above: Iterable[Row]) -> bool:
    """Whether an undated row holds prices, as a live quote does. Whole numbers may be tickers."""
    date = _cell(row, anchor)
    cells = [cell for k, cell in enumerate(row) if cell and k != anchor]
    numbers = list(filter(looks_like_number, cells))
    if not numbers or 2 * len(numbers) < len(cells) or role_of(date) is not None:
        return False
    is_headed = any(sum(map(bool, other)) > len(cells) for other in above)
    return is_clock(date) or (is_headed and not all(map(str.isdigit, numbers)))


def _headed(line: int, anchor: int, rows: list[Row], above: Iterable[Row], place: str) -> Header:
    usual = Counter(map(len, rows)).most_common(1)[0][0]
    candidates = [row for row in above if not _RULE.fullmatch("".join(row))]
    # A fund's or a section's title may stand between the headings and the first row.
    for k, row in enumerate(candidates):
        if anchor and role_of(_cell(row, anchor)) is Role.DATE:
            candidates[k + 1 :] = [below for below in candidates[k + 1 :] if any(below[1:])]
    is_short = max(map(len, candidates), default=0) == usual - 1
    if is_short and any(_cell(row, usual - 1) for row in rows):
        candidates = [["", *row] if _lacks_first(row, anchor) else row for row in candidates]
    width = _width(usual, candidates[-1] if candidates else [], anchor)
    rows = [_padded(row, width) for row in rows]
    filled = [k for k in range(width) if k != anchor and any(row[k] for row in rows)]
    filled = filled or [k for k in range(width) if k != anchor]
    # A column of remarks may be filled up into the header's rows.
    data = [k for k in filled if any(_is_datum(row[k]) for row in rows)] or filled
    candidates = [row for row in candidates if any(_cell(row, k) for k in data)][-4:]
    if candidates and (headings := max(map(len, candidates))) <= filled[-1]:
        raise UabtError(
            f"{place}, line {line}: the row has {width} cells, and the header above it {headings}.",
            "give each column a heading, since any of them could be the one without.",
        )
    candidates = [_padded(row, width) for row in candidates]
    return Header(line, anchor, rows, *_sort_rows(candidates, filled, anchor, width))


def is_price_row(cells: Row) -> bool:
    """Whether a row has a date, and a number beside it."""
    date = next((k for k, c in enumerate(cells[:SAMPLE]) if looks_like_date(c, bare=True)), None)
    others = (without_percent(cell) for k, cell in enumerate(cells) if k != date)
    return date is not None and any(map(looks_like_number, others))


def is_dated_row(cells: Row) -> bool:
    """Whether a row has a date, and any cell beside it, be it a word or a blank."""
    return len(cells) > 1 and any(looks_like_date(cell, bare=True) for cell in cells[:SAMPLE])


def _is_datum(cell: str) -> bool:
    return looks_like_number(cell) or looks_like_date(cell)


def not_a_date(place: str, line: int, cell: str, what: str = PRICES) -> UabtError:
    cause = f"{cell[:40]!r} is not a date" if cell else "the row has no date"
    if not cell and what == PRICES:
        cause = "the row has a price but no date"
    if (year := re.match(r"\d{4}(?=-)", cell)) and not FIRST_YEAR <= int(year[0]) <= LAST_YEAR:
        cause = f"the row is of the year {year[0]}, and the limits are {FIRST_YEAR} and {LAST_YEAR}"
    other = say(", or choose another column with {date_column}") if what == PRICES else ""
    return UabtError(f"{place} {line}: {cause}.", say("correct or remove that row{}.", other))


def _date_anchor(sheet: Sheet, named: str | None, what: str) -> tuple[int, bool]:
    """The column with the most dates, and whether they are bare counts of days or seconds."""
    rows = [row[:SAMPLE] for row in sheet.head.values()]
    if any(
        sum(map(looks_like_date, row)) > 2 and not any(map(looks_like_number, row))
        for row in rows[:1]
    ):
        raise NoPrices(
            f"{sheet.name} has its dates in a row, not in a column.",
            "transpose it, to a row per day.",
        )
    sample = [
        row
        for row in rows[:SAMPLE] + rows[SAMPLE:][-SAMPLE:]
        if (sum(map(bool, row)) if what == PRICES else len(row)) > 1
    ]
    headed = {
        k
        for row in sample
        for k, cell in enumerate(row)
        if role_of(cell) in (Role.DATE, Role.TIME)
        or (named and named.casefold() in (cell.casefold(), str(k + 1)))
    }
    for bare in (False, True):
        counts = Counter(
            k for row in sample for k, cell in enumerate(row) if looks_like_date(cell, bare=bare)
        )
        columns = sorted(counts)
        if bare:
            # Prices and volumes pass for counts too, so a heading, the times or the place decide.
            on_time = {k for k in columns if _on_the_minute(sample[1:][-SAMPLE:], k)}
            columns = [k for k in columns if k in (headed or on_time or {0})]
        best = max(columns, key=counts.__getitem__, default=None)
        if best is not None and counts[best] >= (len(sample) - 20) / 4:
            likely = [k for k in columns if 2 * counts[k] > counts[best]]
            return min(likely, key=lambda k: k not in headed), bare
    hint = f"it needs a row per day, such as 2024-03-11,{101.5 if what == PRICES else 0.05}."
    # The last search was for bare numbers, and the flag helps only if some could be dates.
    if counts and what == PRICES:
        numbers = listing(k + 1 for k in sorted(counts))
        hint += say(" If its dates are the bare numbers in column {}, pass {date_column}.", numbers)
    raise NoPrices(f"{sheet.name} has no column of dates with {what} beside it.", hint)


def _on_the_minute(rows: list[Row], column: int) -> bool:
    """Unix times of bars are whole minutes, as only one volume or market value in sixty is."""
    cells = [_cell(row, column) for row in rows]
    clocks = (parse_stamp(cell, bare=True).clock for cell in cells)
    return all(len(cell) > 8 and cell.isdigit() for cell in cells) and all(
        clock.endswith(":00Z") for clock in clocks
    )


def _width(usual: int, headings: Row, anchor: int) -> int:
    """The header's width or the usual row's. A row beyond it is a fault, not another column."""
    names_columns = len(headings) > 1 and role_of(_cell(headings, anchor)) is Role.DATE
    return len(headings) if names_columns else max(usual, len(headings))


def _lacks_first(row: Row, anchor: int) -> bool:
    """Whether a header that is one cell short omits the row names, as R and pandas do."""
    roles = roles_of(row)
    if len(row) < 2 or role_of(_cell(row, anchor)) in (Role.DATE, Role.TIME):
        return False
    # Before "Close", an unknown first word may be the dates' own heading. Among tickers it is one.
    names_fields = any((role or 0) >= Role.CLOSE for role in roles)
    return anchor > 0 or roles[0] is not None or not names_fields


def _sort_rows(
    above: list[Row], filled: list[int], anchor: int, width: int
) -> tuple[Row, Row | None, Row | None]:
    """The headings, the tickers of a stacked header and the units, among the rows above."""
    if not above:
        return [""] * width, None, None
    units = None
    if len(above) > 1 and _names_units(above[-1], filled, anchor) and _fills(above[-2], filled):
        *above, units = above
    last = above[-1]

    def names_fields(row: Row) -> bool:
        roles = [role_of(row[k]) for k in filled if row[k]]
        known = [role for role in roles if role is not None]
        return 2 * len(known) > len(roles) and max(known) >= Role.SETTLE

    if not names_fields(last):
        if len(above) > 1 and names_fields(above[-2]):
            return _spread(above[-2], anchor, "Date"), last, units
        return last, None, units
    others = [row for row in above if not names_fields(row)]
    prices = [last[k] for k in filled if (role_of(last[k]) or 0) >= Role.SETTLE]
    repeated = len(set(prices)) < len(prices)
    names = others[-1][1:] if others else []
    if others and (repeated or (len(names) > 1 and len(set(names)) == 1 and names[0])):
        return last, _spread(others[-1], anchor, others[-1][anchor]), units
    return last, None, units


def _fills(row: Row, columns: list[int]) -> bool:
    return all(row[k] for k in columns)


def _names_units(row: Row, filled: list[int], anchor: int) -> bool:
    units = (row[k].strip("()[] -").removeprefix("in ") for k in filled)
    return role_of(row[anchor]) is Role.CURRENCY or all(
        unit in ("", "$", "€", "£", "%", "shares") or unit.upper() in CURRENCY_CODES
        for unit in units
    )


def _spread(row: Row, anchor: int, above_dates: str) -> Row:
    """A merged cell holds its text in its first column only."""
    spread = [above_dates if k == anchor else cell for k, cell in enumerate(row)]
    for k in range(1, len(row)):
        spread[k] = spread[k] or spread[k - 1]
    return spread


def _cell(row: Row, column: int) -> str:
    return row[column] if column < len(row) else ""


def _padded(row: Row, width: int) -> Row:
    return (row + [""] * width)[:width]
