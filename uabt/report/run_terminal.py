"""A run that trades, in the terminal."""

from collections.abc import Iterator, Sequence

import pandas as pd
from rich.table import Table
from rich.text import Text

from uabt.errors import listing
from uabt.report import page, wording
from uabt.report.answer import answer_of
from uabt.report.attribution import attribution_tables
from uabt.report.bets_table import bets_table
from uabt.report.columns import cell, compounds, heading, marked, period_of
from uabt.report.holdings import holdings_table
from uabt.report.recommended import Recommended
from uabt.report.strategy_charts import featured
from uabt.report.terminal import RECOMMENDED, Screen, from_page, key, new_table
from uabt.report.text import plain
from uabt.rules.strategy import FLAT
from uabt.store.run_kind import RunKind
from uabt.store.run_record import Result

RESULTS = ("annual_utility", "annual_pnl", "annual_volatility", "sharpe", "p_value", "days_held")
IN_BRIEF = ("annual_utility", "annual_volatility", "sharpe", "max_drawdown")
SPLIT = ("utility_before", "utility_after")
EXPOSURE = ("max_drawdown", "mean_leverage", "turnover", "annual_costs", "break_even_bps")
TRADING = ("max_drawdown", "max_leverage", "break_even_bps", "utility_day_later")
SWEPT = ("annual_utility", "annual_volatility")
IN_DOLLARS = ("total_pnl_dollars", "annual_pnl_dollars", "max_drawdown_dollars")
GROWTH = ("final_value", "cagr", "money_weighted_return", "calmar")
BAR_HALF = 8
BRIEF_ROWS, HOLDINGS, BETS = 10, 20, 20

ROLES = {"recommended": f" {RECOMMENDED}", "benchmark": " (benchmark)"}
HINDSIGHT = "best"
SWEEP_KEY = {
    "Bars": "The gain after risk again, on a square-root scale.",
    HINDSIGHT: "The best alpha, which only hindsight can know.",
}


def screen(result: Result, ascii_only: bool) -> Screen:
    chosen, period = Recommended(result), period_of(result)
    is_spread = RunKind.of(result).is_spread
    terms = wording.terms(result.config, period, is_spread=is_spread)
    facts = [f"{wording.account(result)} " + terms if compounds(result) else terms]
    return Screen(
        wording.title(result),
        answer_of(result),
        [*facts, wording.origin(result)],
        tables=list(_in_full(chosen, ascii_only)),
        notes=[*wording.signals(result), *_unsized(result), *wording.idleness(result)],
        brief=_in_brief(chosen),
    )


def _in_brief(chosen: Recommended) -> Table:
    """A backtest has all the paper's strategies, and any other run those that its answer names."""
    result, summary = chosen.result, chosen.summary
    named = [chosen.label, chosen.subject, result.verdict.get("benchmark"), chosen.hindsight]
    labels = [label for label in dict.fromkeys(named) if label in summary.index]
    names: Sequence[str] = [*(GROWTH[:3] if compounds(result) else ["annual_pnl"]), *IN_BRIEF]
    if RunKind.of(result).is_spread:
        kept = list(dict.fromkeys([*labels, *featured(result)]))[:BRIEF_ROWS]
        labels = [label for label in summary.index if label in kept]
        names = [*RESULTS[:1], *SPLIT, *RESULTS[3:]] if SPLIT[0] in summary else RESULTS
    shown = [name for name in names if name in summary]
    if RunKind.of(result).is_spread:
        return _summary_table(summary.loc[labels], shown, period_of(result), page.marks(result))
    return figures_table(result, summary.loc[labels], shown)


def figures_table(result: Result, summary: pd.DataFrame, names: Sequence[str]) -> Table:
    """A mix or a record may have a long name, which had better fold than a figure."""
    table = _summary_table(summary, names, period_of(result), page.marks(result))
    for column in table.columns:
        column.no_wrap, column.overflow = column is not table.columns[0], "fold"
    table.columns[0].header = "Record" if result.command == "judge" else "Strategy"
    return table


def _in_full(chosen: Recommended, ascii_only: bool) -> Iterator[Table | Text]:
    result, summary, period = chosen.result, chosen.summary, period_of(chosen.result)
    labels = [marked(label, row) for label, row in summary.iterrows()]
    if result.command == "sweep-alpha":
        yield _sweep_table(summary, result.manifest["hindsight_best"], period, ascii_only)
        yield from (key(_headings(SWEPT, period), SWEEP_KEY), key(labels))
    else:
        yield from _explained(summary, RESULTS, period, page.marks(result))
        yield from (
            key(labels, {RECOMMENDED: page.MARKS["recommended"]}),
            *_explained(summary, _risks(result), period),
        )
        if compounds(result):
            yield from _explained(summary, [name for name in GROWTH if name in summary], period)
        elif "capital" in result.config:
            yield _summary_table(summary, IN_DOLLARS, period)
    if SPLIT[0] in summary:
        yield from _explained(summary, SPLIT, period)
    for table in (*attribution_tables(result, featured(result)), *_held(chosen)):
        terms = {term: text for term, text in table.terms.items() if term not in page.MARKS}
        yield from (Text(plain(table.caption)), from_page(table), key(table.headings, terms))


def _risks(result: Result) -> Sequence[str]:
    if not RunKind.of(result).is_spread:
        return EXPOSURE
    control = "gross_utility" if wording.has_costs(result.config) else "scaled_plug_in_utility"
    return [*TRADING, control, *(["days_capped"] if wording.has_cap(result.config) else [])]


def _held(chosen: Recommended) -> Iterator[page.Table]:
    """An allocation's bets are its holdings."""
    result = chosen.result
    if (kind := RunKind.of(result)).is_spread:
        return
    is_sized = "decisions" in result.tables or len(result.tables["bets"]) > 1
    if kind is RunKind.ALLOCATION or is_sized:
        yield bets_table(result, BETS, reasons=False)
    if chosen.label != FLAT and (kind is RunKind.BOOK or result.manifest["focus"] != chosen.label):
        yield holdings_table(result, chosen.label, HOLDINGS)


def _unsized(result: Result) -> Iterator[str]:
    if RunKind.of(result).is_spread:
        return
    if result.manifest["focus"] not in result.manifest["never_traded"]:
        for reason, bets in result.tables["bets"].groupby("reason", sort=False):
            if reason:
                yield f"No size for {listing(bets.index, 3)}. {reason!s}"


def _headings(names: Sequence[str], period: str) -> list[str]:
    return [heading(name, period) for name in names]


def _explained(
    summary: pd.DataFrame, names: Sequence[str], period: str, marks: dict[str, str] | None = None
) -> list[Table]:
    return [_summary_table(summary, names, period, marks), key(_headings(names, period))]


def _summary_table(
    summary: pd.DataFrame, names: Sequence[str], period: str, marks: dict[str, str] | None = None
) -> Table:
    table = new_table("Strategy", _headings(names, period), short=True)
    for label, row in summary.iterrows():
        name, *figures = _cells(label, row, names)
        table.add_row(name + ROLES.get((marks or {}).get(str(label), ""), ""), *figures)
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
