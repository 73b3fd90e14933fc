"""``uabt scan``."""

from pathlib import Path
from typing import Annotated

from uabt.cli.options import Job, Out, running_option, with_settings
from uabt.commands.scan.scan_settings import ScanSettings
from uabt.commands.scan.worker_pool import worker_pool
from uabt.errors import UsageError
from uabt.files import real_path

Scheduler = Annotated[
    str | None, running_option("--scheduler", "A Dask scheduler's address.", "URL")
]
Resume = Annotated[Path | None, running_option("--resume", "Finish an interrupted scan.", "RUN")]


@with_settings(ScanSettings, "prices start split cost_bps")
def scan(
    settings: ScanSettings,
    job: Job,
    out: Out = None,
    scheduler: Scheduler = None,
    resume: Resume = None,
) -> None:
    """Backtest many pairs, and say which are better than luck.

    Example: uabt scan PEP KO PG JNJ --split 2010-01-01 --cost-bps 2
    """
    if resume and out and real_path(out) != real_path(resume):
        raise UsageError("A resumed scan finishes in its own folder.", "omit --out.")
    with worker_pool(settings, job.runtime, scheduler) as distribute:
        from uabt.cli.delivery import announce, require_savable
        from uabt.commands.scan.resumable import resume_scan, start_scan

        if resume:
            result, run = resume_scan(resume, settings, job.runtime, distribute), resume
        else:
            require_savable(out)
            result, run = start_scan(out, settings, job.runtime, distribute)
    announce(result, run, job)
