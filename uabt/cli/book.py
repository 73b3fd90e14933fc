"""``uabt book``."""

from uabt.cli.options import Job, Out, with_settings
from uabt.commands.book.book_settings import BookSettings


@with_settings(BookSettings, "mix weights signals prices start cost_bps capital benchmark")
def book(settings: BookSettings, job: Job, out: Out = None) -> None:
    """Do my weights or signals pay, and how much should I bet on each?

    Example: uabt book --weights data/weights.csv --prices data/example.csv
    """
    from uabt.cli.delivery import deliver
    from uabt.commands.book.book_run import run_book
    from uabt.commands.inputs.panel_inputs import loader

    deliver(lambda: run_book(loader(settings, job.runtime), settings, job.runtime), job, out)
