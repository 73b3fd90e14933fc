"""Saves a finished run and shows it."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from uabt.cli import console
from uabt.cli.options import Job
from uabt.report import terminal
from uabt.report.answer import brief_warnings
from uabt.report.result_json import to_json
from uabt.report.terminal import Screen
from uabt.shell import quoted
from uabt.store import folder
from uabt.store.run_record import Result
from uabt.views import view_of

MOST_LINES = 35
"""Of an answer with its warnings and notes, on a terminal of the widest kind."""
FIRST_WARNINGS = 3
ASIDES = ("Others", "Models")
"""The points of an answer that give way, as a last resort."""


def deliver(work: Callable[[], Result], job: Job, out: Path | None) -> Result:
    """Do the work, having first made sure that its result can be saved."""
    require_savable(out)
    result = work()
    name = "-".join([result.command, *result.config.get("pair", result.config.get("basket", ()))])
    announce(result, result.save(out) if out else folder.save_as_new(result.save, name), job)
    return result


def require_savable(out: Path | None) -> None:
    run = out or folder.default_folder("run")
    folder.require_free(run, "pass a new folder to --out, or omit --out to get one under runs/.")
    folder.require_writable(run)


def announce(result: Result, run: Path, job: Job) -> None:
    report = f"uabt report {quoted(run)}"
    notes = [] if job.quiet else [f"Saved as {run}. For the charts, run: {report}"]
    screen, warnings = None if job.json else screen_of(result, run), result.warnings
    if screen and not job.explain:
        room = MOST_LINES - console.lines_told(notes)
        screen, warnings = _fitted(screen, brief_warnings(result, screen.answer), run, room)
    console.show_warnings(warnings)
    for note in notes:
        console.show_note(note)
    if screen:
        terminal.show(screen, console.stdout(), run, explain=job.explain)
    else:
        print(to_json(result, run))


def screen_of(result: Result, run: Path) -> Screen:
    return view_of(result, run).screen(result, console.stdout().options.ascii_only)


def _fitted(screen: Screen, warnings: list[str], run: Path, room: int) -> tuple[Screen, list[str]]:
    """Warnings that do not fit are counted. The small print gives way before the first of them."""
    first = min(len(warnings), FIRST_WARNINGS)
    choices = [(len(screen.facts), shown) for shown in range(min(len(warnings), room), first, -1)]
    choices += [(len(screen.facts), first), (1, first), *((0, k) for k in range(first, -1, -1))]
    for facts, shown in choices:
        brief, lines = replace(screen, facts=screen.facts[:facts]), warnings[:shown]
        if rest := len(warnings) - shown:
            lines.append(f"For {rest:,} more, run: uabt report {quoted(run)} --explain")
        answer = console.measuring()
        terminal.show(brief, answer, run, explain=False)
        told = console.lines_of(f"Warning: {line}" for line in lines)
        if answer.export_text().count("\n") + told <= room:
            return brief, lines
    points = dict(screen.answer.points)
    for aside in ASIDES:
        if points.pop(aside, None):
            shorter = replace(screen, answer=replace(screen.answer, points=points))
            return _fitted(shorter, warnings, run, room)
    return brief, lines
