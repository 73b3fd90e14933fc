"""A backtest or a sweep in the terminal."""

from collections.abc import Sequence

from rich.console import Console
from rich.table import Table
from rich.text import Text

from uabt.report import wording
from uabt.report.columns import cell, heading
from uabt.report.terminal import frame, new_table
from uabt.store.result import Result

RESULTS = ("utility", "utility_interval", "scaled_plug_in_utility", "sharpe", "annual_pnl")
TRADING = ("gross_utility", "utility_day_later", "break_even_bps", "max_drawdown", "max_leverage")
IN_DOLLARS = ("total_pnl_dollars", "annual_pnl_dollars", "max_drawdown_dollars")
BAR_HALF = 8

KEY = (
    "Flat has utility 0. Scaled plug-in: its utility at the same volatility, with hindsight. "
    "Break-even: the cost a leg that takes all the profit, or none if it loses before costs."
)


def show(result: Result, console: Console) -> None:
    notes = [wording.HINDSIGHT] if result.manifest["hindsight_best"] else []
    if result.command == "sweep-alpha":
        tables = [_sweep_table(result, console.options.ascii_only)]
        notes.append("Level auto chooses from past results alone, and pays for its switches.")
    else:
        held = "days_capped" if "max_leverage" in result.config else "days_held"
        tables = [_summary_table(result, RESULTS), _summary_table(result, (*TRADING, held))]
        notes.append(KEY)
        if "capital" in result.config:
            tables.append(_summary_table(result, IN_DOLLARS))
    facts, notes = (
        [wording.origin(result), wording.terms(result.config)],
        [*notes, wording.ruin(result)],
    )
    frame(console, wording.title(result), facts, tables, notes, result.verdict["text"])


def _summary_table(result: Result, names: Sequence[str]) -> Table:
    table = new_table("Strategy", list(map(heading, names)))
    for label, row in result.summary.iterrows():
        cells = [
            Text(cell(row, name), _colour(row[name]) if name == "utility" else "") for name in names
        ]
        table.add_row(str(label), *cells)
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
