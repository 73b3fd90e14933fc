"""``uabt outlook``."""

from pathlib import Path
from typing import Annotated

import typer

from uabt.cli.options import Job, Out, with_settings
from uabt.commands.outlook.outlook_settings import OutlookSettings

ALARM = 4


@with_settings(OutlookSettings, "years size capital deposit goal max_loss live")
def outlook(
    settings: OutlookSettings,
    job: Job,
    run: Annotated[
        Path, typer.Argument(help="A saved run, or a file of one record.", metavar="RUN")
    ],
    out: Out = None,
) -> None:
    """What should I expect from here on, and has it stopped working?

    Example: uabt outlook runs/mine --years 10 --deposit 500 --max-loss 0.2
    """
    from uabt.cli.delivery import deliver
    from uabt.commands.looking_ahead import outlook_of

    if deliver(lambda: outlook_of(run, settings, job.runtime), job, out).verdict.get("alarm"):
        raise typer.Exit(ALARM)
