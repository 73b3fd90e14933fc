"""The result that Python users get: a run's record, with the views that lie above it."""

import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from uabt.errors import UabtError, UsageError, listing
from uabt.files import real_path, write_output
from uabt.messages import in_keywords
from uabt.report import terminal
from uabt.report.html import render
from uabt.report.notebook import Display
from uabt.report.plot import plot
from uabt.store.folder import CONFIG
from uabt.store.run_record import Result as Record
from uabt.views import VIEWS, View

if TYPE_CHECKING:
    import plotly.graph_objects as go


class Result(Record):
    """A finished run. Printed, or last in a notebook's cell, it shows its answer and its tables.

    ``tables`` holds every CSV file of its run folder by name, and the common ones are attributes
    too. ``config`` holds its settings, and ``manifest`` all else that it recorded.

    >>> import uabt
    >>> result = uabt.backtest(uabt.load_prices(["PEP", "KO"]), start="2022-01-01")
    >>> result.summary.loc["flat", "annual_utility"].item()
    0.0
    >>> result.plot().layout.title.text
    'Cumulative P&L'
    >>> result.report("pep-ko.html").name
    'pep-ko.html'
    """

    _folder: Path | None = None

    @classmethod
    def _of(cls, record: Record, folder: Path | None = None) -> Self:
        result = cls(record.manifest, record.config, record.tables)
        result._folder = folder and folder.absolute()
        return result

    @property
    def warnings(self) -> list[str]:
        """What the run noticed about its data and itself."""
        return list(map(in_keywords, super().warnings))

    @property
    def returns(self) -> pd.DataFrame:
        """Simple returns by date, a column per strategy, for libraries such as quantstats.

        They are the numbers of ``pnl``, in a copy, and so in excess of any cash rate. Compounded,
        as those libraries do, they give the totals of a run that compounds. On constant capital
        uabt adds them up. A warning names the columns that such a library would get wrong.
        """
        returns = self.pnl.copy()
        if len(ruined := returns.columns[returns.min() < -1]):
            warnings.warn(
                f"{listing(ruined)}: a day loses more than the whole capital, so compounded "
                "figures mean nothing. Add the returns up, or run again with a lower max_leverage.",
                stacklevel=2,
            )
        if len(like_prices := returns.columns[(returns.min() >= 0) & (returns.max() > 1)]):
            warnings.warn(
                f"{listing(like_prices)}: no day loses and one gains over 100%, so quantstats "
                "takes the returns for prices. Run again with a lower max_leverage.",
                stacklevel=2,
            )
        return returns

    def plot(self, chart: str | None = None) -> "go.Figure":
        """One of the report's charts, as a Plotly figure.

        ``chart`` is its title or a part of that, such as ``"drawdown"``; an unknown one lists the
        titles. The default is the account's value or the cumulative P&L, and the report's first
        chart for a sweep, a scan or a study.
        """
        page = self._view().page(self._record())
        if chart is None and "pnl" in self.tables and self.command != "sweep-alpha":
            chart = "Cumulative P&L"
        elif chart is None and self.command == "outlook":
            chart = "Outlook"
        return plot(page, chart)

    def report(self, path: str | os.PathLike[str]) -> Path:
        """Write the page of ``uabt report`` to ``path``, an .html file, and return that path.

        It replaces a page that is there. The result need not have been saved.
        """
        out = _page_path(path)
        record = self._record()
        page = render(self._view().page(record), record, self._saved_in())
        try:
            write_output(out, page.encode(errors="replace"))
        except UabtError as error:
            raise UabtError(error.message, "pass another path.") from error.__cause__
        return out

    def save(self, out: str | os.PathLike[str]) -> Path:
        """Write the run folder ``out``, which must not exist yet. ``load_run`` opens it again."""
        folder = super().save(out)
        self._folder = folder.absolute()
        return folder

    def __str__(self) -> str:
        return self._display().text() if self.command in VIEWS else repr(self)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        # Inside a list or a dict, a line is enough.
        printer.text(repr(self) if len(printer.stack) > 1 else str(self))

    def _repr_html_(self) -> str | None:
        return self._display().html() if self.command in VIEWS else None

    def _display(self) -> Display:
        display = Display()
        terminal.show(self._view().screen(self._record(), False), display)
        display.warn(super().warnings)
        return display

    def _saved_in(self) -> Path | None:
        """The run's folder, if it is still there."""
        return self._folder if self._folder and (self._folder / CONFIG).is_file() else None

    def _view(self) -> View:
        if self.command not in VIEWS:
            raise UabtError(
                f"This is a run of an unknown command, {self.command}.", "upgrade uabt."
            )
        return VIEWS[self.command]

    def _record(self) -> Record:
        """The run as the command line sees it, whose warnings name flags."""
        return Record(self.manifest, self.config, self.tables)


def _page_path(path: str | os.PathLike[str]) -> Path:
    """Only a page may be replaced, and so never a file of prices or a part of a run."""
    if not isinstance(path, str | os.PathLike):
        raise UsageError(
            f"path must name a file, and is a {type(path).__name__}.", 'pass "report.html".'
        )
    out = Path(path).expanduser()
    if real_path(out).suffix.lower() not in (".html", ".htm"):
        raise UsageError(
            f"A report is an .html file, and {real_path(out)} is not.",
            'pass a path such as "report.html". For CSV, use result.summary.to_csv.',
        )
    return out
