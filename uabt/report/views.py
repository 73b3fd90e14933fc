"""Each command's two views of its result."""

from collections.abc import Callable
from dataclasses import dataclass

from rich.console import Console

from uabt.report import gaussian, hedge, pair_page, pair_terminal, portfolio, scan
from uabt.report.page import Page
from uabt.store.result import Result


@dataclass(frozen=True)
class View:
    show: Callable[[Result, Console], None]
    page: Callable[[Result], Page]


VIEWS = {
    "backtest": View(pair_terminal.show, pair_page.pair_page),
    "sweep-alpha": View(pair_terminal.show, pair_page.pair_page),
    "scan": View(scan.show, scan.page),
    "gaussian": View(gaussian.show, gaussian.page),
    "portfolio": View(portfolio.show, portfolio.page),
    "hedge": View(hedge.show, hedge.page),
}
