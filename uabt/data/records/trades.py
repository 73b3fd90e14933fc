"""A list of trades, as TradingView, MetaTrader, vectorbt, backtesting.py or a person writes it."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from uabt.data.history import as_index
from uabt.data.reader.cells import read_numbers
from uabt.data.reader.containers import distinct
from uabt.data.reader.dates import looks_like_date, read_dates
from uabt.data.reader.numbers import looks_like_number, without_percent
from uabt.data.reader.sheet import AMOUNTS, Sheet
from uabt.data.reader.vocabulary import words_of
from uabt.data.records.reading import TRADES, Reading, Request, from_money, with_flat_days
from uabt.data.records.rows import column_of
from uabt.errors import UabtError, counted, listing
from uabt.messages import say
from uabt.numerics.arrays import Array

Rows = Mapping[int, Sequence[str]]

_MOMENT = r"(date( and)? ?time|timestamp|date|time|index)"
_GAIN = r"(profit( loss)?|pnl|p l|pl|gain( loss)?)( [a-z]{3,4})?"
HEADINGS = {
    "profit": (f"net ?{_GAIN}", f"(reali[sz]ed ?|trade ?)?{_GAIN}", f"gross ?{_GAIN}"),
    "exit": (f"(exit|clos(e|ed|ing)|sell) ?{_MOMENT}", "exit|closed", _MOMENT),
    "entry": (f"(entry|open(ed|ing)?|buy) ?{_MOMENT}", "entry|opened", _MOMENT),
    "type": ("type|side|direction|action",),
    "number": ("trade ?(#|no|number)",),
    "balance": ("balance",),
    "total": (f"cum(ulative)? {_GAIN}",),
    "record": ("column|strategy|variant",),
    "swap": ("swap",),
    "cost": ("commis(sions?)?|fees?|swap|taxes",),
    "of a trade": (
        rf"(entry|exit|open|close) ?({_MOMENT}|price)|type|side|symbol|ticker|instrument"
        r"|(trade|order|deal) ?(#|id|no|number)|ticket|deal|quantity|qty|lots|contracts",
    ),
}
"""What heads each part of a list. Of several patterns, the first that fits counts."""
FLOW_TYPES = "balance|deposit|withdrawal"
OPENING = "initial (deposit|capital)"
HIDDEN_FALLS = (
    "A list of trades hides the falls inside each trade, so the true drawdown and volatility are "
    "higher. An equity curve would show them."
)
MOST_COLUMNS = 120


def header_of(rows: Rows, is_stated: bool = False) -> int | None:
    """The line that heads the trades. Of MetaTrader's several tables, the one with a balance."""
    headers = [line for line, row in rows.items() if _heads_trades(row, is_stated)]
    return max(headers, key=lambda line: bool(_under(rows[line], "balance")), default=None)


def read_trades(sheets: Sequence[Sheet], request: Request, lone: str) -> Reading | None:
    """From the first of a file's sheets that has a list. Another may state the capital."""
    for sheet in sheets:
        if line := header_of(sheet.head, request.kind == TRADES):
            return _Trades(sheet, line, request).reading(lone, _stated_capital(sheets, request))
    return None


def _heads_trades(row: Sequence[str], is_stated: bool) -> bool:
    if not 2 <= len(row) <= MOST_COLUMNS or any(cell[:1].isdigit() for cell in row):
        return False
    has_both = _under(row, "profit") and _under(row, "exit")
    return bool(has_both and (is_stated or _under(row, "of a trade")))


def _is_datum(cell: str) -> bool:
    return cell[:1].isdigit() or looks_like_number(cell) or looks_like_date(cell)


def _under(headings: Sequence[str], part: str, *, percent: bool = False) -> list[int]:
    words = {
        k: re.sub(r" ?(pct|percent)$", "", own)
        for k, heading in enumerate(headings)
        for own in [words_of(heading)]
        if ("%" in heading or own.endswith(("pct", "percent"))) == percent
    }
    found = ([k for k in words if re.fullmatch(p, words[k])] for p in HEADINGS[part])
    return next(filter(None, found), [])


def _stated_capital(sheets: Sequence[Sheet], request: Request) -> float | None:
    for sheet in sheets:
        for line, row in sheet.head.items():
            cells = list(filter(None, row))
            for label, cell in pairwise(cells):
                if (
                    label[0] in "Ii"
                    and re.fullmatch(OPENING, words_of(label))
                    and looks_like_number(cell)
                ):
                    column = column_of(sheet, pd.Series([cell], [line]), label, request.options)
                    return float(read_numbers(column, AMOUNTS).values[0]) or None
    return None


@dataclass(frozen=True)
class _Trades:
    sheet: Sheet
    header: int
    request: Request

    def reading(self, lone: str, stated: float | None) -> Reading:
        types, profit = self._types, self._profit
        is_flow = types.str.fullmatch(FLOW_TYPES).to_numpy()
        is_entry = self._entry_rows()
        entries, exits = self._dates[0], self._dates[1]
        exits = np.asarray(np.where(is_flow & np.isnat(exits), entries, exits))
        counts = ~np.isnan(profit) & ~is_entry & (types != "credit").to_numpy()
        dated = ~np.isnat(exits) | ~np.isnat(entries)
        self._require_dates(counts, dated, exits)
        is_trade, is_flow = (
            counts & ~np.isnat(exits) & ~is_flow,
            counts & ~np.isnat(exits) & is_flow,
        )
        if not is_trade.any():
            raise UabtError(f"{self.sheet.name} lists no closed trade.", "check the file.")

        began = np.nanmin(np.fmin(entries, exits)[dated & ~is_flow])
        is_opening = is_flow & (exits <= began)
        opened = exits[is_opening].min(initial=began)
        days = with_flat_days(as_index(np.append(exits[is_trade | (is_flow & ~is_opening)], began)))
        if opened < began:
            days = days.union(pd.bdate_range(pd.Timestamp(opened), days[0])[1:]).rename("date")
        owners = self._text("record").replace("", lone)[is_trade]
        names = owners.to_numpy() if owners.nunique() > 1 else np.full(len(owners), lone)
        pnl = (
            pd.Series(profit[is_trade]).groupby([as_index(exits[is_trade]), names]).sum().unstack()
        )
        later = is_flow & ~is_opening
        flows = pd.Series(profit[later], as_index(exits[later])).groupby(level=0).sum()

        opening = self._opening(profit, is_opening, is_trade, exits)
        capital = self.request.capital or opening or stated or self._implied_capital(is_trade)
        how = f"{self.sheet.name} is a list of trades, with {self._profit_words}"
        is_open = counts & np.isnat(exits) & (dated | types.str.match("exit").to_numpy())
        notes = [HIDDEN_FALLS, *self._notes(is_open, flows)]
        pnl, flows = pnl.reindex(days).fillna(0.0), flows.reindex(days, fill_value=0.0)
        return from_money(pnl.rename_axis(columns=None), capital, TRADES, how, notes, flows)

    @property
    def _headings(self) -> Sequence[str]:
        return self.sheet.head[self.header]

    @cached_property
    def _end(self) -> float:
        """The line of the next table's header."""
        for line, row in self.sheet.head.items():
            is_other = line > self.header and row != self._headings and sum(map(bool, row)) > 3
            if is_other and not any(map(_is_datum, row)):
                return line
        return math.inf

    @cached_property
    def _cells(self) -> pd.DataFrame:
        rows, width = dict[int, list[str]](), len(self._headings)
        for line, row in self.sheet.head.items():
            if self.header < line < self._end and row != self._headings and any(row):
                if any(row[width:]) and any(map(looks_like_date, row)):
                    raise UabtError(
                        f"{self.sheet.place} {line} has more cells than the header.",
                        "quote or remove them.",
                    )
                rows[line] = [*row, *[""] * width][:width]
        return pd.DataFrame(list(rows.values()), list(rows), range(width), dtype=object)

    def _text(self, part: str) -> "pd.Series[str]":
        found = _under(self._headings, part)
        return self._cells[found[0]].astype(str) if found else pd.Series("", self._cells.index)

    @cached_property
    def _types(self) -> "pd.Series[str]":
        return self._text("type").str.casefold()

    def _money(self, place: int) -> Array:
        """A label among the totals, or a word in place of a cancelled order's figures, is none."""
        cells = self._cells[place]
        is_idle = np.isnat(self._dates).all(axis=0) | self._types.str.contains("limit|stop")
        cells = cells.mask(is_idle & ~cells.map(looks_like_number), "").map(without_percent)
        column = column_of(self.sheet, cells, self._headings[place], self.request.options)
        return read_numbers(column, AMOUNTS).values

    @cached_property
    def _profits(self) -> list[int]:
        """MetaTrader, which has a swap, lists its costs beside the profit and with their signs."""
        headings, wanted = self._headings, self.request.options.price_column
        found = _under(headings, "profit")
        if wanted and words_of(wanted) != "balance":
            named = ((k, (h.casefold(), str(k + 1))) for k, h in enumerate(headings))
            found = [k for k, names in named if wanted.casefold() in names]
        if len(found) != 1:
            raise UabtError(
                f"{self.sheet.name} does not show which column is each trade's profit in money.",
                say("pass {price_column} with one of {}.", listing(filter(None, headings), 16)),
            )
        if self._cells[found[0]].str.contains("%").any():
            raise UabtError(
                f"{self.sheet.name} gives each trade's gain in percent, which hides its size.",
                say("add a column of profits in money, and name it with {price_column}."),
            )
        is_gross = _under(headings, "swap") and not words_of(headings[found[0]]).startswith("net")
        return [*found, *(_under(headings, "cost") if is_gross else [])]

    @property
    def _profit_words(self) -> str:
        return f"P&L from {' + '.join(self._headings[k] for k in self._profits)}"

    @cached_property
    def _profit(self) -> Array:
        own, *costs = map(self._money, self._profits)
        return np.asarray(own + sum(map(np.nan_to_num, costs)))

    @cached_property
    def _dates(self) -> np.ndarray:
        """Each row's entry and exit, on the dates that are written."""
        places = _under(self._headings, "entry")[:1], _under(self._headings, "exit")
        exits = [k for k in places[1] if self._cells[k].head(50).map(looks_like_date).any()]
        exit_ = (exits or places[1])[-1]
        cells = pd.concat([self._cells[[*places[0], exit_][0]], self._cells[exit_]])
        codes, texts = distinct(cells)
        lines = np.zeros(len(texts), dtype=int)
        lines[codes[::-1]] = cells.index[::-1]
        order, sheet = self.request.options.date_order, self.sheet
        days = read_dates(texts, lines.tolist(), sheet.place, order, sheet.epoch).days
        return np.asarray(days[codes].reshape(2, -1))

    def _entry_rows(self) -> np.ndarray:
        """TradingView gives a trade two rows, and its profit on both. It translates their types."""
        types, numbers = self._types, self._text("number")
        rows = pd.DataFrame({"number": numbers, "profit": self._profit, "day": self._dates[1]})
        is_twin = rows.sort_values("day").duplicated(["number", "profit"], keep="last").sort_index()
        if numbers.ne("").any() and is_twin.mean() > 0.4 and rows["day"].notna().all():
            return is_twin.to_numpy()
        return np.asarray(types.str.match("entry") & bool(types.str.match("exit").any()))

    def _require_dates(self, counts: np.ndarray, dated: np.ndarray, exits: np.ndarray) -> None:
        """Only totals, which follow the last trade, and trades that are still open lack one."""
        written = self._cells[_under(self._headings, "exit")[-1]]
        is_slip = written.str.match(r"\d").to_numpy() & np.isnat(exits)
        is_inside = ~dated & (np.cumsum(dated[::-1])[::-1] > 0) & ~self._types.str.match("exit")
        for line in self._cells.index[counts & (is_slip | is_inside)][:1]:
            raise UabtError(
                f"{self.sheet.place} {line}: a trade has a profit, and {written[line][:40]!r} is "
                "not the date of its exit.",
                "write it as 2024-03-11. A backtest needs prices that are indexed by date.",
            )

    def _opening(
        self, profit: Array, is_opening: np.ndarray, is_trade: np.ndarray, exits: np.ndarray
    ) -> float | None:
        """The balance before the first trade, or else the deposits up to then."""
        if found := _under(self._headings, "balance"):
            before = self._money(found[0]) - profit
            known = np.flatnonzero(is_trade & ~np.isnan(before))
            if len(known):
                first = known[0 if exits[known[0]] <= exits[known[-1]] else -1]
                return max(float(before[first]), 0.0) or None
        return max(float(profit[is_opening].sum()), 0.0) or None

    def _implied_capital(self, is_trade: np.ndarray) -> float | None:
        """The round sum of which TradingView's running total is its running percentage."""
        totals, shares = (_under(self._headings, "total", percent=is_) for is_ in (False, True))
        if not (totals and shares):
            return None
        money, percent = (np.abs(self._money(found[0])[is_trade]) for found in (totals, shares))
        with np.errstate(divide="ignore", invalid="ignore"):
            least = np.nanmax((100 * money - 0.5) / (percent + 0.0051), initial=0.0)
            most = np.nanmin((100 * money + 0.5) / (percent - 0.0051).clip(0), initial=np.inf)
        if not least <= most < 1.1 * least:
            return None
        sums = (float(f"{(least + most) / 2:.{digits}g}") for digits in range(1, 10))
        return next((capital for capital in sums if least <= capital <= most), None)

    def _notes(self, is_open: np.ndarray, flows: "pd.Series[float]") -> Iterator[str]:
        name = self.sheet.name
        if self._end < math.inf and not _under(self._headings, "swap"):
            yield f"{self.sheet.place} {self._end}: another table begins, which was not read."
        if is_open.any():
            yield f"{name}: {counted(int(is_open.sum()), 'trade')} with no exit was left out."
        if len(flows):
            yield f"{name}: deposits and withdrawals of {flows.sum():+,.0f} are no gain or loss."
        unused = [
            self._headings[k] for k in _under(self._headings, "cost") if k not in self._profits
        ]
        heading = self._headings[self._profits[0]]
        if unused and not words_of(heading).startswith("net"):
            yield f"{name}: {heading} was taken to be net of {listing(unused)} already."
        is_blank = np.isnan(self._profit) & ~np.isnat(self._dates[1])
        if is_blank.any() and not (_under(self._headings, "balance") or len(self._profits) > 1):
            yield f"{name}: {counted(int(is_blank.sum()), 'row')} with no profit was left out."
