"""``uabt sweep-alpha``."""

from uabt.cli.backtest import backtest_and_deliver
from uabt.cli.options import Job, Out, with_settings
from uabt.commands.backtest.backtest_settings import SweepSettings


@with_settings(SweepSettings, "pair prices start alphas cost_bps")
def sweep_alpha(settings: SweepSettings, job: Job, out: Out = None) -> None:
    """Backtest a pair or basket at each level of caution, called alpha.

    Example: uabt sweep-alpha --pair PEP KO --alphas 0.05,0.15,0.5
    """
    backtest_and_deliver(settings, job, out)
