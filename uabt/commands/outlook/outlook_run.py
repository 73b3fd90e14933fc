"""From a run to the range of its futures."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from uabt.analysis.metrics import sharpe
from uabt.analysis.paths import PATHS, Paths, by_month, by_year
from uabt.analysis.prospects import SharpeRatio
from uabt.commands.inputs.ledger_terms import question_rates
from uabt.commands.manifest import manifest_for
from uabt.commands.outlook.live_results import advised_size, check_live, journal_of
from uabt.commands.outlook.outlook_answer import in_words
from uabt.commands.outlook.outlook_settings import OutlookSettings
from uabt.commands.settings.source_settings import ReadingSettings
from uabt.errors import UabtError, UsageError, did_you_mean, listing
from uabt.messages import say
from uabt.report.basis import Basis
from uabt.report.recommended import Recommended
from uabt.rules.strategy import FLAT
from uabt.store.order_journal import fingerprint, read_owner
from uabt.store.run_record import Result

SHORT_YEARS = 3


def run_outlook(source: Result, settings: OutlookSettings) -> Result:
    basis = _basis(source, settings)
    futures = basis.futures(settings.years, settings.seed)
    summary, paths = _tables(futures.at(settings.size, basis.cash_rate), basis, settings)
    resampled = basis.futures(settings.years, settings.seed, plain=True)
    plain, plain_paths = _tables(resampled.at(settings.size, basis.cash_rate), basis, settings)
    tables = {
        "summary": summary,
        "paths": paths,
        "plain_summary": plain,
        "plain_paths": plain_paths,
    }

    record, label = basis.record, str(basis.returns.name)
    verdict: dict[str, Any] = {"size": advised_size(basis, record)}
    details: dict[str, Any] = {
        "paths": PATHS,
        "record": {
            "end": f"{basis.returns.index[-1]:%Y-%m-%d}",
            "years": record.years,
            "sharpe": float(sharpe(record.returns, record.periods)),
            "volatility": record.volatility,
            "expected_sharpe": float(SharpeRatio.of(record, basis.prior).mean),
        },
    }
    warnings = list(_warnings(source, basis))
    if settings.max_loss:
        verdict["size_for_max_loss"] = futures.size_for(settings.max_loss, basis.cash_rate)
    if settings.live is not None:
        live = check_live(basis, settings)
        verdict |= live.verdict
        details["live"], tables["live"] = live.details, live.table
        warnings += live.warnings

    unsaved = {*ReadingSettings.model_fields, "kind", "live"}
    config = settings.model_dump(exclude_none=True, exclude=unsaved) | {
        "strategy": label,
        "capital": basis.capital,
        "deposit": basis.deposit,
        "cash_rate": basis.cash_rate,
        "prior_sharpe": basis.prior,
    }
    manifest = manifest_for(settings.command, warnings, verdict=verdict, **details)
    result = Result(manifest, config, tables)
    decision, points = in_words(result)
    verdict["text"] = " ".join([decision, *points.values()])
    return result


def _basis(source: Result, settings: OutlookSettings) -> Basis:
    if "pnl" not in source.tables:
        raise UsageError(
            f"A {source.command} run has no record to look ahead from.",
            "name a backtest, an allocation, a book, a comparison or a judged record.",
        )
    label = _strategy(source, settings)
    given = {key: getattr(settings, key) for key in ("capital", "deposit", "cash_rate")}
    given["prior"] = settings.prior_sharpe
    basis = replace(Basis.of(source, label), **{k: v for k, v in given.items() if v is not None})
    if not basis.record.has_risk:
        raise UabtError(
            f"The returns of {label} never vary, so they say nothing of its risk.",
            say("pass a longer record, or another {strategy}."),
        )
    if not basis.capital > 0:
        raise UabtError(f"{label} ends with an empty account.", say("pass a {capital}."))
    return basis


def _strategy(source: Result, settings: OutlookSettings) -> str:
    """A journal knows its own. As elsewhere, a name will do where only one label has it."""
    asked, labels = settings.strategy, list(map(str, source.pnl.columns))
    if journal := journal_of(settings):
        owner = read_owner(journal)
        if "prices" not in source.tables or owner.fingerprint != fingerprint(source):
            raise UsageError(
                f"The journal {journal} follows another run.", f"name {owner.run or 'that one'}."
            )
        if asked and _label(asked, labels) != owner.strategy:
            raise UsageError(
                f"The journal {journal} follows {owner.strategy}.", say("omit {strategy}.")
            )
        return owner.strategy
    return _label(asked, labels) if asked else Recommended(source).subject or labels[0]


def _label(asked: str, labels: list[str]) -> str:
    namesakes = [label for label in labels if label.partition(":")[0] == asked]
    if asked not in labels and len(namesakes) != 1:
        raise UsageError(
            say("{strategy} names {}, which is not one of the run's.", asked),
            f"{did_you_mean(asked, labels)}Choose one of {listing(labels, 14)}.",
        )
    return asked if asked in labels else namesakes[0]


def _tables(
    paths: Paths, basis: Basis, settings: OutlookSettings
) -> tuple[pd.DataFrame, pd.DataFrame]:
    summary, values = by_year(paths), paths.values(basis.capital, basis.deposit)
    if settings.goal:
        summary["chance_of_goal"] = (values[11::12] >= settings.goal).mean(axis=1)
    if basis.deposit < 0:
        summary["chance_of_ruin"] = (values[11::12] <= 0).mean(axis=1)
    return summary, by_month(values, basis.capital)


def _warnings(source: Result, basis: Basis) -> Iterator[str]:
    label, record, chosen = basis.returns.name, basis.record, Recommended(source)
    if doubts := source.verdict.get("doubts"):
        yield f"The run shows signs of {listing(doubts)}, so its record is no guide to the future."
    elif chosen.label == FLAT:
        yield f"The run found no proof of an edge, and recommends flat. This is for {label}."
    if record.years < SHORT_YEARS:
        yield (
            f"The record has only {record.years:.1f} years. Under {SHORT_YEARS}, it may not have "
            "shown its true risk, and the range rests mostly on the prior."
        )
    if record.volatility > 1.5 * record.plain_volatility:
        yield (
            f"The returns look smoothed, so the paths take their volatility over six months: "
            f"{record.volatility:.1%}, where single months show {record.plain_volatility:.1%}."
        )
    if source.command == "judge":
        yield from source.manifest["data"]["notes"]
    yield from question_rates(basis.cash_rate)
