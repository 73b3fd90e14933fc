"""``uabt study gaussian``."""

from uabt.cli.options import Job, Out, with_settings
from uabt.studies.study_settings import GaussianSettings


@with_settings(GaussianSettings, "drift volatility window")
def gaussian(settings: GaussianSettings, job: Job, out: Out = None) -> None:
    """Work out exactly what it costs to bet on an estimated mean return.

    Example: uabt study gaussian --drift 0.1 --volatility 0.25 --window 500
    """
    from uabt.cli.delivery import deliver
    from uabt.studies.gaussian_run import run_gaussian

    deliver(lambda: run_gaussian(settings, job.runtime), job, out)
