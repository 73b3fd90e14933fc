"""A result in the terminal, within 80 columns."""

from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from uabt.report import wording
from uabt.report.columns import COLUMNS
from uabt.report.text import plain
from uabt.store.result import Result

BACKTEST_COLUMNS = ("utility", "sharpe", "annual_pnl", "annual_volatility", "max_drawdown")
BAR_HALF = 10


def show(result: Result, console: Console) -> None:
    console.print(Text(plain(wording.title(result)), "bold"))
    console.print(Text(plain(wording.origin(result)), "dim"))
    console.print()
    if result.command == "sweep-alpha":
        console.print(_sweep_table(result, console.options.ascii_only))
    else:
        console.print(_backtest_table(result))
    console.print()
    console.print(Text("Staying flat has utility 0. P&L is a share of constant capital.", "dim"))
    if result.manifest["hindsight_best"]:
        console.print(Text(wording.HINDSIGHT, "dim"))


def new_table(first: str, headings: Sequence[str]) -> Table:
    """A table with a column of names and then columns of numbers, headed on two lines."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=0)
    table.add_column(first, overflow="fold")
    for heading in headings:
        lines = "\n".join(f" {line}" for line in heading.split(" ", 1))
        table.add_column(lines, justify="right", no_wrap=True)
    return table


def _backtest_table(result: Result) -> Table:
    names = (*BACKTEST_COLUMNS, "days_held")
    table = new_table("Strategy", [COLUMNS[name].heading for name in names])
    for label, row in result.summary.iterrows():
        cells = [Text(COLUMNS[name].spell(row[name])) for name in names]
        cells[0].stylize(_colour(row["utility"]))
        table.add_row(str(label), *cells)
    return table


def _sweep_table(result: Result, ascii_only: bool) -> Table:
    names = ("utility", "sharpe")
    table = new_table("Strategy", [COLUMNS[name].heading for name in names])
    table.add_column("Utility,\nsquare-root scale", justify="center", no_wrap=True)
    table.add_column(no_wrap=True)
    largest = result.summary["utility"].abs().max()
    for label, row in result.summary.iterrows():
        if "-mixture" in str(label):
            table.add_section()
        cells = [COLUMNS[name].spell(row[name]) for name in names]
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
