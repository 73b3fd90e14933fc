"""The shares that an account holds, from a file as a broker exports it."""

import csv
import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from uabt.errors import UabtError
from uabt.market.reader.containers import as_text, open_sheets
from uabt.market.reader.delimited import SEPARATORS
from uabt.market.reader.encoding import to_utf8
from uabt.market.reader.numbers import MARKS, decimal_mark, is_plain_number, read_numbers
from uabt.market.reader.sheet import clean

MOST_BYTES = 2**26
LAYOUT = "give it a column ticker or Symbol, and a column shares, Quantity, Position or Qty."

# Each list is in the order of preference.
_TICKER = (
    r"(ticker|symbol|ticker symbol|stock symbol|sym|symbole|símbolo)s?",
    r"symbol cusip|(security|instrument|stock) (code|id)|code|(financial )?instrument|contract",
    r"security|stock|asset|holding|name",
)
_SHARES = (
    r"shares|quantity|qty|qty quantity|(shares|quantity|qty|units) (held|owned)",
    r"(number|no|num) of (shares|units)|share (count|quantity)|(total|net) (quantity|qty|shares)"
    r"|units|stück|stückzahl|anzahl|quantité|cantidad|aantal",
    r"(net )?positions?|pos|held",
)
_SIDE = (r"side|long short|l s|direction|position side|buy sell", r"position( type)?")
_KIND = (r"(account |holding )?type",)
_DETAIL = (r"datadiscriminator|level ?of ?detail",)
_OF_TRADES = (r"transaction( type)?|settlement date|trades|action",)
_SIGNS = {"long": 1, "l": 1, "buy": 1, "b": 1, "": 1, "short": -1, "s": -1, "sell": -1}
_NO_HOLDING = re.compile(
    r"(?i).*\b((sub)?totals?|summe|gesamt|cash|pending activity)\b.*|sum|usd|eur|gbp|chf|cad|jpy"
)

Rows = dict[int, list[str]]


@dataclass(frozen=True)
class Holdings:
    """``shares`` is by the run's tickers, and ``outside`` by the file's own names."""

    shares: dict[str, float]
    outside: dict[str, float]


@dataclass(frozen=True)
class _Columns:
    ticker: int
    shares: int
    side: int | None = None
    kind: int | None = None
    detail: int | None = None
    width: int = 2
    of_trades: bool = False


@dataclass(frozen=True)
class _Lot:
    line: int
    symbol: str
    shares: str
    is_short: bool


def read_holdings(path: Path, tickers: Sequence[str], decimal: str | None = None) -> Holdings:
    """Lots add up. ``decimal`` settles a mark that the shares themselves do not."""
    rows, usual_mark = _rows(path)
    ours = _matcher(tickers)
    lots = list(_lots(rows, ours, path.name))
    cells = pd.Series({lot.line: lot.shares for lot in lots}, dtype=object)
    mark = (
        decimal_mark(cells)
        or MARKS.get(decimal or "")
        or decimal_mark(cell for row in rows.values() for cell in row)
        or usual_mark
    )
    for lot in lots:
        if mark is None and re.search("[.,]", lot.shares):
            raise UabtError(
                f"{path.name}, line {lot.line}: {lot.shares} could be a fraction or thousands of "
                "shares, and no other cell settles it.",
                "pass --decimal point or --decimal comma.",
            )
    counts = read_numbers(cells, path.name, mark or ".", lambda: None).values.tolist()
    inside: dict[str, list[float]] = defaultdict(list)
    outside: dict[str, list[float]] = defaultdict(list)
    for lot, count in zip(lots, counts, strict=True):
        ticker = ours(lot.symbol)
        (inside[ticker] if ticker else outside[lot.symbol]).append(
            -abs(count) if lot.is_short else count
        )
    return Holdings(_summed(inside), _summed(outside))


def _summed(lots: dict[str, list[float]]) -> dict[str, float]:
    # Fractions that add up to a whole share must not fall a hair short of it.
    totals = {name: round(math.fsum(counts), 10) for name, counts in lots.items()}
    return {name: total for name, total in totals.items() if total}


def _matcher(tickers: Sequence[str]) -> Callable[[str], str | None]:
    """Brokers write BRK-B as BRK.B, BRK/B or BRK B, and some put the exchange first."""

    def loosely(name: str) -> str:
        bare = re.sub(r"^\w+:\s*|[*.]+$", "", unicodedata.normalize("NFKC", name).casefold())
        return re.sub(r"[-./\s]+", "-", bare)

    folded = {ticker.casefold(): ticker for ticker in tickers}
    loose: dict[str, str | None] = {}
    for ticker in tickers:
        loose[loosely(ticker)] = None if loosely(ticker) in loose else ticker
    exact = set(tickers)
    return lambda name: (
        name if name in exact else folded.get(name.casefold()) or loose.get(loosely(name))
    )


def _rows(path: Path) -> tuple[Rows, str | None]:
    """The cells by line number, and the decimal mark that the kind of file suggests."""
    try:
        with path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise UabtError(f"{path} cannot be read: {error.strerror}.", "check --holdings.") from error
    if len(content) > MOST_BYTES:
        raise UabtError(f"{path} is too large to be a list of holdings.", "check --holdings.")
    if content.startswith((b"PK\x03\x04", b"PAR1", b"\xd0\xcf\x11\xe0", b"%PDF")):
        for sheet in open_sheets(path, None):
            if line := next((k for k, row in sheet.head.items() if _heading(row)), None):
                body = sheet.body(line + 1, None, len(sheet.head[line]), None)
                cells = [[as_text(cell) for cell in row] for row in body.to_numpy(dtype=object)]
                return {line: sheet.head[line], **dict(zip(body.index, cells, strict=True))}, "."
        raise UabtError(f"{path.name} has no table of holdings.", LAYOUT)
    text = to_utf8(content, path.name).decode()
    if not text.strip():
        raise UabtError(
            f"{path.name} is empty, as after a failed export.",
            "export it again. If you hold nothing, keep the line ticker,shares.",
        )
    for is_table in (_has_heading, _is_bare_list):
        for separator in (*SEPARATORS, " "):
            if is_table(rows := _split(text, separator, path.name)):
                return rows, "." if separator == "," else None
    raise UabtError(f"{path.name} has no table of holdings.", LAYOUT)


def _split(text: str, separator: str, name: str) -> Rows:
    lines = [line.strip(" ") for line in text.split("\n")]
    reader, rows = csv.reader(lines, delimiter=separator, skipinitialspace=True), {}
    start = end = 0
    try:
        for row in reader:
            start, end = end, reader.line_num
            if any(cells := list(map(clean, row))) and not cells[0].startswith(("#", "sep=")):
                rows[start + 1] = cells
    except csv.Error as error:
        raise UabtError(f"{name}, line {reader.line_num}: {error}.", "export it again.") from error
    # Such a cell would swallow all the holdings below it.
    if any(lines[start + 1 :]) and "".join(lines[start:]).count('"') % 2:
        raise UabtError(f"{name}, line {start + 1}: a quote is never closed.", "close it.")
    return rows


def _has_heading(rows: Rows) -> bool:
    return any(columns and not columns.of_trades for columns in map(_heading, rows.values()))


def _is_bare_list(rows: Rows) -> bool:
    return bool(rows) and all(len(row) == 2 and is_plain_number(row[1]) for row in rows.values())


def _heading(row: Sequence[str]) -> _Columns | None:
    if any(map(is_plain_number, row)):
        return None
    words = [" ".join(re.findall(r"[^\W_]+", cell.casefold())) for cell in row]

    def find(patterns: Sequence[str], but: int | None = None) -> int | None:
        fitting = (k for p in patterns for k, word in enumerate(words) if re.fullmatch(p, word))
        return next((k for k in fitting if k != but), None)

    ticker, shares = find(_TICKER), find(_SHARES)
    if ticker is None or shares is None:
        return None
    others = find(_SIDE, but=shares), find(_KIND), find(_DETAIL)
    width = max(k for k, cell in enumerate(row, 1) if cell)
    return _Columns(ticker, shares, *others, width, find(_OF_TRADES) is not None)


def _lots(rows: Rows, ours: Callable[[str], str | None], name: str) -> Iterator[_Lot]:
    """A row that cannot be read is an error if it could be one of the run's tickers."""
    columns = None if _has_heading(rows) else _Columns(0, 1)
    for line, row in rows.items():
        # A statement opens each of its tables with a row marked Header.
        if (heading := _heading(row)) or row[1:2] == ["Header"]:
            columns = heading if heading and not heading.of_trades else None
            continue
        if columns is None:
            continue
        symbol, shares, side, kind, detail = (
            row[k] if k is not None and k < len(row) else ""
            for k in (columns.ticker, columns.shares, columns.side, columns.kind, columns.detail)
        )
        place, is_ours = f"{name}, line {line}", ours(symbol) is not None
        if not is_ours and len(row) == 1 and ours(re.split(r"[\s,;|]", row[0])[0]):
            if re.fullmatch(r"\S+?[\s,;|]+[-+(]?[\d.,]+\)?", row[0]):
                raise UabtError(f"{place} has another separator than the rest.", "use one.")
            continue
        # Such lots are listed beneath their own sum.
        if detail.casefold() == "lot":
            continue
        if not is_ours and (
            not symbol or _NO_HOLDING.fullmatch(symbol) or not is_plain_number(shares)
        ):
            continue
        if any(row[columns.width :]):
            raise UabtError(
                f"{place} has more cells than the table's {columns.width} columns.",
                'put a number with a separator in quotes, as in "1,200".',
            )
        if not is_plain_number(shares):
            raise UabtError(
                f"{place}: {shares[:40]!r} is not a number of shares of {symbol}.",
                "correct that cell, and write 0 if you hold none.",
            )
        sign = 1 if is_plain_number(side) else _SIGNS.get(side.casefold())
        if sign is None:
            raise UabtError(f"{place}: {side[:40]!r} is no side.", "write long or short.")
        yield _Lot(line, symbol, shares, sign < 0 or kind.casefold() == "short")
