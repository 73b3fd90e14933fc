"""The look that all terminal views share. Their tables fit 80 columns."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from uabt.messages import in_keywords
from uabt.report import glossary, page
from uabt.report.answer import Answer
from uabt.report.notebook import Display
from uabt.report.text import plain

HEADING_WIDTH, NAME_WIDTH = 8, 32


def new_table(first: str, headings: Sequence[str]) -> Table:
    """A table with a column of names and then columns of numbers."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    # Where a table is too wide, its numbers wrap. No name vanishes, and no digit is cut off.
    table.add_column(first, no_wrap=True, max_width=NAME_WIDTH)
    for words in headings:
        heading = textwrap.fill(words, HEADING_WIDTH, break_long_words=False)
        table.add_column(heading, justify="right", overflow="fold")
    return table


def from_page(table: page.Table) -> Table:
    shown = new_table(table.headings[0], table.headings[1:])
    for row in table.rows:
        shown.add_row(*(Text(plain(cell)) for cell in row))
    return shown


def labelled(lines: Mapping[str, str], style: str = "") -> Table:
    """Sentences beside their labels."""
    grid = Table.grid(padding=(0, 2))
    grid.add_column(style=style or "bold", max_width=NAME_WIDTH, overflow="fold")
    grid.add_column(style=style, overflow="fold")
    for label, text in lines.items():
        grid.add_row(Text(plain(label)), Text(plain(text)))
    return grid


def key(words: Iterable[str], own: Mapping[str, str] = {}) -> Table:
    """A line on each heading or label that the glossary knows, and then a view's ``own``."""
    return labelled({**glossary.key(words), **own}, "dim")


def frame(
    console: Console,
    title: str,
    facts: Iterable[str],
    tables: Iterable[Table | Text],
    notes: Iterable[str],
    answer: Answer,
) -> None:
    """The answer, what was run, its tables and keys, and the small print.

    The verdict comes last, since that is where a terminal leaves its reader.
    """
    spell = in_keywords if isinstance(console, Display) else str
    console.print(Text(plain(title)), end="\n\n")
    console.print(Text(plain(answer.decision), "bold"))
    console.print(labelled({head: spell(point) for head, point in answer.points.items()}))
    _small_print(console, map(spell, facts))
    for table in tables:
        if isinstance(table, Text) or table.row_count:
            console.print()
            console.print(table)
    _small_print(console, map(spell, notes))
    console.print(Text.assemble(("\nVerdict: ", "bold"), plain(spell(answer.finding))))


def _small_print(console: Console, sentences: Iterable[str]) -> None:
    if text := "\n".join(map(plain, filter(None, sentences))):
        console.print(Text("\n" + text, "dim"))
