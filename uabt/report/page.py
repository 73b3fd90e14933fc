"""The parts from which a command's HTML page is put together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from uabt.report.answer import Answer
from uabt.report.columns import RUINED, cell, heading, marked
from uabt.report.figures import Figure
from uabt.report.glossary import explain


@dataclass(frozen=True)
class Table:
    """Cells that are already text. The first column names its row.

    ``terms`` add to the page's. ``marks`` put a word of warning beside the rows that they name.
    ``shades`` colour the cells after the first, from -1 for the worst loss to 1 for the best gain.
    """

    title: str
    caption: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    prose: bool = False
    terms: Mapping[str, str] = field(default_factory=dict)
    marks: Mapping[str, str] = field(default_factory=dict)
    shades: Sequence[Sequence[float]] = ()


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
    """``facts`` say what was run. ``glance`` is a table of one row, shown below the answer.

    A heading, row label or mark that ``terms`` or the glossary knows is explained where it stands.
    """

    title: str
    answer: Answer
    facts: Sequence[str]
    sections: Sequence[Section]
    terms: dict[str, str]
    dates: Sequence[str] = ()
    glance: Table | None = None

    def terms_of(self, table: Table) -> dict[str, str]:
        known = {**self.terms, **table.terms}
        words = [*table.headings, *(row[0] for row in table.rows), *table.marks.values()]
        return {word: meaning for word in words if (meaning := known.get(word, explain(word)))}


def summary_table(
    title: str, caption: str, summary: pd.DataFrame, names: Sequence[str], period: str
) -> Table:
    """The named columns of a summary that is indexed by strategy, and in gains a year."""
    rows = [[str(label), *(cell(row, name) for name in names)] for label, row in summary.iterrows()]
    marks = {
        str(label): "ruined" for label, row in summary.iterrows() if marked(label, row) != label
    }
    terms = {"ruined": explain(RUINED).removeprefix("Ruined: ").capitalize()}
    headings = ["Strategy", *(heading(name, period) for name in names)]
    return Table(title, caption, headings, rows, terms=terms, marks=marks)
