"""``uabt allocate``."""

from uabt.cli.options import Job, Out, with_settings
from uabt.commands.allocate.allocate_settings import AllocateSettings


@with_settings(AllocateSettings, "prices start long_only max_leverage cost_bps capital benchmark")
def allocate(settings: AllocateSettings, job: Job, out: Out = None) -> None:
    """How much of each of these assets, funds or strategies should I hold?

    Example: uabt allocate PEP KO PG JNJ XOM --long-only --max-leverage 1
    """
    from uabt.cli.delivery import deliver
    from uabt.commands.allocate.allocate_run import run_allocate
    from uabt.commands.inputs.panel_inputs import loader

    deliver(lambda: run_allocate(loader(settings, job.runtime), settings, job.runtime), job, out)
