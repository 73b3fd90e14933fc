"""Saves a finished run and shows it."""

from collections.abc import Callable
from pathlib import Path

from uabt.cli import console
from uabt.cli.options import Job
from uabt.report.result_json import to_json
from uabt.shell import quoted
from uabt.store import folder
from uabt.store.run_record import Result
from uabt.views import VIEWS


def deliver(work: Callable[[], Result], job: Job, out: Path | None) -> None:
    """Do the work, having first made sure that its result can be saved."""
    require_savable(out)
    result = work()
    name = "-".join([result.command, *result.config.get("pair", result.config.get("basket", ()))])
    announce(result, result.save(out) if out else folder.save_as_new(result.save, name), job)


def require_savable(out: Path | None) -> None:
    run = out or folder.default_folder("run")
    folder.require_free(run, "pass a new folder to --out, or omit --out to get one under runs/.")
    folder.require_writable(run)


def announce(result: Result, run: Path, job: Job) -> None:
    console.show_warnings(result.warnings)
    if not job.quiet:
        console.show_note(f"Saved as {run}. For the charts, run: uabt report {quoted(run)}")
    if job.json:
        print(to_json(result, run))
    else:
        VIEWS[result.command].show(result, console.stdout())
