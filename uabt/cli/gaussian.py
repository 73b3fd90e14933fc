"""``uabt gaussian``."""

from uabt.cli.options import Job, Out, with_settings
from uabt.studies.settings import GaussianSettings


@with_settings(GaussianSettings)
def gaussian(settings: GaussianSettings, job: Job, out: Out = None) -> None:
    """Work out the paper's Gaussian example exactly, for any drift and volatility.

    Example: uabt gaussian --drift 0.1 --volatility 0.25 --window 500
    """
    from uabt.cli.delivery import deliver
    from uabt.studies.gaussian_run import run_gaussian

    deliver(lambda: run_gaussian(settings, job.runtime), job, out)
