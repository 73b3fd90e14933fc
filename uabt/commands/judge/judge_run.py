"""From track records to a judged run."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict

import pandas as pd

from uabt.analysis.choice import Choice
from uabt.analysis.inference import Resampler
from uabt.analysis.judgement import judge_records
from uabt.analysis.prospects import PRIOR_SHARPE, Appetite, records_in
from uabt.commands.inputs.ledger_terms import question_rates, spelling
from uabt.commands.inputs.record_inputs import Sources, less_cash, read_all
from uabt.commands.judge.judge_settings import JudgeSettings
from uabt.commands.manifest import manifest_for
from uabt.commands.settings.size_limits import require_records_fit
from uabt.commands.settings.source_settings import ReadingSettings
from uabt.data.calendar import periods_per_year
from uabt.data.dated import read_rates
from uabt.data.records.reading import RETURNS, Reading
from uabt.errors import UabtError, UsageError, did_you_mean, listing
from uabt.ledger.ledger import DEFAULT_CAPITAL
from uabt.messages import say
from uabt.rules.strategy import FLAT
from uabt.runtime import Runtime
from uabt.store.run_record import Result


def run_judge(sources: Sources, settings: JudgeSettings, runtime: Runtime) -> Result:
    readings, rates = read_all(sources, settings, settings.capital), settings.cash_rate
    config = settings.model_dump(
        exclude_none=True, exclude={*ReadingSettings.model_fields, "cash_rate"}
    )
    config |= {"records": ["pnl.csv"], "kind": RETURNS, "returns_unit": "decimal"}
    tables = {}
    if not isinstance(rates, float | None):
        rates = read_rates(rates, spelling(settings))
        tables["cash_rates"] = rates.to_frame("rate")
    pnl = _joined([less_cash(reading, rates) for reading in readings])
    returns = pnl
    if rates is not None:
        tables["returns"] = returns = _joined([reading.returns for reading in readings])
        config["cash_rate"] = rates if isinstance(rates, float) else "cash_rates.csv"
        config["records"] = ["returns.csv"]

    records = records_in(pnl)
    is_picked = sum(record.returns.any() for record in records.values()) > 1 or settings.trials
    prior = settings.prior_sharpe
    config["prior_sharpe"] = prior = (
        (0.0 if is_picked else PRIOR_SHARPE) if prior is None else prior
    )
    periods = periods_per_year(pnl.index)
    judged = judge_records(
        pnl,
        records,
        Resampler(settings.risk_aversion, periods, settings.seed, runtime, settings.trials),
        prior,
        Appetite.of(config),
        _choice(settings.recommend, list(records)),
    )
    finals = (settings.capital or DEFAULT_CAPITAL) * (1 + returns).prod()
    finals.update(
        pd.Series({k: v for r in readings for k, v in r.final_values.items()}, dtype=float)
    )
    notes = list(dict.fromkeys(note for reading in readings for note in reading.notes))
    warnings = [*judged.warnings, *notes]
    warnings += [*question_rates(tables.get("cash_rates", rates)), *_unlike_spans(readings)]
    manifest = manifest_for(
        settings.command,
        list(dict.fromkeys(warnings)),
        verdict=asdict(judged.verdict),
        data={
            "periods_per_year": periods,
            "kinds": [reading.kind for reading in readings],
            "readings": list(dict.fromkeys(reading.how for reading in readings)),
            "notes": notes,
        },
        bootstrap=judged.bootstrap,
    )
    summary = judged.summary.assign(final_value=finals)
    return Result(manifest, config, {"summary": summary, "pnl": pnl, **tables})


def _joined(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """On all their dates. A column with no figure at all is no record."""
    dates = pd.concat([table.iloc[:, :0] for table in tables], axis=1, sort=True).index
    require_records_fit(sum(table.shape[1] for table in tables), len(dates))
    joined = pd.concat(tables, axis=1, sort=True).dropna(axis=1, how="all").dropna(how="all")
    if joined.empty:
        raise UabtError("The records have dates, but no figure.", "check the file.")
    for name in joined.columns[joined.columns.duplicated()][:1]:
        raise UabtError(f"Two records are named {name}.", "rename one.")
    joined.index = pd.DatetimeIndex(joined.index.to_numpy(), name="date")
    return joined.set_axis(pd.Index(joined.columns, dtype=str), axis=1)


def _choice(asked: str | None, names: list[str]) -> Choice:
    if asked not in (None, FLAT, *names):
        raise UsageError(
            say("{recommend} names {}, which is not one of the records.", asked),
            f"{did_you_mean(str(asked), names)}Choose one of {listing(names)}.",
        )
    return Choice(asked)


def _unlike_spans(readings: Sequence[Reading]) -> Iterator[str]:
    counts = pd.concat([reading.returns.count() for reading in readings]).loc[lambda n: n > 0]
    if counts.min() < 0.8 * counts.max():
        yield (
            f"The records have from {counts.min():,} to {counts.max():,} rows. Each is judged on "
            "its own dates, so one may owe its lead to a kinder market."
        )
