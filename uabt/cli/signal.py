"""``uabt signal``."""

from uabt.cli import console
from uabt.cli.options import Job, with_settings
from uabt.live.signal_settings import SignalSettings


@with_settings(SignalSettings, "pair prices capital holdings", explains=False)
def signal(settings: SignalSettings, job: Job) -> None:
    """Show the next position of every strategy on a pair or basket.

    Example: uabt signal --pair PEP KO --capital 50000 --holdings PEP=100,KO=-250
    """
    from uabt.live import signal_view as view
    from uabt.live.signal_run import load_current, run_signal

    with console.errors_as_json(job.json and settings.strict):
        found = run_signal(load_current(settings, job.runtime), settings, job.runtime)
    console.show_warnings(found.warnings)
    if job.json:
        print(view.to_json(found))
    else:
        view.show(found, settings.model_dump(), console.stdout())
