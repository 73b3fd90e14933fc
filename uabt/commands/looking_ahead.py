"""An outlook for whatever has a record: a run, its folder, a file or a table of returns."""

import os
from pathlib import Path

from uabt.commands.judge.judge_run import run_judge
from uabt.commands.judge.judge_settings import JudgeSettings
from uabt.commands.outlook.outlook_run import run_outlook
from uabt.commands.outlook.outlook_settings import OutlookSettings
from uabt.commands.settings.record_settings import RecordSettings
from uabt.data.records.any_record import Source
from uabt.runtime import Runtime
from uabt.store.run_record import Result, load_run


def outlook_of(source: Result | Source, settings: OutlookSettings, runtime: Runtime) -> Result:
    """A record that is no run yet is judged first, and its returns are taken to include cash."""
    if isinstance(source, str | os.PathLike) and not Path(source).expanduser().is_file():
        source = load_run(Path(source).expanduser())
    if not isinstance(source, Result):
        shared = {*RecordSettings.model_fields, "capital", "cash_rate", "prior_sharpe"}
        given = settings.model_dump(include=shared, exclude_none=True)
        source = run_judge(source, JudgeSettings(**given), runtime)
    return run_outlook(source, settings)
