"""The parts from which a command's HTML page is put together."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from uabt.report.columns import cell, heading
from uabt.report.figures import Figure


@dataclass(frozen=True)
class Table:
    """Cells that are already text. The first column names its row."""

    title: str
    caption: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    prose: bool = False


@dataclass(frozen=True)
class Browser:
    """A table too long to print, which the page's script sorts, filters and pages."""

    title: str
    caption: str
    data: dict[str, Any]


Part = Figure | Table | Browser


@dataclass(frozen=True)
class Section:
    title: str
    parts: Sequence[Part]
    side_by_side: bool = False


@dataclass(frozen=True)
class Page:
    """``lead`` is the finding, ``facts`` say what was run, and ``terms`` explain each word once.

    ``glance`` is a table of one row, whose cells stand out below the lead.
    """

    title: str
    lead: str
    facts: Sequence[str]
    sections: Sequence[Section]
    terms: dict[str, str]
    dates: Sequence[str] = ()
    glance: Table | None = None


def summary_table(title: str, caption: str, summary: pd.DataFrame, names: Sequence[str]) -> Table:
    """The named columns of a summary that is indexed by strategy."""
    rows = [[str(label), *(cell(row, name) for name in names)] for label, row in summary.iterrows()]
    return Table(title, caption, ["Strategy", *map(heading, names)], rows)
