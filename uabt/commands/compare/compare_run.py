"""Several runs, or the variants of one, judged together on their common days."""

import functools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd

from uabt.analysis.choice import FLAT, Choice
from uabt.analysis.contest import Contender, contest
from uabt.analysis.inference import FEWEST_DAYS, Resampler
from uabt.commands.compare.common_benchmark import benchmark_of
from uabt.commands.compare.compare_settings import CompareSettings
from uabt.commands.compare.compared_runs import ComparedRun, Run, gather
from uabt.commands.compare.differences import differing_prices, differing_settings
from uabt.commands.compare.variants import grid_of, plan_variants, run_variants
from uabt.commands.manifest import manifest_for
from uabt.commands.settings.size_limits import MOST_POSITIONS
from uabt.data.calendar import period_name, periods_per_year
from uabt.errors import UabtError, UsageError, counted, did_you_mean, listing
from uabt.messages import kind_of, option, repeatable, say
from uabt.runtime import Runtime
from uabt.store.run_record import Result

SAME_FREQUENCY = 1.5
"""The widest ratio of two runs' periods a year. Markets open on five and on seven days pass."""
MOST_WARNINGS = 8


def run_compare(
    runs: Run | Iterable[Run] | Mapping[str, Run],
    vary: Mapping[str, Iterable[Any]],
    settings: CompareSettings,
    runtime: Runtime,
) -> Result:
    results, warnings = gather(runs)
    compared_runs = [ComparedRun.of(name, result) for name, result in results.items()]
    varied: list[str] = []
    if vary and any(result.command == "judge" for result in results.values()):
        raise UsageError("A record has no settings to vary.", "judge all its variants together.")
    if vary:
        compared_runs, varied = _with_variants(compared_runs, results, vary, settings, runtime)
    aversion = _aversion({compared.name: compared.aversion for compared in compared_runs}, settings)
    _require_one_frequency(compared_runs)
    days = _common_days(compared_runs)
    _require_fit(len(days), sum(compared.contender.pnl.shape[1] for compared in compared_runs))

    periods = compared_runs[0].periods
    if any(e.periods != periods or _own_days(e.contender, days) for e in compared_runs):
        periods = periods_per_year(days)
    # The least seed does not depend on the order of the runs.
    resampler = Resampler(
        aversion, periods, min(compared.seed for compared in compared_runs), runtime
    )
    # Pairs from one scan were all picked from the same others.
    unkept = settings.trials + max(compared.trials for compared in compared_runs)
    contenders = [_on(compared.contender, days) for compared in compared_runs]
    rival = None
    if settings.benchmark:
        rival = _on(benchmark_of(settings.benchmark, results, contenders), days)
    outcome = contest(
        contenders, resampler, unkept=unkept, choice=_choice(settings, contenders), rival=rival
    )
    warnings = [*outcome.warnings, *warnings, *_cautions(compared_runs, days, aversion)]
    manifest = manifest_for(
        settings.command,
        [*warnings, *_first(_passed_on({run.name: run.warnings for run in compared_runs}))],
        in_brief=[*warnings, *_passed_on({run.name: run.in_brief for run in compared_runs})],
        verdict=asdict(outcome.verdict),
        periods_per_year=periods,
        varied=varied,
        commands=[result.command for result in results.values()],
        price_differences=differing_prices(
            {k: r.prices for k, r in results.items() if "prices" in r.tables}
        ),
        **outcome.details,
    )
    tables = {
        **outcome.tables,
        "differences": differing_settings(compared_runs),
        "runs": _runs(compared_runs),
    }
    config = settings.model_dump(exclude_none=True) | {"risk_aversion": aversion}
    return Result(manifest, config, tables)


def _with_variants(
    compared_runs: list[ComparedRun],
    results: Mapping[str, Result],
    vary: Mapping[str, Iterable[Any]],
    settings: CompareSettings,
    runtime: Runtime,
) -> tuple[list[ComparedRun], list[str]]:
    """The run itself was tried too, and joins its variants unless it is one of them."""
    if len(compared_runs) > 1:
        raise UsageError(
            f"A grid starts from one run, and {len(compared_runs)} were given.",
            say("name one run, or omit {vary}."),
        )
    (base,), (result,) = compared_runs, results.values()
    grid = grid_of(vary, result.command)
    variants = plan_variants(result, grid)
    planned = {variant.name: variant.rerun.settings for variant in variants}
    _aversion(
        {base.name: base.aversion} | {k: s.risk_aversion for k, s in planned.items()}, settings
    )
    _require_fit(len(result.pnl), sum(len(s.chosen_strategies()) for s in planned.values()))
    ran = run_variants(variants, runtime)
    if any(_repeats(compared, base) for compared in ran):
        return ran, list(grid)
    if base.name in planned:
        base = replace(base, contender=replace(base.contender, name=f"{base.name} (as saved)"))
    return [base, *ran], list(grid)


def _repeats(variant: ComparedRun, base: ComparedRun) -> bool:
    """Equal settings do not prove it, since a user's model is saved without its arguments."""
    own, theirs = variant.contender.pnl, base.contender.pnl
    alike = variant.settings == base.settings and own.shape == theirs.shape
    return alike and np.allclose(own, theirs, atol=1e-7)


def _choice(settings: CompareSettings, runs: Sequence[Contender]) -> Choice:
    labels = [run.label(k) for run in runs for k in run.pnl if run.is_trial(k) and not run.doubts]
    if (asked := settings.recommend) in (None, FLAT, *labels):
        return Choice(asked)
    raise UsageError(
        say("{recommend} names {}, which cannot win this comparison.", asked),
        f"{did_you_mean(str(asked), labels)}Choose one of {listing(map(repr, labels), 6)}.",
    )


def _aversion(aversions: Mapping[str, float], settings: CompareSettings) -> float:
    if settings.risk_aversion is not None:
        return settings.risk_aversion
    (name, aversion), *others = aversions.items()
    for other, theirs in others:
        if theirs != aversion:
            raise UsageError(
                f"{name} has a risk aversion of {aversion:g} and {other} of {theirs:g}, so their "
                "utilities are on different scales.",
                say(
                    "judge them all at one with {}, or make the runs alike.",
                    option("risk_aversion", aversion),
                ),
            )
    return aversion


def _require_one_frequency(compared_runs: Sequence[ComparedRun]) -> None:
    slow, fast = (pick(compared_runs, key=lambda compared: compared.periods) for pick in (min, max))
    if fast.periods > SAME_FREQUENCY * slow.periods:
        raise UabtError(
            f"{fast.name} has {fast.periods:.0f} periods a year and {slow.name} has "
            f"{slow.periods:.0f}, so their results cannot be set side by side.",
            "make the runs on prices of one frequency.",
        )


def _common_days(compared_runs: Sequence[ComparedRun]) -> pd.Index:
    dates = {compared.name: compared.contender.pnl.index for compared in compared_runs}
    days = functools.reduce(lambda kept, own: kept[kept.isin(own)], dates.values())
    if len(days) < FEWEST_DAYS:
        late, early = max(dates, key=lambda k: dates[k][0]), min(dates, key=lambda k: dates[k][-1])
        common = counted(len(days), period_name(compared_runs[0].periods))
        raise UabtError(
            f"The runs have {common} in common, and a comparison needs "
            f"{FEWEST_DAYS}: {late} starts on {dates[late][0]:%Y-%m-%d}, and {early} ends on "
            f"{dates[early][-1]:%Y-%m-%d}.",
            "make the runs over the same dates, or leave one out.",
        )
    return days


def _require_fit(days: int, strategies: int) -> None:
    if days * strategies > MOST_POSITIONS:
        raise UsageError(
            f"The comparison has {days * strategies:,} days times strategies, and the limit is "
            f"{MOST_POSITIONS:,}.",
            say("compare fewer runs, and count the rest in {trials}."),
        )


def _own_days(run: Contender, days: pd.Index) -> int:
    """How many of a run's days lie between the common ones."""
    return len(run.pnl.loc[days[0] : days[-1]]) - len(days)


def _on(run: Contender, days: pd.Index) -> Contender:
    """A day that some run lacks joins the next common day, so that no gain or loss vanishes."""
    pnl = run.pnl.loc[days[0] : days[-1]]
    starts = np.append(0, pnl.index.get_indexer(days)[:-1] + 1)
    joined = np.add.reduceat(daily := pnl.to_numpy(float), starts)
    if run.compound and len(days) < len(pnl):
        joined = np.multiply.reduceat(1 + daily, starts) - 1
    common = pd.DataFrame(joined, days, pnl.columns)
    return replace(run, pnl=common, whole=run.pnl)


def _cautions(
    compared_runs: Sequence[ComparedRun], days: pd.Index, aversion: float
) -> Iterator[str]:
    runs = [compared.contender for compared in compared_runs]
    if others := [compared.name for compared in compared_runs if compared.aversion != aversion]:
        yield (
            f"{listing(others, 3)}: sized for another risk aversion than the {aversion:g} that "
            "judges here."
        )
    if folded := [run.name for run in runs if _own_days(run, days)]:
        yield f"{listing(folded, 3)}: P&L on dates that others lack joins the next common one."
    longest = max(runs, key=lambda run: len(run.pnl))
    if 2 * len(days) < len(longest.pnl):
        yield f"Only {len(days):,} of the {len(longest.pnl):,} dates of {longest.name} are common."
    if copies := [b.name for k, b in enumerate(runs) if any(a.pnl.equals(b.pnl) for a in runs[:k])]:
        yield f"{listing(copies, 3)}: the same P&L as an earlier run, which counts once."


def _passed_on(warnings: Mapping[str, Sequence[str]]) -> list[str]:
    """The runs' own warnings, each once. Those that come first in a run come first here."""
    names: dict[str, list[str]] = {}
    placed = [(k, text, name) for name, own in warnings.items() for k, text in enumerate(own)]
    for _, text, name in sorted(placed, key=lambda entry: entry[0]):
        names.setdefault(text, []).append(name)
    return [
        repeatable(f"{listing(runs, 3)}: " + text, kind_of(text) or text, listing(runs, 3))
        for text, runs in names.items()
    ]


def _first(lines: Sequence[str]) -> list[str]:
    more = len(lines) - MOST_WARNINGS
    rest = [f"runs.csv has {counted(more, 'more warning')}."] if more > 0 else []
    return [*lines[:MOST_WARNINGS], *rest]


def _runs(compared_runs: Sequence[ComparedRun]) -> pd.DataFrame:
    rows = [
        {
            "run": compared.name,
            "command": compared.settings["command"],
            "start": f"{compared.contender.pnl.index[0]:%Y-%m-%d}",
            "end": f"{compared.contender.pnl.index[-1]:%Y-%m-%d}",
            "days": len(compared.contender.pnl),
            "warnings": " ".join(compared.warnings),
            "subject": compared.subject,
        }
        for compared in compared_runs
    ]
    return pd.DataFrame(rows)
