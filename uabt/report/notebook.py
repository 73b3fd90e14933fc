"""A command's terminal view, kept to be shown in a notebook as HTML or as plain text.

The HTML has no script and no style sheet, which notebooks strip or leak into other cells. It takes
its colours from the notebook, and so reads in light and in dark.
"""

import io
from collections.abc import Sequence
from html import escape
from itertools import groupby
from typing import Any

from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from uabt.messages import in_keywords
from uabt.report.text import plain

WIDTH, MOST_WARNINGS = 88, 5
STYLES = {
    "bold": "font-weight:600",
    "dim": "opacity:.75",
    "green": "color:#1f9460",
    "red": "color:#d9562b",
}
TABLE = "margin:.5em 0;border-collapse:collapse;table-layout:auto;font-size:inherit;color:inherit"
NEXT = 'Next: plot() for a chart, report("report.html") for all of them, and tables for the data.'


class Display(Console):
    """A console that keeps what a view prints."""

    def __init__(self) -> None:
        self._written = io.StringIO()
        self._blocks: list[Text | Table] = []
        super().__init__(file=self._written, width=WIDTH, color_system=None, force_jupyter=False)

    def print(self, *blocks: Any, **options: Any) -> None:
        kept = [block if isinstance(block, Text | Table) else Text(block) for block in blocks]
        self._blocks += kept
        super().print(*kept, **options)

    def warn(self, warnings: Sequence[str]) -> None:
        for warning in warnings[:MOST_WARNINGS]:
            self.print(Text.assemble(("Warning: ", "bold"), plain(in_keywords(warning))))
        if (more := len(warnings) - MOST_WARNINGS) > 0:
            self.print(Text(f"The result's warnings have {more:,} more.", "dim"))

    def text(self) -> str:
        return "\n".join(line.rstrip() for line in self._written.getvalue().splitlines())

    def html(self) -> str:
        parts = []
        for are_keys, blocks in groupby([*self._blocks, Text(NEXT, "dim")], _is_key):
            content = "".join(_paragraphs(b) if isinstance(b, Text) else _table(b) for b in blocks)
            if are_keys:
                summary = '<summary style="cursor:pointer">What these words mean</summary>'
                content = f'<details style="{STYLES["dim"]}">{summary}{content}</details>'
            parts.append(content)
        # MathJax would take the text between two dollar signs for a formula.
        classes = "tex2jax_ignore mathjax_ignore"
        return f'<div class="{classes}" style="max-width:56em">{"".join(parts)}</div>'


def _is_key(block: Text | Table) -> bool:
    return isinstance(block, Table) and not block.show_header and block.columns[0].style == "dim"


def _paragraphs(text: Text) -> str:
    lines = [_inline(line) for line in text.split() if line.plain]
    return f'<p style="margin:.6em 0">{"<br>".join(lines)}</p>' if lines else ""


def _table(table: Table) -> str:
    columns, head = table.columns, ""
    if table.show_header:
        head = f"<thead><tr>{''.join(map(_heading, columns))}</tr></thead>"
    cells = [[_cell(cell, column, table) for cell in column.cells] for column in columns]
    # Notebooks stripe every table, which suits numbers and not sentences.
    opening = "<tr>" if table.show_header else '<tr style="background:none">'
    rows = "".join(f"{opening}{''.join(row)}</tr>" for row in zip(*cells, strict=True))
    shown = f'<table style="{TABLE}">{head}<tbody>{rows}</tbody></table>'
    return f'<div style="overflow-x:auto">{shown}</div>'


def _heading(column: Column) -> str:
    words = str(column.header).replace("-\n", "-").replace("\n", " ")
    return f'<th style="text-align:{column.justify};padding:.2em .5em">{escape(words)}</th>'


def _cell(cell: object, column: Column, table: Table) -> str:
    styles = [f"text-align:{column.justify}", "padding:.2em .5em"]
    if table.show_header:
        styles.append("white-space:pre")
    else:
        styles.append("vertical-align:top")
    if column.style == "bold":
        styles += [STYLES["bold"], "white-space:nowrap"]
    if column.justify == "center":
        # Bars drawn in characters line up only in one width.
        styles.append("font-family:monospace")
    content = _inline(cell) if isinstance(cell, Text) else escape(str(cell))
    return f'<td style="{";".join(styles)}">{content}</td>'


def _inline(text: Text) -> str:
    pieces, done = [], 0
    for start, end, style in text.spans:
        pieces += [escape(text.plain[done:start]), _styled(escape(text.plain[start:end]), style)]
        done = end
    return _styled("".join([*pieces, escape(text.plain[done:])]), text.style)


def _styled(html: str, style: object) -> str:
    return f'<span style="{STYLES[str(style)]}">{html}</span>' if str(style) in STYLES else html
