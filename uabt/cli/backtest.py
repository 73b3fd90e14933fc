"""``uabt backtest``."""

from uabt.cli.options import Job, Out, with_settings
from uabt.config.settings import BacktestSettings


@with_settings(BacktestSettings)
def backtest(settings: BacktestSettings, job: Job, out: Out = None) -> None:
    """Is this pair, asset or basket worth trading, and at what size?

    Example: uabt backtest --pair PEP KO --start 2000-01-01 --alpha 0.2
    """
    from uabt.cli.delivery import deliver
    from uabt.workflows.backtest import run_backtest
    from uabt.workflows.basket import load_legs

    deliver(lambda: run_backtest(load_legs(settings, job.runtime), settings, job.runtime), job, out)
