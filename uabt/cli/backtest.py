"""``uabt backtest``."""

from pathlib import Path

from uabt.cli.options import Job, Out, with_settings
from uabt.commands.backtest.backtest_settings import BacktestSettings, SweepSettings
from uabt.commands.backtest.precompile import precompiling


@with_settings(BacktestSettings, "pair prices start alpha cost_bps max_leverage")
def backtest(settings: BacktestSettings, job: Job, out: Out = None) -> None:
    """Is this pair, asset or basket worth trading, and at what size?

    Example: uabt backtest --pair PEP KO --start 2000-01-01 --alpha 0.2
    """
    backtest_and_deliver(settings, job, out)


def backtest_and_deliver(
    settings: BacktestSettings | SweepSettings, job: Job, out: Path | None
) -> None:
    runtime = job.runtime
    with precompiling(settings, runtime):
        from uabt.cli.delivery import deliver
        from uabt.commands.backtest.backtest_run import run_backtest
        from uabt.commands.inputs.basket_inputs import load_legs

        deliver(lambda: run_backtest(load_legs(settings, runtime), settings, runtime), job, out)
