"""``uabt study portfolio``."""

from uabt.cli.options import Job, Out, with_settings
from uabt.sizing.learn.optional import require_learn
from uabt.studies.study_settings import PortfolioSettings


@with_settings(PortfolioSettings, "prices window alphas")
def portfolio(settings: PortfolioSettings, job: Job, out: Out = None) -> None:
    """Test the paper's optimiser, CVaR-SGD, on a portfolio whose best weights are known.

    Example: uabt study portfolio --end 2019-12-31 --window 250 --alphas 0.15
    """
    require_learn("uabt study portfolio")
    from uabt.cli.delivery import deliver
    from uabt.studies.portfolio_run import run_portfolio

    deliver(lambda: run_portfolio(settings, job.runtime), job, out)
