"""``uabt sweep-alpha``."""

from uabt.cli.options import Job, Out, with_settings
from uabt.config.settings import SweepSettings


@with_settings(SweepSettings)
def sweep_alpha(settings: SweepSettings, job: Job, out: Out = None) -> None:
    """Backtest a pair or basket at each level of caution, called alpha.

    Example: uabt sweep-alpha --pair PEP KO --alphas 0.05,0.15,0.5
    """
    from uabt.cli.delivery import deliver
    from uabt.workflows.backtest import run_backtest
    from uabt.workflows.basket import load_legs

    deliver(lambda: run_backtest(load_legs(settings, job.runtime), settings, job.runtime), job, out)
