"""The look that all terminal views share. Their tables fit 80 columns."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from uabt.messages import flag, in_keywords
from uabt.report import glossary, page
from uabt.report.answer import Answer
from uabt.report.columns import RUINED
from uabt.report.notebook import Display
from uabt.report.text import plain

HEADING_WIDTH, NAME_WIDTH = 8, 32
LONGEST_FACT = 190
RECOMMENDED = "*"
SIGNS = {RECOMMENDED: "recommended", RUINED: "lost all its capital, or as much from a peak"}


@dataclass(frozen=True)
class Screen:
    """``facts`` say what was run. ``tables`` and ``notes`` may replace the ``brief`` table."""

    title: str
    answer: Answer
    facts: Sequence[str]
    brief: Table
    tables: Sequence[Table | Text]
    notes: Sequence[str] = ()


def new_table(first: str, headings: Sequence[str], *, short: bool = False) -> Table:
    """A column of names and then columns of numbers. ``short`` headings take two lines at most."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    # Where a table is too wide, its numbers wrap. No name vanishes, and no digit is cut off.
    table.add_column(first, no_wrap=True, max_width=NAME_WIDTH)
    for words in headings:
        width = max(HEADING_WIDTH, 2 * len(words) // 3) if short else HEADING_WIDTH
        heading = textwrap.fill(words, width, break_long_words=False)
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


def show(
    screen: Screen, console: Console, run: Path | None = None, *, explain: bool = True
) -> None:
    """The next command comes last, since that is where a terminal leaves its reader."""
    spell = in_keywords if isinstance(console, Display) else str
    points = {heading: spell(point) for heading, point in screen.answer.points.items()}
    step = {heading: points.pop(heading) for heading in ["Try next"] if heading in points}
    console.print(Text(plain(screen.title)))
    console.print(Text(plain(screen.answer.decision), "bold"))
    if points:
        console.print("", labelled(points))
    for table in screen.tables if explain else [screen.brief]:
        if isinstance(table, Text) or table.row_count:
            console.print()
            console.print(table)
    facts = list(map(spell, screen.facts))
    if explain:
        small_print = map(plain, filter(None, [*facts, *map(spell, screen.notes)]))
        console.print(Text("\n" + "\n".join(small_print), "dim"))
        console.print(Text.assemble(("\nVerdict: ", "bold"), plain(spell(screen.answer.finding))))
    else:
        words = {word for c in screen.brief.columns for x in c.cells for word in str(x).split()}
        signs = "".join(f"{sign} {meaning}. " for sign, meaning in SIGNS.items() if sign in words)
        console.print(Text(f"{signs}For every table, add {flag('explain')}.", "dim"))
        for fact in filter(None, facts[:2]):
            console.print(Text(plain(textwrap.shorten(fact, LONGEST_FACT)), "dim"))
    console.print(labelled(step))
    if command := screen.answer.command_for(run):
        # A line that is broken in two could not be pasted.
        console.print(Text(plain(f"{'':10}{command}"), "bold"), soft_wrap=True)
