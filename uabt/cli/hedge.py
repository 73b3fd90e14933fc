"""``uabt study hedge``."""

from uabt.cli.options import Job, Out, with_settings
from uabt.sizing.learn.optional import require_learn
from uabt.studies.study_settings import HedgeSettings


@with_settings(HedgeSettings, "option alphas steps")
def hedge(settings: HedgeSettings, job: Job, out: Out = None) -> None:
    """Train neural networks to hedge an option, and try them where their model is wrong.

    Example: uabt study hedge --option call --alphas 0.125 --subsample-size 16
    """
    require_learn("uabt study hedge")
    from uabt.cli.delivery import deliver
    from uabt.studies.hedge_run import run_hedge

    deliver(lambda: run_hedge(settings, job.runtime), job, out)
