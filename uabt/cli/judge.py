"""``uabt judge``."""

from uabt.cli.options import Job, Out, with_settings
from uabt.commands.judge.judge_settings import JudgeSettings


@with_settings(JudgeSettings, "records capital trials cash_rate kind")
def judge(settings: JudgeSettings, job: Job, out: Out = None) -> None:
    """Is this track record real, and how much should I bet on it?

    Example: uabt judge data/trades.csv --capital 50000 --trials 20
    """
    from uabt.cli.delivery import deliver
    from uabt.commands.judge.judge_run import run_judge

    deliver(lambda: run_judge(settings.records, settings, job.runtime), job, out)
