"""``uabt allocate``."""

from uabt.cli.options import Job, Out, with_settings
from uabt.config.panels import AllocateSettings


@with_settings(AllocateSettings)
def allocate(settings: AllocateSettings, job: Job, out: Out = None) -> None:
    """Size many assets, funds or strategies from their records, and say what to hold.

    Example: uabt allocate PEP KO PG JNJ XOM --long-only --max-leverage 1
    """
    from uabt.cli.delivery import deliver
    from uabt.workflows.allocate import run_allocate
    from uabt.workflows.panel import loader

    deliver(lambda: run_allocate(loader(settings, job.runtime), settings, job.runtime), job, out)
