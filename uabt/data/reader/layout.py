"""Decides which columns hold dates, tickers and prices: one ticker, wide, long or stacked."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass

from uabt.data.reader.dates import looks_like_date
from uabt.data.reader.header import Header
from uabt.data.reader.numbers import looks_like_number
from uabt.data.reader.read_options import ReadOptions
from uabt.data.reader.sheet import NoPrices
from uabt.data.reader.vocabulary import (
    Role,
    names_crsp_field,
    names_delisting_returns,
    names_signed_price,
    names_total_returns,
    roles_of,
    split_heading,
)
from uabt.errors import UabtError, listing
from uabt.messages import say


@dataclass(frozen=True)
class Group:
    """The columns that may hold one ticker's prices, each with its role.

    ``ticker`` is None where the header names none. Without a header the roles are None too.
    """

    ticker: str | None
    dates: int
    prices: dict[int, Role | None]


@dataclass(frozen=True)
class Layout:
    """``symbol`` is the column that names each row's ticker, in a long table.

    ``returns`` is a column that is headed as the total returns of the table's one group, and
    ``delisting`` as its return on leaving the exchange.
    ``labels`` are any other columns of text that may tell the rows of one date apart.
    """

    groups: list[Group]
    symbol: int | None
    time: int | None
    currency: int | None = None
    returns: int | None = None
    delisting: int | None = None
    labels: tuple[int, ...] = ()

    @property
    def values(self) -> list[int]:
        return [column for group in self.groups for column in group.prices]

    @property
    def text_columns(self) -> set[int]:
        named = {self.symbol, self.time, self.currency, *(group.dates for group in self.groups)}
        return {column for column in (*named, *self.labels) if column is not None}


def find_layout(header: Header, options: ReadOptions, place: str) -> Layout:
    roles = roles_of(header.headings)
    dated = _date_columns(header, roles, options, place)
    rest = [k for k in range(len(roles)) if k not in dated]
    time = next((k for k in rest if holds_times(header, k, roles[k])), None)
    currency = next(
        (
            k
            for k in rest
            if roles[k] is Role.CURRENCY and not any(map(looks_like_number, header.cells(k)))
        ),
        None,
    )
    worded = [k for k in rest if k not in (time, currency) and _holds_words(header.cells(k))]
    symbol = _symbol_column(header, roles, rest, worded, dated[0])
    # A flag meant for a long table must not break another file, which has no tickers to name.
    if options.ticker_column and (symbol is not None or header.has(options.ticker_column, rest)):
        symbol = header.find(options.ticker_column, "ticker_column", place)[0]
    # A column may begin with blanks, or with a vendor's word for them, and hold prices later.
    values = [
        k
        for k in rest
        if k not in (time, currency, symbol)
        and (header.headings[k] or header.cells(k))
        and not any(map(_is_spelled_date, header.cells(k)[:1]))
        and (k not in worded or (roles[k] or 0) >= Role.SETTLE or len(set(header.cells(k))) == 1)
        and not counts_rows(header, k, dated[0])
    ]
    if not values:
        raise NoPrices(f"{place} has dates but no column of prices.", "add the closing prices.")
    chosen = _price_columns(header, roles, values, options, place, long=symbol is not None)
    blocks: dict[tuple[str | None, int], dict[int, Role | None]] = defaultdict(dict)
    for column, (ticker, role) in chosen.items():
        blocks[ticker, max((k for k in dated if k < column), default=dated[0])][column] = role
    groups = [Group(ticker, dates, prices) for (ticker, dates), prices in blocks.items()]
    beside = [k for k in values if k not in chosen] if len(groups) == 1 else []
    returns = next((k for k in beside if names_total_returns(header.headings[k])), None)
    headed = enumerate(header.headings if len(groups) == 1 else ())
    delisting = next((k for k, heading in headed if names_delisting_returns(heading)), None)
    return Layout(groups, symbol, time, currency, returns, delisting)


def _date_columns(
    header: Header, roles: list[Role | None], options: ReadOptions, place: str
) -> list[int]:
    """The column of dates, or several where each heads its own block of prices."""
    if options.date_column:
        stated = header.find(options.date_column, "date_column", place)
        # One heading may stand over several blocks, but not twice over one.
        if any(k + 1 in stated for k in stated):
            _require_same_dates(header, stated, place)
        return stated
    anchor = header.anchor
    dated = [
        k
        for k in range(len(roles))
        if k == anchor or ((cells := header.cells(k)[:3]) and all(map(_is_spelled_date, cells)))
    ]
    stems = {re.sub(r"[\W\d_]", "", header.headings[k].casefold()) for k in dated}
    apart = all(k + 1 not in dated for k in dated) and dated[-1] < len(roles) - 1
    if len(dated) == 1 or (apart and (len(stems) == 1 or all("date" in stem for stem in stems))):
        return dated
    named = [k for k in dated if roles[k] is Role.DATE] or dated
    _require_same_dates(header, named, place)
    return named[:1]


def _require_same_dates(header: Header, columns: list[int], place: str) -> None:
    if len({tuple(cell[:10] for cell in header.cells(k)) for k in columns}) > 1:
        raise UabtError(
            f"{place} has several columns of dates: {header.numbered(columns)}.",
            say("choose one with {date_column}, by its heading or its number."),
        )


def _is_spelled_date(cell: str) -> bool:
    """An eight-digit volume can be a valid date by chance, so digits alone do not count."""
    return not cell.isdigit() and looks_like_date(cell)


def holds_times(header: Header, column: int, role: Role | None) -> bool:
    cells = header.cells(column)
    compact = role is Role.TIME or (column == header.anchor + 1 and not any(header.headings))
    clock = r"\d\d?:\d\d.*" + (r"|[012]\d[0-5]\d00|0|235959" if compact else "")
    return bool(cells) and all(re.fullmatch(clock, cell) for cell in cells)


def _holds_words(cells: list[str]) -> bool:
    words = any(re.search(r"[^\W\d_]", cell) and not cell.startswith("#") for cell in cells[:5])
    return words and not any(looks_like_number(cell.rstrip("%KMB")) for cell in cells)


def _is_code(cells: list[str]) -> bool:
    return all(map(str.isalnum, cells)) and 2 * len(set(cells)) <= len(cells) + 1


def counts_rows(header: Header, column: int, dates: int) -> bool:
    """The row numbers that pandas and R write before the data."""
    unnamed = re.fullmatch(r"|unnamed.*|index|#|no\.?", header.headings[column].casefold())
    return bool(unnamed) and column < dates and all(map(str.isdigit, header.cells(column)))


def _symbol_column(
    header: Header, roles: list[Role | None], rest: list[int], worded: list[int], dates: int
) -> int | None:
    days = header.cells(dates)
    codes = [k for k in rest if _tells_rows_apart(header, k, dates)] if _recur(days) else []
    for role in (Role.SYMBOL, Role.NAME):
        named = [k for k in rest if roles[k] is role and header.cells(k)]
        # A ticker of digits stays the same or comes back; a price under "Stock" moves on.
        named = [k for k in named if k in worded or k in codes or _is_code(header.cells(k))]
        if named and not header.tickers:
            return named[0]
    repeats = len(set(days)) < len(days)
    has_price = len(rest) == 2 or any((role or 0) >= Role.SETTLE for role in roles)
    is_long = (repeats and has_price) or not any(header.headings)
    if worded and is_long:
        return worded[0]
    return next((k for k in codes if roles[k] is None and _is_code(header.cells(k))), None)


def _recur(cells: list[str]) -> bool:
    return 1.5 * len(set(cells)) <= len(cells)


def _tells_rows_apart(header: Header, column: int, dates: int) -> bool:
    """Whether a column has a code of digits on every row, and none twice on one date."""
    rows = [(row[column], row[dates]) for row in header.rows]
    return all(re.fullmatch(r"\d{3,}", code) for code, _ in rows) and len(set(rows)) == len(rows)


def _are_tickers(header: Header, roles: list[Role | None], values: list[int]) -> bool:
    """NAV or LAST among other capitals is one ticker of many, and not the file's only price."""
    headings = header.headings
    if any(map(names_signed_price, headings)) and any(map(names_crsp_field, headings)):
        return False
    capitals = all(header.headings[k].isupper() for k in values if roles[k] is not None)
    unknown = sum(roles[k] is None and header.headings[k].isupper() for k in values)
    has_close = any((roles[k] or 0) >= Role.CLOSE for k in values)
    return capitals and 2 * unknown >= len(values) and not has_close


def _bars(joined: dict[int, tuple[str, Role] | None]) -> set[str]:
    """The tickers with a price and another field, such as KO in KO.Close and KO.Volume."""
    fields = [both for both in joined.values() if both]
    counts = Counter(ticker for ticker, _ in fields)
    return {ticker for ticker, role in fields if role >= Role.SETTLE and counts[ticker] > 1}


def _price_columns(
    header: Header,
    roles: list[Role | None],
    values: list[int],
    options: ReadOptions,
    place: str,
    *,
    long: bool,
) -> dict[int, tuple[str | None, Role | None]]:
    """Each column that may hold prices, with its ticker and its role."""
    tickers = [ticker or None for ticker in header.tickers or [""] * len(roles)]
    if options.price_column:
        stated = header.find(options.price_column, "price_column", place)
        return {k: (tickers[k], Role.CLOSE) for k in stated}
    if not any(header.headings[k] for k in values):
        return dict.fromkeys(values, (None, None))
    fields = [k for k in values if (roles[k] or 0) >= Role.SETTLE]
    if fields and (long or header.tickers or not _are_tickers(header, roles, values)):
        return {k: (tickers[k], roles[k]) for k in fields}
    joined = {k: split_heading(header.headings[k]) for k in values if roles[k] is None}
    priced = {k: both for k, both in joined.items() if both and both[1] >= Role.SETTLE}
    if priced and (all(joined.values()) or Role.RANGE in roles):
        return dict(priced)
    if not long and (bars := _bars(joined)):
        # Beside tickers in capitals, a word such as mavg is an indicator and no ticker.
        capitals = all(map(str.isupper, bars))
        bare = [k for k, both in joined.items() if not both and header.headings[k]]
        others = [k for k in bare if header.headings[k].isupper() or not capitals]
        return dict(
            sorted((priced | {k: (header.headings[k], Role.CLOSE) for k in others}).items())
        )
    # LOW and OPEN are tickers too, so it takes several such headings to show one ticker's bar.
    is_bar = sum(roles[k] is Role.RANGE for k in values) >= 3 and len(values) < 20
    series = [
        k
        for k in values
        if header.headings[k] and (roles[k] is None or header.headings[k].isupper())
    ]
    if is_bar or not series or (long and len(series) > 1):
        raise UabtError(
            f"{place} has no column that is named as a close.",
            say("pass {price_column} with one of {}.", listing(map(header.name, values), 12)),
        )
    return {k: (None if long else header.headings[k], Role.CLOSE) for k in series}
