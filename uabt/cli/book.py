"""``uabt book``."""

from uabt.cli.options import Job, Out, with_settings
from uabt.config.panels import BookSettings


@with_settings(BookSettings)
def book(settings: BookSettings, job: Job, out: Out = None) -> None:
    """Do my weights or signals pay, and how much should I bet on each?

    Example: uabt book --weights data/weights.csv --prices data/example.csv
    """
    from uabt.cli.delivery import deliver
    from uabt.workflows.book import run_book
    from uabt.workflows.panel import loader

    deliver(lambda: run_book(loader(settings, job.runtime), settings, job.runtime), job, out)
