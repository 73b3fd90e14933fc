"""``uabt reconcile``."""

from pathlib import Path
from typing import Annotated

import typer

from uabt.cli import console
from uabt.cli.options import Job, running_option, with_settings
from uabt.live.live_settings import ReconcileSettings


@with_settings(ReconcileSettings, "prices", explains=False)
def reconcile(
    settings: ReconcileSettings,
    job: Job,
    journal: Annotated[
        Path, typer.Argument(help="A folder that orders --journal wrote.", metavar="JOURNAL")
    ],
    run: Annotated[
        Path | None, running_option("--run", "The journal's run, if it has moved.", "DIR")
    ] = None,
) -> None:
    """Has my trading followed the backtest? It reads the journal that orders keeps.

    Example: uabt reconcile journal --prices prices.csv
    """
    from uabt.live import reconcile_view as view
    from uabt.live.current_run import CurrentRun
    from uabt.live.reconcile_run import run_of, run_reconcile

    found = run_reconcile(CurrentRun(run_of(journal, run), settings, job.runtime), journal)
    console.show_warnings(found.warnings)
    if job.json:
        print(view.to_json(found))
    else:
        view.show(found, console.stdout())
