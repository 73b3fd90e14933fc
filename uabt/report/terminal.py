"""The look that all terminal views share. Their tables fit 80 columns."""

import textwrap
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from uabt.report import page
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


def frame(
    console: Console,
    title: str,
    facts: Iterable[str],
    tables: Iterable[Table],
    notes: Iterable[str],
    verdict: str,
) -> None:
    """What was run, its tables, the small print, and the verdict last."""
    console.print(Text(plain(title), "bold"))
    for fact in facts:
        console.print(Text(plain(fact), "dim"))
    for table in tables:
        console.print()
        console.print(table)
    if small_print := "\n".join(map(plain, filter(None, notes))):
        console.print(Text("\n" + small_print, "dim"))
    console.print(Text.assemble(("\nVerdict: ", "bold"), plain(verdict)))
