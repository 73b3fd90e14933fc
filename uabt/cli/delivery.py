"""Saves a finished run and shows it."""

from collections.abc import Callable
from pathlib import Path

from uabt.cli import console
from uabt.cli.options import Job
from uabt.report import terminal
from uabt.report.data import to_json
from uabt.store import folder
from uabt.store.result import Result


def deliver(work: Callable[[], Result], job: Job, out: Path | None) -> None:
    """Do the work, having first made sure that its result can be saved."""
    if out:
        folder.require_free(out)
    folder.require_writable(out or folder.RUNS / "run")
    result = work()
    name = "-".join([result.command, *result.config.get("pair", ())])
    run = result.save(out or folder.default_folder(name))
    console.show_warnings(result.warnings)
    if not job.quiet:
        console.show_note(f"Saved as {run}. For the charts, run: uabt report {run}")
    if job.json:
        print(to_json(result, run))
    else:
        terminal.show(result, console.stdout())
