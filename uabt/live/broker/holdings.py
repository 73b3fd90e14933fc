"""The shares that an account holds, from a file as a broker exports it."""

import datetime as dt
import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from pathlib import Path

import pandas as pd

from uabt.data.reader.cells import Column, read_numbers
from uabt.data.reader.dates import read_dates
from uabt.data.reader.numbers import MARKS, decimal_mark, is_plain_number
from uabt.data.reader.read_options import ReadOptions
from uabt.errors import UabtError, UsageError, counted, listing
from uabt.live.broker import broker_terms as terms
from uabt.live.broker.broker_terms import Role, says
from uabt.live.broker.cash import Cash, cash_in
from uabt.live.broker.lots import Kind, Lot, require_positions
from uabt.live.broker.statement import COUNTING, NAMING, Statement, read_statement, two_tables
from uabt.live.broker.symbols import Symbols, is_identifier, is_opaque, lookalikes
from uabt.live.checks.fitness import Objection
from uabt.messages import option, say

Counted = Mapping[Lot, float]
Held = Mapping[str, float] | pd.Series | pd.DataFrame
"""A caller's shares by ticker. A DataFrame has the columns ticker and shares."""


@dataclass(frozen=True)
class Holdings:
    """``listed`` is by the run's tickers, and ``outside`` by the file's own symbols.

    A ticker that the file lists with no shares is kept, as that is a statement too. ``reading``
    says what was read and what was not, and ``date`` is the file's own, if it gives one.
    """

    listed: Mapping[str, float] = field(default_factory=dict)
    outside: Mapping[str, float] = field(default_factory=dict)
    reading: str = ""
    date: dt.date | None = None
    warnings: Sequence[str] = ()
    cash: Cash = field(default_factory=Cash)

    @property
    def shares(self) -> dict[str, float]:
        return {ticker: count for ticker, count in self.listed.items() if count}

    def within(self, investable: Collection[str]) -> "Holdings":
        """With the tickers that the strategy cannot hold among those that are left alone."""
        listed = {ticker: count for ticker, count in self.listed.items() if ticker in investable}
        others = {ticker: count for ticker, count in self.shares.items() if ticker not in listed}
        return replace(self, listed=listed, outside={**others, **self.outside})

    def unsettled(self, investable: Collection[str], symbols: Symbols) -> Iterator[Objection]:
        """VOD may be VOD.L or another security, and only the user knows."""
        unknown = [symbol for symbol in self.outside if not symbols.is_aliased(symbol)]
        alike = lookalikes(unknown, investable)
        if alike:
            aliases = option("alias", [f"{held}={ticker}" for held, ticker in alike.items()])
            yield Objection(
                list(alike.values()),
                f"You hold {listing(alike)}, which may be the run's {listing(alike.values())}.",
                say("if so, pass {}. {}", aliases, _if_another(next(iter(alike)))),
            )
        unlisted = [ticker for ticker in investable if ticker not in self.listed]
        is_blind = any(map(is_identifier, unlisted))
        opaque = [s for s in unknown if s not in alike and (is_blind or is_opaque(s))]
        if opaque and unlisted:
            example = option("alias", f"{opaque[0]}=TICKER")
            yield Objection(
                unlisted,
                f"You hold {listing(opaque)}, which may be among the run's {listing(unlisted)}.",
                say("name each, as in {}. {}", example, _if_another(opaque[0])),
            )


def _if_another(symbol: str) -> str:
    return say("For another security, pass {} with no ticker.", option("alias", f"{symbol}="))


def holdings_of(held: Held, symbols: Symbols) -> Holdings:
    if isinstance(held, pd.DataFrame) and sorted(held.columns) == ["shares", "ticker"]:
        held = held.set_index("ticker")["shares"]
    if not isinstance(held, Mapping | pd.Series):
        raise UsageError(
            "holdings must be a file, or shares by ticker.",
            'pass a dict as in {"PEP": 100}, a Series, or just the columns ticker and shares.',
        )
    listed: dict[str, float] = defaultdict(float)
    outside: dict[str, float] = defaultdict(float)
    cash = Cash()
    for symbol, count in held.items():
        if isinstance(count, bool) or not (isinstance(count, Real) and math.isfinite(count)):
            raise UsageError(f"holdings has {count!r} shares of {symbol}.", "pass a number.")
        if ticker := symbols.ticker_of(str(symbol)):
            listed[ticker] += float(count)
        elif says("cash", str(symbol)):
            cash = Cash(float(count))
        elif count:
            outside[str(symbol)] += float(count)
    return Holdings(dict(listed), dict(outside), cash=cash)


def read_holdings(path: Path, symbols: Symbols, options: ReadOptions) -> Holdings:
    """It reads one table of current positions, and refuses what it cannot account for."""
    statement = read_statement(path, symbols, options.encoding)
    lots = [Lot(table, line, symbols) for table in statement.parts for line in table.rows]
    require_positions(lots)
    lots, date = _latest(lots, options.date_order)
    for lot in lots:
        _require_readable(lot)
    mark = _decimal_mark(lots, statement, options.decimal)
    counts, cash = _counts(lots, statement, mark), cash_in(lots, mark)
    _require_names(counts)

    securities: dict[tuple[str | None, str], dict[Lot, float]] = defaultdict(dict)
    for lot, count in counts.items():
        if lot.kind is Kind.SHARES:
            securities[lot.ticker, lot.ticker or lot.symbol][lot] = count
    listed, outside = {}, {}
    for (ticker, name), own in securities.items():
        if ticker:
            _require_one_security(list(own))
            listed[name] = _total(own)
        elif total := _total(own):
            outside[name] = total
    accounts = dict.fromkeys(lot.cell(Role.ACCOUNT) for lot in lots if lot.ticker)
    warnings = []
    if len(accounts) > 1:
        warnings.append(
            f"{path.name} has the run's tickers in several accounts, which are added up: "
            f"{listing(accounts, 4)}. Keep only the rows of the account that follows the run."
        )
    reading = _reading(statement, lots, len(securities), date, cash)
    if several := [name for (ticker, name), own in securities.items() if ticker and len(own) > 1]:
        reading += f" In several rows: {listing(several, 4)}."
    return Holdings(listed, outside, reading, date, warnings, cash)


def _latest(lots: Sequence[Lot], order: str | None) -> tuple[list[Lot], dt.date | None]:
    """Of a table that says as of when each row holds, the last day's rows."""
    dated = [lot for lot in lots if lot.cell(Role.REPORT_DATE) and lot.kind is Kind.SHARES]
    if not dated:
        return list(lots), None
    texts, lines = [lot.cell(Role.REPORT_DATE) for lot in dated], [lot.line for lot in dated]
    try:
        days = pd.DatetimeIndex(read_dates(texts, lines, dated[0].table.place, order).days).date
    except UabtError:
        # One date needs no reading to be the last.
        if len(set(texts)) > 1:
            raise
        return list(lots), None
    earlier = {lot for lot, day in zip(dated, days, strict=True) if day < max(days)}
    stamps = [(lot.symbol, day) for lot, day in zip(dated, days, strict=True)]
    if earlier and len({symbol for symbol, _ in stamps}) == len(set(stamps)):
        raise UabtError(
            f"{dated[0].table.place} dates its positions on different days, so the earlier ones "
            "may have been sold since.",
            "keep only today's positions, or remove that column.",
        )
    return [lot for lot in lots if lot not in earlier], max(days)


def _require_readable(lot: Lot) -> None:
    filled = [cell for cell in lot.table.rows[lot.line] if cell]
    if lot.ticker:
        lot.require_shares()
    elif len(filled) == 1 and not is_plain_number(filled[0]):
        raise UabtError(f"{lot.place} has another separator than the rest.", "use one.")


def _counted(lots: Sequence[Lot]) -> list[Lot]:
    return [lot for lot in lots if is_plain_number(lot.quantity) and lot.kind is not Kind.CASH]


def _decimal_mark(lots: Sequence[Lot], statement: Statement, decimal: str | None) -> str | None:
    rows = (row for table in statement.parts for row in table.rows.values())
    return (
        decimal_mark(lot.quantity for lot in _counted(lots))
        or MARKS.get(decimal or "")
        or decimal_mark(cell for row in rows for cell in row)
        or statement.decimal
    )


def _counts(lots: Sequence[Lot], statement: Statement, mark: str | None) -> dict[Lot, float]:
    """The signed quantity of each row that has one."""
    lots = _counted(lots)
    cells = pd.Series([lot.quantity for lot in lots], [lot.line for lot in lots], dtype=object)
    for lot in lots:
        if mark is None and re.search("[.,]", lot.quantity):
            raise UabtError(
                f"{lot.place}: {lot.quantity} could be a fraction or thousands of shares, and no "
                "other cell settles it.",
                say("pass {decimal=point} or {decimal=comma}."),
            )
    column = Column(cells, "", f"{statement.parts[0].place}, line", mark or ".")
    numbers = read_numbers(column).values
    counts = {}
    for lot, number in zip(lots, numbers.tolist(), strict=True):
        sign = lot.sign()
        if lot.ticker and sign == 1 and number < 0:
            raise UabtError(
                f"{lot.place} is marked long, and has {lot.quantity} shares.", "correct one."
            )
        counts[lot] = -abs(number) if sign == -1 else number
    return counts


def _require_names(counts: Counted) -> None:
    """Rows without a symbol must be the lots of the row above them, or a total."""
    groups: list[list[Lot]] = []
    for lot in counts:
        if lot.kind is Kind.UNNAMED and groups:
            groups[-1].append(lot)
        else:
            groups.append([lot])
    above = 0.0
    for first, *rest in groups:
        above += counts[first] if first.kind in (Kind.SHARES, Kind.OPTION) else 0.0
        if rest and math.isclose(counts[rest[-1]], above):
            rest = rest[:-1]
        are_lots = math.isclose(sum(counts[lot] for lot in rest), counts[first])
        if first.kind is Kind.UNNAMED or (first.ticker and rest and not are_lots):
            lot = rest[0] if rest else first
            raise UabtError(
                f"{lot.place} has a quantity of {lot.quantity}, and no symbol.",
                "fill in its symbol, or remove the row.",
            )


def _require_one_security(lots: Sequence[Lot]) -> None:
    first = lots[0]
    for lot in lots[1:]:
        is_same_side = lot.sign() == first.sign()
        if lot.table.line != first.table.line and is_same_side and not lot.cell(Role.ACCOUNT):
            raise two_tables(first.table, lot.table)
        listings = {
            (each.cell(Role.CURRENCY), each.symbol.rpartition(":")[0]) for each in (first, lot)
        }
        if len(listings) > 1 and not lot.symbols.is_aliased(lot.symbol):
            raise UabtError(
                f"{first.place} and line {lot.line} have {lot.ticker} on different exchanges or "
                "in different currencies.",
                "remove the row that is not the run's security.",
            )


def _total(counts: Counted) -> float:
    """Lots add up, and so do accounts. A row that is the sum of the lots beneath it counts once."""
    accounts: dict[str, list[Lot]] = defaultdict(list)
    for lot in counts:
        accounts[lot.cell(Role.ACCOUNT)].append(lot)
    total = math.fsum(counts[lot] for lots in accounts.values() for lot in _once(lots, counts))
    # Fractions that add up to a whole share must not fall a hair short of it.
    return round(total, 10)


def _once(lots: Sequence[Lot], counts: Counted) -> Sequence[Lot]:
    if sums := [lot for lot in lots if says(terms.SUMMARY, lot.cell(Role.DETAIL))]:
        return sums
    dated = [lot for lot in lots if re.search(r"\d", lot.cell(Role.LOT_DATE))]
    first, *rest = [lot for lot in lots if lot not in dated] + dated
    is_sum = rest and counts[first] and math.isclose(counts[first], sum(counts[k] for k in rest))
    if is_sum and dated == rest:
        return rest
    if (
        is_sum
        and first.ticker
        and not dated
        and (len(rest) > 1 or _filled(first) != _filled(rest[0]))
    ):
        raise UabtError(
            f"{first.place}: the {first.quantity} shares of {first.symbol} are the sum of its "
            "other rows, so they may be a total or one more lot.",
            "keep one row for each ticker.",
        )
    return lots


def _filled(lot: Lot) -> list[int]:
    return [k for k, cell in enumerate(lot.table.rows[lot.line]) if cell]


def _reading(
    statement: Statement, lots: Sequence[Lot], count: int, date: dt.date | None, cash: Cash
) -> str:
    table = statement.parts[0]
    columns = " and ".join(table.headings[table.columns(*roles)[0]] for roles in (NAMING, COUNTING))
    read = [lot.line for lot in lots if lot.kind is Kind.SHARES and is_plain_number(lot.quantity)]
    lines = f", lines {read[0]} to {read[-1]}" if len(read) > 1 else ""
    nouns = {Kind.OPTION: "option"} | ({Kind.CASH: "cash row"} if cash.amount is None else {})
    money = "" if cash.amount is None else f" Its cash is {cash.amount:,.2f}."
    left = [
        counted(rows, noun)
        for kind, noun in nouns.items()
        if (rows := sum(lot.kind is kind for lot in lots))
    ]
    left += [
        f"the {other.other_subject or 'table'} at line {other.line}" for other in statement.others
    ]
    return (
        f"Read {counted(count, 'position')}{f' as of {date}' if date else ''} from {table.place}"
        f"{lines}, under {columns}.{money}{f' Not read: {listing(left, 4)}.' if left else ''}"
    )
