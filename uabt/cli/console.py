"""The two streams: results on stdout; progress, warnings and errors on stderr."""

import io
import json
import logging
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from rich import progress as bars
from rich.console import Console
from rich.text import Text

from uabt.errors import UabtError
from uabt.report.text import plain
from uabt.runtime import Progress

WIDEST = 100
_notes: list[str] = []
"""Those that the command in progress has shown."""


def tolerate_any_encoding() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def stdout() -> Console:
    console = Console(highlight=False, markup=False, emoji=False)
    console.width = min(console.width, WIDEST)
    return console


def measuring() -> Console:
    """A console that only keeps what it is given."""
    return Console(file=io.StringIO(), width=WIDEST, record=True, markup=False, emoji=False)


def lines_of(texts: Iterable[str]) -> int:
    return sum(len(Text(plain(text)).wrap(measuring(), WIDEST)) for text in texts)


def lines_told(also: Iterable[str]) -> int:
    """The lines that this command's notes take up, with ``also`` still to come."""
    return lines_of([*_notes, *also])


def show_error(error: UabtError) -> None:
    _tell("Error: ", "bold red", error.message)
    if error.hint:
        _tell("Hint: ", "bold", error.hint)


@contextmanager
def errors_as_json(wanted: bool) -> Iterator[None]:
    """A scheduled job reads stdout, and must learn there too why it has no order."""
    try:
        yield
    except UabtError as error:
        if wanted:
            show_error_as_json(error)
        raise


def show_error_as_json(error: UabtError) -> None:
    fields = {"message": error.message, "hint": error.hint, "exit_code": error.exit_code}
    print(json.dumps({"error": fields | {"tickers": getattr(error, "tickers", [])}}))


def show_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        _tell("Warning: ", "yellow", warning)


def show_note(note: str) -> None:
    _notes.append(note)
    _tell("", "", note)


@contextmanager
def narration(*, quiet: bool) -> Iterator[Progress | None]:
    """Show the library's notes and, on a terminal, a bar for the stage in progress."""
    log, handler, bar = logging.getLogger("uabt"), _NoteHandler(), _Bar()
    log.setLevel(logging.WARNING if quiet else logging.INFO)
    log.addHandler(handler)
    _notes.clear()
    try:
        yield None if quiet or not sys.stderr.isatty() else bar.update
    finally:
        bar.close()
        log.removeHandler(handler)


class _Bar:
    """A progress bar that leaves the screen when its stage is done."""

    display: bars.Progress | None = None

    def update(self, stage: str, done: int, total: int) -> None:
        if self.display is None:
            columns = (bars.BarColumn(), bars.TaskProgressColumn(), bars.TimeRemainingColumn())
            # Bound to the stream itself, as the display redirects sys.stderr to print above it.
            console = Console(file=sys.stderr)
            self.display = bars.Progress(stage, *columns, console=console, transient=True)
            self.display.add_task(stage, total=total)
            self.display.start()
        self.display.update(self.display.task_ids[0], completed=done)
        if done == total:
            self.close()

    def close(self) -> None:
        if self.display:
            self.display.stop()
        self.display = None


class _NoteHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        show_note(record.getMessage())


def _tell(prefix: str, style: str, message: str) -> None:
    # A log keeps a message on one line, where a search can find it.
    console = Console(stderr=True, soft_wrap=not sys.stderr.isatty())
    console.print(Text.assemble((prefix, style), plain(message)))
