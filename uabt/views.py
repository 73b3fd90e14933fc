"""Each command's two views of its result."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from rich.console import Console

from uabt.commands.compare import compare_view
from uabt.commands.scan import scan_view
from uabt.errors import UabtError
from uabt.report import run_page, run_terminal
from uabt.report.html import render
from uabt.report.page import Page
from uabt.store.run_record import Result
from uabt.studies import gaussian_view, hedge_view, portfolio_view


@dataclass(frozen=True)
class View:
    show: Callable[[Result, Console], None]
    page: Callable[[Result], Page]


VIEWS = {
    **dict.fromkeys(
        ("backtest", "sweep-alpha", "allocate", "book"), View(run_terminal.show, run_page.page)
    ),
    "compare": View(compare_view.show, compare_view.page),
    "scan": View(scan_view.show, scan_view.page),
    "gaussian": View(gaussian_view.show, gaussian_view.page),
    "portfolio": View(portfolio_view.show, portfolio_view.page),
    "hedge": View(hedge_view.show, hedge_view.page),
}


def to_html(result: Result, run: Path) -> str:
    """``run`` is the result's folder, for the commands that the page suggests."""
    if result.command not in VIEWS:
        raise UabtError(f"{run} is a run of an unknown command, {result.command}.", "upgrade uabt.")
    return render(VIEWS[result.command].page(result), result, run)
