"""``uabt compare``."""

from pathlib import Path
from typing import Annotated

import typer

from uabt.cli.options import Job, Out, with_settings
from uabt.commands.compare.compare_settings import CompareSettings
from uabt.commands.settings.fields import as_list
from uabt.errors import UsageError

Runs = Annotated[
    list[Path] | None,
    typer.Argument(
        help="Saved backtests, sweeps, allocations, books or records.", metavar="RUN..."
    ),
]
Vary = Annotated[
    list[str] | None,
    typer.Option(
        "--vary",
        help="Run one run again at each of these values, as in window=100,250. Repeatable.",
        metavar="NAME=LIST",
    ),
]


@with_settings(CompareSettings, "trials benchmark")
def compare(
    settings: CompareSettings, job: Job, runs: Runs = None, vary: Vary = None, out: Out = None
) -> None:
    """Judge several runs on their common days, allowing for all that you tried.

    Example: uabt compare first --vary window=100,250 --trials 3
    """
    grid = _grid(vary or [])

    from uabt.cli.delivery import deliver
    from uabt.commands.compare.compare_run import run_compare

    deliver(lambda: run_compare(runs or [], grid, settings, job.runtime), job, out)


def _grid(flags: list[str]) -> dict[str, list[str]]:
    grid: dict[str, list[str]] = {}
    for flag in flags:
        name, _, text = flag.partition("=")
        if not (name.strip() and all(values := as_list(text))):
            raise UsageError(
                f"--vary {flag} lacks a setting or a value.", "write it as --vary window=100,250."
            )
        grid.setdefault(name.strip(), []).extend(values)
    return grid
