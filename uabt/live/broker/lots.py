"""The rows of a table of positions, each accounted for by its side, type, unit and date."""

import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

from uabt.data.reader.dates import looks_like_date
from uabt.data.reader.numbers import is_plain_number, looks_like_number
from uabt.errors import UabtError
from uabt.live.broker import broker_terms as terms
from uabt.live.broker.broker_terms import Role, mentions, says
from uabt.live.broker.statement import COUNTING, NAMING, Table, not_positions
from uabt.live.broker.symbols import Symbols
from uabt.messages import option, say


class Kind(Enum):
    SHARES = auto()
    OPTION = auto()
    CASH = auto()
    TOTAL = auto()
    UNNAMED = auto()


@dataclass(frozen=True, eq=False)
class Lot:
    """A row of a table. Where it may be one of the run's tickers, what is unclear is an error."""

    table: Table
    line: int
    symbols: Symbols

    @property
    def place(self) -> str:
        return f"{self.table.place}, line {self.line}"

    def cells(self, *roles: Role) -> list[str]:
        """The filled cells with any of these roles, the best first."""
        return [cell for _, cell in self._headed(*roles)]

    def cell(self, *roles: Role) -> str:
        return next(iter(self.cells(*roles)), "")

    @cached_property
    def symbol(self) -> str:
        """Of a symbol, an ISIN and a name, the one that the run or an alias knows."""
        symbols, names = self.symbols, self.cells(*NAMING)
        codes = self.cells(Role.SYMBOL)[:1] + self.cells(Role.IDENTIFIER)
        known = (code for code in codes if symbols.is_aliased(code) or symbols.ticker_of(code))
        described = (c for c in self.cells(Role.OTHER) if re.search(r"[^\W\d]{3}", c))
        return next(known, None) or next(iter(names), None) or next(described, "")

    @cached_property
    def kind(self) -> Kind:
        symbol, is_known = self.symbol, bool(self.symbols.ticker_of(self.symbol))
        types = [*self.cells(Role.TYPE, Role.ASSET_CLASS), self.table.title]
        has_terms = any(re.search("[1-9A-Za-z]", c) for c in self.cells(Role.OPTION_TERM))
        if has_terms or any(says(terms.OPTION, cell) for cell in types):
            return Kind.OPTION
        if not symbol or looks_like_date(symbol):
            return Kind.UNNAMED
        if says(terms.CASH, symbol) and not (is_known and self._is_security_named_cash()):
            return Kind.CASH
        if is_known:
            return Kind.SHARES
        if says(terms.TOTAL, symbol):
            return Kind.TOTAL
        return Kind.OPTION if says(terms.OPTION_SYMBOL, symbol) else Kind.SHARES

    @property
    def ticker(self) -> str | None:
        return self.symbols.ticker_of(self.symbol) if self.kind is Kind.SHARES else None

    @cached_property
    def quantity(self) -> str:
        """As it is written. A column called Position counts only where no other does."""
        columns = self.table.columns(*COUNTING)
        row = self.table.rows[self.line]
        return row[columns[0]] if columns[0] < len(row) else ""

    def dates(self, role: Role) -> Iterator[tuple[str, str]]:
        """The dates under a role, each with its heading and without its time of day."""
        for heading, cell in self._headed(role):
            is_bare = looks_like_number(cell)
            if (role is Role.DATE or not is_bare) and looks_like_date(cell, bare=is_bare):
                yield heading, re.sub(r"[T ,;]*\d+:\d\d.*", "", cell)

    @property
    def sides(self) -> list[str]:
        typed = self.cells(Role.TYPE, Role.POSITION)
        return self.cells(Role.SIDE) + [cell for cell in typed if _sign_of(cell, numbers=False)]

    def sign(self) -> int | None:
        """1 for long and -1 for short, if the row or its title says which."""
        signs = set()
        for side in self.sides:
            if not (sign := _sign_of(side, numbers=True)):
                if not self.ticker or says(r"flat|0", side):
                    continue
                raise UabtError(f"{self.place}: {side[:40]!r} is no side.", "write long or short.")
            signs.add(sign)
        titles = [t for t in (*self.table.titles, self.table.section) if says(terms.SIDE_TITLE, t)]
        if titles and mentions("^short", titles[-1]):
            signs.add(-1)
        if len(signs) > 1:
            raise UabtError(f"{self.place} is marked both long and short.", "keep one side.")
        return next(iter(signs), None)

    def require_shares(self) -> None:
        """Refuses a row of one of the run's tickers unless it is an open position in shares."""
        row, headings = self.table.rows[self.line], self.table.headings
        if not is_plain_number(self.quantity):
            raise UabtError(
                f"{self.place}: {self.quantity[:40]!r} is not a number of shares of {self.symbol}.",
                "correct that cell, and write 0 if you hold none.",
            )
        if any(row[(width := max(k for k, cell in enumerate(headings, 1) if cell)) :]):
            raise UabtError(
                f"{self.place} has more cells than the table's {width} columns.",
                'put a number with a separator in quotes, as in "1,200".',
            )
        for heading, cell in self._unexplained():
            raise UabtError(
                f"{self.place}: {self.symbol} has {cell[:40]!r} under {heading[:40]!r}, so its "
                f"{self.quantity} may not be the shares that you hold.",
                "if they are, remove that column. Else remove the row.",
            )

    def _unexplained(self) -> Iterator[tuple[str, str]]:
        """The cells that cast doubt on the quantity, each with its heading."""
        is_clear: dict[Role, Callable[[str], object]] = {
            Role.SHARES: lambda cell: _digits(cell) == _digits(self.quantity),
            Role.TYPE: lambda cell: (
                (mentions(terms.SECURITY, cell) or _sign_of(cell, numbers=False))
                and not mentions(rf"\b({terms.DERIVATIVE})\b", cell)
            ),
            Role.ASSET_CLASS: lambda cell: not says(terms.DERIVATIVE, cell),
            Role.MULTIPLIER: lambda cell: re.fullmatch(r"1([.,]0*)?", cell),
            Role.UNIT: lambda cell: says(terms.SHARES_UNIT, cell),
            Role.STATUS: lambda cell: says(terms.OPEN, cell),
            Role.DETAIL: lambda cell: says(f"{terms.SUMMARY}|{terms.LOT}", cell),
        }
        for role, check in is_clear.items():
            yield from ((h, cell) for h, cell in self._headed(role) if not check(cell))
        for heading, cell in self._headed(Role.OTHER):
            is_marked = mentions(r"\b(is ?)?short\b", heading) and not says(
                r"0( 0+)?|no?|false", cell
            )
            if is_marked or says(f"short|sell|sold|{terms.DERIVATIVE}|{terms.OPTION}", cell):
                yield heading, cell

    def _is_security_named_cash(self) -> bool:
        """CASH and USD are tickers too. A type of Cash alone may be that of the account."""
        if self.symbols.is_aliased(self.symbol):
            return True
        described = self.cells(Role.NAME, Role.OTHER, Role.ASSET_CLASS, Role.TYPE)
        others = [cell for cell in described if cell != self.symbol]
        if any(
            mentions(terms.OF_CASH, cell) for cell in others if cell not in self.cells(Role.TYPE)
        ):
            return False
        if self.symbol not in self.symbols.tickers or any(says("cash", c) for c in others):
            raise UabtError(
                f"{self.place}: {self.symbol} may be cash, or the run's ticker of that name.",
                say(
                    "pass {} if it is cash, or else {}.",
                    option("alias", f"{self.symbol}="),
                    option("alias", f"{self.symbol}={self.symbols.ticker_of(self.symbol)}"),
                ),
            )
        return True

    def _headed(self, *roles: Role) -> list[tuple[str, str]]:
        row, headings = self.table.rows[self.line], self.table.headings
        filled = (k for k in self.table.columns(*roles) if k < len(row))
        return [(headings[k], row[k]) for k in filled if not says("|n a|nan|null|none", row[k])]


def require_positions(lots: Sequence[Lot]) -> None:
    """Refuses a table whose cells show it to be a history, of trades or of positions."""
    named = [lot for lot in lots if lot.kind is Kind.SHARES]
    is_repeated = len({lot.symbol for lot in named}) < len(named)
    dates: dict[tuple[str, str], set[str]] = {}
    for lot, role in itertools.product(named, (Role.DATE, Role.OTHER, Role.REMARK)):
        # The date of a last price may differ between securities, but not within one.
        within = lot.symbol if role is Role.REMARK else ""
        for heading, date in lot.dates(role):
            dates.setdefault((heading, within), set()).add(date)
    for lot in lots:
        acts = lot.cells(Role.SIDE, Role.TYPE, Role.OTHER)
        is_trade = any(says(f"{terms.BUY}|{terms.SELL}", cell) for cell in acts if len(cell) > 1)
        is_trade = is_trade or any(says("b|s", cell) for cell in lot.cells(Role.SIDE))
        is_event = any(says(terms.EVENT, cell) for cell in lot.cells(Role.TYPE))
        if is_event or (is_trade and (dates or is_repeated)):
            raise not_positions(lot.table, "trades")
    for (heading, _), days in dates.items():
        if len(days) > 1:
            raise UabtError(
                f"{lots[0].table.place} has several dates under {heading[:40]!r}, so its rows may "
                "be lots, a list of trades, or your positions on different days.",
                "keep only today's positions. If they are lots, call that column Open Date.",
            )


def _sign_of(side: str, *, numbers: bool) -> int | None:
    if is_plain_number(side):
        unit = re.fullmatch(r"([-+]?)1([.,]0*)?", side)
        return int(f"{unit[1]}1") if unit and numbers else None
    if says(f"{terms.LONG}|{terms.BUY}", side):
        return 1
    return -1 if says(f"{terms.SHORT}|{terms.SELL}", side) else None


def _digits(number: str) -> str:
    return re.sub(r"[.,]0+$|[^\d-]", "", number)
