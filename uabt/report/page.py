"""The parts from which a command's HTML page is put together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from uabt.analysis.verdict import passed_capital
from uabt.report.columns import RUINED, cell, heading, period_of
from uabt.report.figures import Figure
from uabt.report.glossary import explain
from uabt.report.recommended import recommended_of
from uabt.store.run_record import Result

if TYPE_CHECKING:
    from uabt.report.answer import Answer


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


@dataclass(frozen=True)
class Switch:
    """Parts of which a reader sees one set at a time. The first is the recommended strategy's."""

    title: str
    options: Mapping[str, Sequence["Part"]]


Part = Figure | Table | Browser | Switch


@dataclass(frozen=True)
class Section:
    title: str
    parts: Sequence[Part]
    side_by_side: bool = False
    folded: bool = False


@dataclass(frozen=True)
class Page:
    """``facts`` say what was run. ``glance`` and the ``lead`` chart stand below the answer.

    ``glance`` has a row of key figures, and perhaps one to set beside them.

    A heading, row label or mark that ``terms`` or the glossary knows is explained where it stands.
    """

    title: str
    answer: "Answer"
    facts: Sequence[str]
    sections: Sequence[Section]
    terms: dict[str, str]
    dates: Sequence[str] = ()
    glance: Table | None = None
    lead: Figure | None = None

    @property
    def parts(self) -> list[Part]:
        """All that it shows at first, in order."""
        parts = [*filter(None, [self.lead]), *(p for each in self.sections for p in each.parts)]
        nested = (next(iter(p.options.values())) if isinstance(p, Switch) else [p] for p in parts)
        return [part for some in nested for part in some]

    def terms_of(self, table: Table) -> dict[str, str]:
        known = {**self.terms, **table.terms}
        words = [*table.headings, *(row[0] for row in table.rows), *table.marks.values()]
        return {word: meaning for word in words if (meaning := known.get(word, explain(word)))}


MARKS = {
    "recommended": "The strategy that the answer is about.",
    "benchmark": "The simple alternative that the others must beat.",
    "ruined": explain(RUINED).removeprefix("Ruined: ").capitalize(),
}


def marks(result: Result) -> dict[str, str]:
    """The word that stands beside a strategy's label, if any."""
    roles = {result.verdict.get("benchmark"): "benchmark", recommended_of(result): "recommended"}
    return {label: role for label, role in roles.items() if label}


def summary_table(
    title: str,
    caption: str,
    summary: pd.DataFrame,
    names: Sequence[str],
    result: Result,
    noun: str = "Strategy",
) -> Table:
    """The named columns of a summary that is indexed by strategy, and in gains a year."""
    rows = [[str(label), *(cell(row, name) for name in names)] for label, row in summary.iterrows()]
    ruined = dict.fromkeys(summary.index[passed_capital(summary)], "ruined")
    words = {
        label: word for label, word in (marks(result) | ruined).items() if label in summary.index
    }
    headings = [noun, *(heading(name, period_of(result)) for name in names)]
    return Table(title, caption, headings, rows, terms=MARKS, marks=words)
