"""A run that trades, in the terminal."""

from collections.abc import Iterator, Sequence

import pandas as pd
from rich.console import Console
from rich.table import Table
from rich.text import Text

from uabt.errors import listing
from uabt.report import page, wording
from uabt.report.answer import answer_of
from uabt.report.bets_table import bets_table
from uabt.report.columns import cell, compounds, heading, marked, period_of, yearly_summary
from uabt.report.holdings_charts import largest_holdings
from uabt.report.terminal import frame, from_page, key, new_table
from uabt.report.text import plain
from uabt.store.run_kind import RunKind
from uabt.store.run_record import Result

RESULTS = ("annual_utility", "annual_pnl", "annual_volatility", "sharpe", "p_value", "days_held")
EXPOSURE = ("max_drawdown", "mean_leverage", "turnover", "annual_costs", "break_even_bps")
TRADING = ("max_drawdown", "max_leverage", "break_even_bps", "utility_day_later")
SWEPT = ("annual_utility", "annual_volatility")
IN_DOLLARS = ("total_pnl_dollars", "annual_pnl_dollars", "max_drawdown_dollars")
GROWTH = ("final_value", "cagr", "money_weighted_return", "calmar")
BAR_HALF = 8
HOLDINGS, BETS = 8, 20

HINDSIGHT = "best"
SWEEP_KEY = {
    "Bars": "The gain after risk again, on a square-root scale.",
    HINDSIGHT: "The best alpha, which only hindsight can know.",
}


def show(result: Result, console: Console) -> None:
    summary, period = yearly_summary(result), period_of(result)
    labels = [marked(label, row) for label, row in summary.iterrows()]
    tables: list[Table | Text]
    if result.command == "sweep-alpha":
        best = result.manifest["hindsight_best"]
        bars = _sweep_table(summary, best, period, console.options.ascii_only)
        tables = [bars, key(_headings(SWEPT, period), SWEEP_KEY), key(labels)]
    else:
        tables = [
            *_explained(summary, RESULTS, period),
            key(labels),
            *_explained(summary, _risks(result), period),
        ]
        if compounds(result):
            tables += _explained(summary, [name for name in GROWTH if name in summary], period)
        elif "capital" in result.config:
            tables.append(_summary_table(summary, IN_DOLLARS, period))
    for table in _held(result):
        tables += [Text(plain(table.caption)), from_page(table), key(table.headings)]
    notes = [*_unsized(result), *wording.idleness(result)]
    facts = [
        wording.account(result) if compounds(result) else "",
        wording.terms(result.config, period, is_spread=RunKind.of(result).is_spread),
        wording.origin(result),
    ]
    frame(console, wording.title(result), facts, tables, notes, answer_of(result))


def _risks(result: Result) -> Sequence[str]:
    if not RunKind.of(result).is_spread:
        return EXPOSURE
    control = "gross_utility" if wording.has_costs(result.config) else "scaled_plug_in_utility"
    return [*TRADING, control, *(["days_capped"] if wording.has_cap(result.config) else [])]


def _held(result: Result) -> Iterator[page.Table]:
    """The bets as they were sized, and the holdings of the strategy that the answer names."""
    if (kind := RunKind.of(result)).is_spread:
        return
    is_book, focus = kind is RunKind.BOOK, result.manifest["focus"]
    if not is_book or "decisions" in result.tables or len(result.tables["bets"]) > 1:
        yield bets_table(result, BETS, reasons=False)
    holder = result.verdict["leader"] if result.verdict["beats_flat"] else focus
    # An allocation's bets are its holdings.
    if (is_book or holder != focus) and (held := largest_holdings(result, holder, HOLDINGS)).rows:
        yield held


def _unsized(result: Result) -> Iterator[str]:
    if RunKind.of(result).is_spread:
        return
    if result.manifest["focus"] not in result.manifest["never_traded"]:
        for reason, bets in result.tables["bets"].groupby("reason", sort=False):
            if reason:
                yield f"No size for {listing(bets.index, 3)}. {reason!s}"


def _headings(names: Sequence[str], period: str) -> list[str]:
    return [heading(name, period) for name in names]


def _explained(summary: pd.DataFrame, names: Sequence[str], period: str) -> list[Table]:
    return [_summary_table(summary, names, period), key(_headings(names, period))]


def _summary_table(summary: pd.DataFrame, names: Sequence[str], period: str) -> Table:
    table = new_table("Strategy", _headings(names, period))
    for label, row in summary.iterrows():
        table.add_row(*_cells(label, row, names))
    return table


def _cells(label: object, row: pd.Series, names: Sequence[str]) -> list[Text]:
    colours = {"annual_utility": _colour(row["annual_utility"])}
    figures = [Text(cell(row, name), colours.get(name, "")) for name in names]
    return [Text(plain(marked(label, row))), *figures]


def _sweep_table(
    summary: pd.DataFrame, best: Sequence[str], period: str, ascii_only: bool
) -> Table:
    names = (*SWEPT, "sharpe")
    table = new_table("Strategy", _headings(names, period))
    table.add_column("Bars", justify="center", no_wrap=True)
    table.add_column(no_wrap=True)
    largest = summary["utility"].abs().max()
    for label, row in summary.iterrows():
        if "-mixture" in str(label):
            table.add_section()
        bar = _bar(row["utility"] / largest if largest else 0.0, ascii_only)
        table.add_row(*_cells(label, row, names), bar, HINDSIGHT if label in best else "")
    return table


def _bar(share: float, ascii_only: bool) -> Text:
    """A bar about a zero line. On a linear scale the plug-in's loss would hide every other."""
    block, axis = "#|" if ascii_only else "█│"
    bar = block * round(BAR_HALF * abs(share) ** 0.5)
    left, right = (bar, "") if share < 0 else ("", bar)
    return Text.assemble(
        (left.rjust(BAR_HALF), "red"),
        (axis, "dim"),
        (right.ljust(BAR_HALF), "green"),
        justify="left",
    )


def _colour(utility: float) -> str:
    return "green" if utility > 0 else "red" if utility < 0 else ""
