"""Records with a row per date: returns, P&L in money, or an account's value."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from uabt.data import calendar
from uabt.data.compounding import Periods
from uabt.data.reader import sheet as tables
from uabt.data.reader.cells import read_numbers
from uabt.data.reader.containers import as_text
from uabt.data.reader.grid import Grid, read_grid
from uabt.data.reader.header import find_header
from uabt.data.reader.numbers import currency_of, match_number
from uabt.data.reader.returns import ReturnsTable
from uabt.data.reader.vocabulary import words_of
from uabt.data.records.reading import (
    EQUITY,
    PNL,
    RETURNS,
    Reading,
    Request,
    from_money,
    is_regular,
    until_ruin,
    with_flat_days,
)
from uabt.errors import UabtError, listing
from uabt.messages import say

_OWNER = r"((total|net|account|portfolio|strategy|daily|weekly|monthly|simple|cum|cumulative) )*"
_PROFIT = r"pnl|p l|pl|profits?|profit loss"
FIELDS = (
    (EQUITY, r"equity( curve)?|nav|net liquidation( value)?"),
    (EQUITY, r"balance|value|wealth"),
    (EQUITY, r"adj(usted)? close"),
    (EQUITY, r"close|price"),
    (RETURNS, r"returns?|ret"),
    (PNL, _PROFIT),
)
"""The headings that say what a column holds. Of several, the first here is the record."""
_UNIT = r"( (in )?(usd|eur|gbp|jpy|chf|cad|aud|usdt))?"
SAMPLED = 20
"""The columns from which a file's kind is told."""
ASK = say(
    "pass {kind=pnl} with {capital} for money, {kind=equity} for an account's value, or "
    "{returns_unit=percent} or decimal for returns."
)


def read_series(sheet: tables.Sheet, request: Request, lone: str) -> Reading:
    """``lone`` names a record whose heading does not."""
    options, notes = request.options, []
    header = find_header(sheet, options.date_column, tables.RETURNS)
    others = [h for k, h in enumerate(header.headings) if h and k != header.anchor]
    if not options.price_column and len(others) > 1 and (own := _field(others, request.kind)):
        options = replace(options, price_column=own)
        notes = [say("Of {}, only {} was read; {price_column} takes another.", sheet.name, own)]
    grid = read_grid(sheet, options, tables.RETURNS)
    if grid.symbols is not None:
        notes = []
    return from_grid(replace(grid, notes=[*grid.notes, *notes]), request, lone)


def from_grid(grid: Grid, request: Request, lone: str) -> Reading:
    kind = request.kind or (RETURNS if request.unit else _kind(grid, request))
    is_total = all(re.search(r"\bcum", words_of(column.heading)) for column in grid.columns)
    if len(grid.columns) == 1 and _field([grid.columns[0].heading], None):
        source = f"{grid.name}, column {grid.columns[0].heading},"
        grid = replace(grid, columns=[replace(grid.columns[0], heading="")])
    else:
        source = grid.name
    if kind == EQUITY:
        return _of_values(_money(grid, lone, "last"), source, grid)
    if kind == PNL:
        return _of_pnl(_money(grid, lone, "sum"), source, grid, request.capital, is_total)
    table = ReturnsTable(
        grid, request.unit or ("decimal" if _are_decimals(grid, request) else None)
    )
    periods, returns = table.decimals(lone)
    if not request.kind and (is_total or _is_cumulative(returns.iloc[:, 0].dropna().to_numpy())):
        raise UabtError(
            f"{grid.name} seems to hold cumulative returns.",
            say(
                "add 1 to each, and pass {kind=equity}. If they are single returns, {kind=returns}."
            ),
        )
    for name in returns.columns[returns.min() < -1][:1]:
        raise UabtError(
            f"{grid.name}: {name} returns {returns[name].min():,.0%} on "
            f"{returns[name].idxmin():%Y-%m-%d}, which is more than a whole account.",
            "correct that return, or " + ASK,
        )
    returns, ruin = until_ruin(returns)
    how = f"{source} holds returns {'in percent' if table.unit == 'percent' else 'as decimals'}."
    return Reading(returns, periods.days[0], RETURNS, how, [*table.notes, *periods.notes, *ruin])


def kind_of(heading: str) -> str | None:
    """What a heading speaks of, perhaps beside a record's name."""
    words = words_of(heading)
    kinds = {kind for kind, field in FIELDS if re.search(rf"\b({field})\b", words)}
    if "%" in heading or re.search(r"\b(pct|percent)\b", words):
        return RETURNS
    # A fund may be called Value, or Total Return.
    is_field = _field([heading], None) or re.search(rf"\b({_PROFIT}|equity curve|nav)\b", words)
    return kinds.pop() if len(kinds) == 1 and is_field else None


def _field(headings: list[str], kind: str | None) -> str | None:
    """The one that heads the record. Beside other names, Value and Equity are names too."""
    found = [
        heading
        for its, field in FIELDS
        for heading in headings
        if kind in (None, its) and re.fullmatch(f"{_OWNER}({field}){_UNIT}", words_of(heading))
    ]
    beside = r"|draw|cash|position|trade|open|high|low|volume|load|benchmark|strategy|name|ticker"
    known = rf"\b({'|'.join(field for _, field in FIELDS)})\b{beside}"
    is_log = any(re.search(known, words_of(h)) and not _is_style(h) for h in headings)
    is_named = found and _is_style(found[0])
    return None if not found or (is_named and len(headings) > 1 and not is_log) else found[0]


def _is_style(heading: str) -> bool:
    return words_of(heading) in ("value", "equity", "wealth")


def _kind(grid: Grid, request: Request) -> str:
    """By the signs beside the numbers, by the headings, or else by what is plausible."""
    texts = [as_text(cell) for column in grid.columns[:SAMPLED] for cell in column.cells[:SAMPLED]]
    if any("%" in text for text in texts):
        return RETURNS
    stated = {kind_of(column.heading) for column in grid.columns}
    if len(stated - {None}) > 1:
        raise UabtError(
            f"{grid.name} has columns of different kinds: "
            f"{listing(column.heading for column in grid.columns)}.",
            say("choose one with {price_column}."),
        )
    values = _sample(grid)
    first = _sample(replace(grid, columns=grid.columns[:1]))
    is_positive = len(values) > 1 and values.min() >= 0 and np.median(values) > 0.3
    if stated in ({RETURNS}, {PNL}) and not (stated == {PNL} and _usual(values) < 0.05):
        return stated.pop() or RETURNS
    if is_positive and (stated == {EQUITY} or _is_cumulative(first) or _is_steady(first)):
        return EQUITY
    has_currency = any((match := match_number(text)) and currency_of(match) for text in texts)
    if not is_positive and (has_currency or values.min(initial=0) < -100):
        if not _is_cumulative(first):
            return PNL
    elif not is_positive:
        is_slow = grid.months or calendar.usual_gap(grid.days.unique().sort_values()) > 20
        is_small = values.min(initial=0) >= -1 and _usual(values) < 0.2
        if is_small or _are_decimals(grid, request) or _says_percent(grid):
            return RETURNS
        if is_slow and _usual(values) < 10 and request.capital is None:
            return RETURNS
    raise UabtError(
        f"{grid.name} does not show what its numbers are. A usual one is {_usual(values):,.4g}.",
        ASK,
    )


def _are_decimals(grid: Grid, request: Request) -> bool:
    """A short crash must not be taken for small losses in percent."""
    if not request.usual or _says_percent(grid):
        return False
    values = _sample(grid)
    is_few = np.count_nonzero(values) < 30 and values.max(initial=0) < 1
    return bool(values.min(initial=0) >= -1 and (is_few or _usual(values) < 0.1))


def _says_percent(grid: Grid) -> bool:
    return bool(re.search(r"(?i)%|\bper ?cent", grid.title))


def _sample(grid: Grid) -> np.ndarray:
    """The numbers of the first columns, as they are written."""
    columns = []
    for column in grid.columns[:SAMPLED]:
        bare = column.cells.map(lambda c: c.replace("%", "") if isinstance(c, str) else c)
        columns.append(read_numbers(replace(column, cells=bare), tables.PRICES).values)
    values = np.concatenate(columns)
    return np.asarray(values[~np.isnan(values)])


def _usual(values: np.ndarray) -> float:
    return float(np.median(np.abs(values[values != 0]))) if values.any() else 0.0


def _is_cumulative(values: np.ndarray) -> bool:
    """Even smoothed returns move further from one row to the next."""
    return len(values) >= 20 and bool(np.diff(values).var() < 0.06 * values.var())


def _is_steady(values: np.ndarray) -> bool:
    """Gross returns are steady too, but scatter around 1."""
    is_gross = abs(np.median(values) - 1) < 0.1 and np.diff(values).var() > values.var()
    return bool(values.min() > 0 and _usual(np.diff(np.log(values))) < 0.15 and not is_gross)


def _money(grid: Grid, lone: str, of_day: str) -> pd.DataFrame:
    """A row per date. Several rows of one date give their sum, or their last."""
    if grid.symbols is not None:
        return grid.spread(lambda column: read_numbers(column, tables.AMOUNTS).values, lone)
    values = np.column_stack([read_numbers(c, tables.AMOUNTS).values for c in grid.columns])
    table = pd.DataFrame(values, grid.days, grid.headings(lone))
    days = (table if grid.days[0] <= grid.days[-1] else table[::-1]).groupby(level=0)
    return days.last() if of_day == "last" else days.sum(min_count=1)


def _of_values(values: pd.DataFrame, source: str, grid: Grid) -> Reading:
    firsts = values.bfill().iloc[0]
    for name in values.columns[(firsts <= 0) | (values.count() < 2)][:1]:
        raise UabtError(
            f"{grid.name}: {name} is no account's value, which needs two rows and begins above 0.",
            "add the opening capital to a cumulative P&L.",
        )
    returns, ruin = until_ruin((values / values.ffill().shift() - 1)[1:])
    # An index that begins at 1 or 100 says nothing of the money.
    finals = values.ffill().iloc[-1].clip(0.0)[firsts > 150]
    how = f"{source} holds an account's value. Any deposits in it count as gains."
    final_values = {str(name): float(value) for name, value in finals.items()}
    return Reading(returns, values.index[0], EQUITY, how, [*grid.notes, *ruin], final_values)


def _of_pnl(
    pnl: pd.DataFrame, source: str, grid: Grid, capital: float | None, is_total: bool
) -> Reading:
    if is_total:
        pnl = pnl - pnl.ffill().shift().fillna(0.0)
    elif _is_cumulative(pnl.iloc[:, 0].dropna().to_numpy()):
        raise UabtError(
            f"{grid.name} seems to hold a running total, and not each row's own P&L.",
            "head it Cumulative P&L, or add the opening capital and pass it as an account's value.",
        )
    if not is_regular(days := pd.DatetimeIndex(pnl.index)):
        pnl = pnl.reindex(with_flat_days(days))
    # Within a record, a day without a figure had no trade.
    pnl = pnl.fillna(0.0).where(pnl.ffill().notna() & pnl.bfill().notna())
    how = f"{source} holds {'cumulative ' if is_total else ''}P&L in money"
    notes = [*grid.notes, *Periods.of(pd.DatetimeIndex(pnl.index)).notes]
    return from_money(pnl, capital, PNL, how, notes)
