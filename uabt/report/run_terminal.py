"""A run that trades, in the terminal."""

from collections.abc import Iterator, Sequence

from rich.console import Console
from rich.table import Table
from rich.text import Text

from uabt.errors import listing
from uabt.report import page, wording
from uabt.report.bets import bets_table
from uabt.report.columns import cell, heading
from uabt.report.holdings import largest_holdings
from uabt.report.terminal import frame, from_page, new_table
from uabt.report.text import plain
from uabt.store.result import Result

RESULTS = ("utility", "utility_interval", "scaled_plug_in_utility", "sharpe", "annual_pnl")
RETURNS = ("annual_utility", "annual_pnl", "annual_volatility", "sharpe", "p_value")
EXPOSURE = ("max_drawdown", "mean_leverage", "turnover", "annual_costs", "break_even_bps")
TRADING = ("gross_utility", "utility_day_later", "break_even_bps", "max_drawdown", "max_leverage")
IN_DOLLARS = ("total_pnl_dollars", "annual_pnl_dollars", "max_drawdown_dollars")
COLOURED = ("utility", "annual_utility")
BAR_HALF = 8
HOLDINGS, BETS = 8, 20

BREAK_EVEN = (
    "Break-even: the cost a trade that takes all the profit, or none if it loses before costs."
)
BASKET_KEY = (
    "Flat has utility 0. Scaled plug-in: its utility at the same volatility, with hindsight."
)
PANEL_KEY = (
    "Gain after risk: the sure yearly gain that is worth as much; flat scores 0. "
    "p: how often chance alone looks this good."
)


def show(result: Result, console: Console) -> None:
    notes = [wording.HINDSIGHT] if result.manifest.get("hindsight_best") else []
    if result.command == "sweep-alpha":
        tables = [_sweep_table(result, console.options.ascii_only)]
        notes.append("Level auto chooses from past results alone, and pays for its switches.")
    elif "assets" in result.tables:
        tables = [_summary_table(result, RETURNS), _summary_table(result, EXPOSURE)]
        notes += [PANEL_KEY, BREAK_EVEN]
    else:
        held = "days_capped" if wording.has_cap(result.config) else "days_held"
        tables = [_summary_table(result, RESULTS), _summary_table(result, (*TRADING, held))]
        notes += [BASKET_KEY, BREAK_EVEN]
    if "capital" in result.config and result.command != "sweep-alpha":
        tables.append(_summary_table(result, IN_DOLLARS))
    for table in _held(result):
        tables.append(from_page(table))
        notes.append(table.caption)
    notes += [*_unsized(result), *wording.idleness(result)]
    facts, notes = (
        [wording.origin(result), wording.terms(result.config)],
        [*notes, wording.ruin(result)],
    )
    frame(console, wording.title(result), facts, tables, notes, result.verdict["text"])


def _held(result: Result) -> Iterator[page.Table]:
    """An allocation's bets are its holdings. A book has both."""
    if "assets" not in result.tables:
        return
    is_book = "annual_saving" in result.manifest
    if not is_book or "decisions" in result.tables or len(result.tables["bets"]) > 1:
        yield bets_table(result, BETS, reasons=False)
    if is_book and (holdings := largest_holdings(result, result.manifest["focus"], HOLDINGS)).rows:
        yield holdings


def _unsized(result: Result) -> Iterator[str]:
    if "bets" in result.tables and result.manifest["focus"] not in result.manifest["never_traded"]:
        for reason, bets in result.tables["bets"].groupby("reason", sort=False):
            if reason:
                yield f"No size for {listing(bets.index, 3)}. {reason!s}"


def _summary_table(result: Result, names: Sequence[str]) -> Table:
    table = new_table("Strategy", list(map(heading, names)))
    for label, row in result.summary.iterrows():
        cells = [
            Text(cell(row, name), _colour(row[name]) if name in COLOURED else "") for name in names
        ]
        table.add_row(Text(plain(str(label))), *cells)
    return table


def _sweep_table(result: Result, ascii_only: bool) -> Table:
    names = ("utility", "sharpe")
    table = new_table("Strategy", list(map(heading, names)))
    table.add_column("Utility,\nsquare-root scale", justify="center", no_wrap=True)
    table.add_column(no_wrap=True)
    largest = result.summary["utility"].abs().max()
    for label, row in result.summary.iterrows():
        if "-mixture" in str(label):
            table.add_section()
        cells = [cell(row, name) for name in names]
        bar = _bar(row["utility"] / largest if largest else 0.0, ascii_only)
        best = label in result.manifest["hindsight_best"]
        table.add_row(str(label), *cells, bar, "best, hindsight" if best else "")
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
