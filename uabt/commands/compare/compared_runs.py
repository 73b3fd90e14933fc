"""The runs of a comparison: their names, and the part of each that it needs."""

import hashlib
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Any, Self

import pandas as pd

from uabt.analysis.contest import Contender
from uabt.analysis.run_accounts import Benchmark
from uabt.commands.rerun import KINDS, Rerun, RunSettings
from uabt.commands.settings.source_settings import SOURCE_KEYS
from uabt.errors import UabtError, UsageError
from uabt.files import real_path
from uabt.ledger.costs import costs_of
from uabt.messages import repeatable, say
from uabt.report.wording import subject
from uabt.store.csv_tables import to_csv
from uabt.store.run_record import Result, load_run

Run = Result | str | os.PathLike[str]

UNVETTED = "It was saved before uabt looked for look-ahead and faulty prices. Repeat it to check."


@dataclass(frozen=True)
class ComparedRun:
    """``settings`` are text, in which a table stands as its checksum.

    ``trials`` are the other runs that this one was picked from. ``subject`` is what it trades.
    """

    contender: Contender
    settings: dict[str, str]
    aversion: float
    periods: float
    seed: int
    trials: int
    warnings: list[str]
    in_brief: list[str]
    subject: str

    @classmethod
    def of(cls, name: str, result: Result) -> Self:
        verdict = result.verdict
        contender, values = (_of_records if result.command == "judge" else _of_trades)(name, result)
        warnings = [*result.manifest["warnings"], *([] if "doubts" in verdict else [UNVETTED])]
        brief = result.manifest.get("warnings_in_brief", warnings)
        kinds = zip_longest(brief, result.manifest.get("warning_kinds", ()), fillvalue="")
        return cls(
            contender,
            {key: spelled(value) for key, value in values.items() if key not in SOURCE_KEYS},
            result.config["risk_aversion"],
            result.manifest["data"]["periods_per_year"],
            result.config["seed"],
            result.config.get("trials", 0),
            warnings,
            [repeatable(text, kind or text, name) for text, kind in kinds],
            subject(result),
        )

    @property
    def name(self) -> str:
        return self.contender.name


def _of_trades(name: str, result: Result) -> tuple[Contender, dict[str, Any]]:
    """With its settings."""
    with naming(name):
        settings = Rerun.of(result).settings
    contender = Contender(
        name,
        result.pnl,
        _benchmark(result.verdict.get("benchmark"), settings),
        result.verdict.get("doubts", []),
        not costs_of(dict(settings)),
        settings.lag,
        result.summary["mean_leverage"].to_dict(),
        compound=settings.compound,
    )
    values = {"command": result.command, **dict(settings)}
    if "forecasts" in result.config:
        values["forecasts"] = result.forecasts[["mean", "variance"]]
    # One command spells a lifted limit as None, and another as a word.
    return contender, values | {"max_leverage": settings.max_leverage or "none"}


def _of_records(name: str, result: Result) -> tuple[Contender, dict[str, Any]]:
    """They are net of their costs, and flat outside their own dates."""
    pnl, held = result.pnl.fillna(0.0), dict.fromkeys(result.pnl.columns, 1.0)
    values = {key: value for key, value in result.config.items() if key not in ("records", "kind")}
    contender = Contender(name, pnl, None, [], False, 0, held, compound=True)
    return contender, {"command": result.command, **values}


def gather(given: Run | Iterable[Run] | Mapping[str, Run]) -> tuple[dict[str, Result], list[str]]:
    """The results by name, with a warning for each that is given again."""
    if isinstance(given, Mapping):
        runs, names = list(given.values()), [str(name) for name in given]
    else:
        is_one = isinstance(given, str | pd.DataFrame) or not isinstance(given, Iterable)
        runs, names = [given] if is_one else list(given), []  # type: ignore[arg-type]
    if not runs:
        raise UsageError(
            "There is no run to compare.", say("name the runs, or one run with {vary}.")
        )
    for run in runs:
        if not isinstance(run, Result | str | os.PathLike):
            raise UsageError(
                f"A run must be a Result or a folder, not {type(run).__name__}.",
                "pass what uabt.backtest, uabt.allocate or uabt.book returns.",
            )
    places = [id(run) if isinstance(run, Result) else real_path(Path(run)) for run in runs]
    results, warnings, seen = dict[str, Result](), [], dict[object, str]()
    for name, run, place in zip(names or _names(runs, places), runs, places, strict=True):
        if place in seen:
            warnings.append(f"{seen[place]} is given twice, and counts once.")
            continue
        if name in results or not name.strip():
            raise UsageError(f"{name!r} does not tell one run from another.", "rename the run.")
        seen[place], results[name] = name, run if isinstance(run, Result) else load_run(run)
        _require_trades(name, results[name])
    return results, warnings


def spelled(value: Any) -> str:
    """A setting's value, much as its flag takes it.

    >>> spelled({"A": 1.0, "B": -0.5}), spelled([0.1, True]), spelled(None)
    ('A=1,B=-0.5', '0.1,true', 'not set')
    """
    if isinstance(value, pd.DataFrame):
        return f"table {hashlib.sha256(to_csv(value)).hexdigest()[:8]}"
    if isinstance(value, Mapping):
        value = [k if k == spelled(v) else f"{k}={spelled(v)}" for k, v in value.items()]
    if isinstance(value, list | tuple):
        return ",".join(map(spelled, value)) or spelled(None)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    if hasattr(value, "forecast") or callable(value):
        return str(getattr(value, "__name__", type(value).__name__))
    return "not set" if value is None else str(value)


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Makes an error say which run it is about."""
    try:
        yield
    except UabtError as error:
        kind = UsageError if isinstance(error, UsageError) else UabtError
        raise kind(f"{name}: " + error.message, error.hint) from error


def _names(runs: list[Any], places: list[Any]) -> list[str]:
    """A folder has its own name, or its path where two share that. A result has its number."""
    short = [
        f"{run.command}-{number}" if isinstance(run, Result) else Path(run).name or place.name
        for number, (run, place) in enumerate(zip(runs, places, strict=True), 1)
    ]
    counts = Counter(dict(zip(places, short, strict=True)).values())
    return [
        name if counts[name] < 2 or isinstance(run, Result) else str(Path(run))
        for name, run in zip(short, runs, strict=True)
    ]


def _require_trades(name: str, result: Result) -> None:
    if result.command not in (*KINDS, "judge"):
        hints = {
            "scan": say("it allows for its own pairs. Backtest some with its {config}."),
            "compare": "name the runs that it compared.",
            "outlook": "name the run that it looks ahead from.",
        }
        raise UsageError(
            f"{name} is a {result.command} run, and only backtests, sweeps, allocations, books and "
            "judged records can be compared.",
            hints.get(result.command, "leave it out; a study has no daily P&L."),
        )


def _benchmark(label: str | None, settings: RunSettings) -> Benchmark | None:
    if label is None:
        return None
    chosen = [strategy.label for strategy in settings.chosen_strategies()]
    return Benchmark(label, added=label not in chosen, matched=hasattr(settings, "spread"))
