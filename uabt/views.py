"""Each command's two views of its result."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from uabt.commands.compare import compare_view
from uabt.commands.judge import judge_view
from uabt.commands.outlook import outlook_view
from uabt.commands.scan import scan_view
from uabt.errors import UabtError
from uabt.report import run_page, run_terminal
from uabt.report.html import render
from uabt.report.page import Page
from uabt.report.terminal import Screen
from uabt.store.run_record import Result
from uabt.studies import gaussian_view, hedge_view, portfolio_view


@dataclass(frozen=True)
class View:
    """``screen`` is also told whether the terminal takes only ASCII."""

    screen: Callable[[Result, bool], Screen]
    page: Callable[[Result], Page]


VIEWS = {
    **dict.fromkeys(
        ("backtest", "sweep-alpha", "allocate", "book"), View(run_terminal.screen, run_page.page)
    ),
    "judge": View(judge_view.screen, judge_view.page),
    "outlook": View(outlook_view.screen, outlook_view.page),
    "compare": View(compare_view.screen, compare_view.page),
    "scan": View(scan_view.screen, scan_view.page),
    "gaussian": View(gaussian_view.screen, gaussian_view.page),
    "portfolio": View(portfolio_view.screen, portfolio_view.page),
    "hedge": View(hedge_view.screen, hedge_view.page),
}


def view_of(result: Result, run: Path) -> View:
    if result.command not in VIEWS:
        raise UabtError(f"{run} is a run of an unknown command, {result.command}.", "upgrade uabt.")
    return VIEWS[result.command]


def to_html(result: Result, run: Path) -> str:
    """``run`` is the result's folder, for the commands that the page suggests."""
    return render(view_of(result, run).page(result), result, run)
