"""From several runs' P&L on the same days to one summary and one verdict."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from uabt.analysis import metrics
from uabt.analysis.cautions import cautions_of
from uabt.analysis.choice import LEADER, Choice, with_recommendation
from uabt.analysis.curves import cumulative, drawdown
from uabt.analysis.deflation import deflated_sharpe, luckiest_sharpe
from uabt.analysis.evaluation import contests
from uabt.analysis.inference import Resampler
from uabt.analysis.picking import WARM_UP, walk_forward
from uabt.analysis.resampling import RESAMPLES
from uabt.analysis.run_accounts import Benchmark
from uabt.analysis.verdict import (
    Verdict,
    Weaknesses,
    against_flat,
    leader_of,
    no_claim,
    with_benchmark,
    with_cautions,
    with_losses,
)
from uabt.data.calendar import period_name
from uabt.doubt import Doubt, Kind
from uabt.errors import counted, listing
from uabt.numerics.arrays import Array

COLUMNS = """run strategy annual_utility utility sharpe p_value deflated_sharpe annual_pnl
    annual_volatility max_drawdown worst_day days days_held utility_low utility_high sharpe_low
    sharpe_high benchmark_p_value trial same_as doubt total_pnl compound"""


@dataclass(frozen=True)
class Contender:
    """One run. ``doubts`` are its verdict's, and ``free`` says that it charged no costs.

    ``leverage`` is each strategy's mean. ``whole`` is the run's own P&L, if ``pnl`` is cut from it.
    """

    name: str
    pnl: pd.DataFrame
    benchmark: Benchmark | None
    doubts: Sequence[str]
    free: bool
    lag: int
    leverage: Mapping[Any, float] = field(default_factory=dict)
    whole: pd.DataFrame | None = None
    compound: bool = False

    def label(self, strategy: object) -> str:
        return label_of(self.name, strategy)

    def is_trial(self, strategy: object) -> bool:
        return not (self.benchmark and self.benchmark.added and self.benchmark.label == strategy)


@dataclass(frozen=True)
class Outcome:
    """``details`` are for the manifest."""

    tables: dict[str, pd.DataFrame]
    verdict: Verdict
    details: dict[str, Any]
    warnings: list[str]


def label_of(run: object, strategy: object) -> str:
    return f"{run}: {strategy}"


def contest(
    runs: Sequence[Contender],
    resampler: Resampler,
    *,
    unkept: int,
    choice: Choice = LEADER,
    rival: Contender | None = None,
) -> Outcome:
    """Each of the ``unkept`` runs counts for as many strategies as the largest of ``runs`` tried.

    A run under doubt was tried like any other, and counts. It only cannot win. The benchmark
    is that of any ``rival``, and else that of the leader's own run.
    """
    tried_runs, runs = runs, [*runs, rival] if rival else runs
    pnl = {
        run.label(k): daily.to_numpy(float) + 0.0 for run in runs for k, daily in run.pnl.items()
    }
    summary = _rows(runs, pnl, resampler)
    # Copies become equal to the bit, which is how the resampler knows them.
    original = summary["same_as"].where(summary["same_as"] != "", summary.index)
    trials = {label: pnl[original[label]] for label in summary.index[summary["trial"]]}
    traded = summary[summary["trial"] & (summary["days_held"] > 0)]
    originals = original[traded.index]
    each = max(originals.groupby(traded["run"]).nunique(), default=1)
    resampler = replace(resampler, unseen=unkept * int(each))
    inference = resampler.infer(trials, None)
    tried = inference.tried + resampler.unseen

    summary = summary.join(inference.table)
    eligible = summary["trial"] & (summary["doubt"] == "")
    distinct = originals[eligible[originals.index]].drop_duplicates().index
    hurdle = luckiest_sharpe([pnl[label] for label in distinct], tried)
    summary["deflated_sharpe"] = [deflated_sharpe(daily, hurdle) for daily in pnl.values()]
    summary.loc[~eligible, ["p_value", "deflated_sharpe"]] = np.nan

    verdict = _verdict(tried_runs, summary[eligible], pnl, tried, resampler)
    verdict = with_recommendation(verdict, choice, summary[eligible], inference)
    summary["benchmark_p_value"] = np.nan
    if verdict.leader and (run := rival or _run_of(runs, summary, verdict.leader)).benchmark:
        mark = replace(run.benchmark, label=run.label(run.benchmark.label))
        p_values = resampler.p_values_against(contests(trials, mark, pnl[mark.label]))
        summary["benchmark_p_value"] = p_values.reindex(summary.index).where(eligible)
        verdict = with_benchmark(verdict, summary, mark)
    verdict = replace(verdict, text=verdict.text + _allowances(runs, verdict, unkept, int(each)))

    warned = [
        *_left_out(runs, choice.label or verdict.leader),
        *cautions_of(verdict, summary[eligible], pnl, resampler.periods, inference.overturned),
    ]

    table = pd.DataFrame(pnl, runs[0].pnl.index)
    picked = walk_forward(table[distinct], resampler.aversion, max(run.lag for run in runs))
    compound = all(run.compound for run in runs)
    details = {
        "bootstrap": {"tried": tried, "resamples": RESAMPLES, "block": inference.block},
        "luckiest_sharpe": hurdle * math.sqrt(resampler.periods),
        "walk_forward": _record(picked, resampler, compound),
    }
    rows = summary[COLUMNS.split()].reset_index(drop=True)
    tables = {"summary": rows, "pnl": table, "walk_forward": picked}
    return Outcome(tables, with_cautions(verdict, warned), details, [d.warning for d in warned])


def _left_out(runs: Sequence[Contender], leader: str | None) -> Iterator[Doubt]:
    """A ruin that the common days hide, once for each run, and a loss that halves the leader."""
    for run in runs:
        if run.whole is None or not (rows := len(run.whole) - len(run.pnl)):
            continue
        for strategy in sorted(run.pnl, key=lambda strategy: run.label(strategy) != leader):
            whole, compared = (pnl[strategy].to_numpy(float) for pnl in (run.whole, run.pnl))
            about = {"subject": run.label(strategy), "rows": rows}
            gain, loss = float(compared.sum()), float(compared.sum() - whole.sum())
            fall, seen = (float(drawdown(pnl, run.compound).min()) for pnl in (whole, compared))
            if fall <= -1 < seen:
                yield Doubt(Kind.RUIN_LEFT_OUT, {**about, "drawdown": -fall})
                break
            if about["subject"] == leader and 0 < gain < 2 * loss:
                yield Doubt(Kind.LOSS_LEFT_OUT, {**about, "gain": gain, "loss": loss})


def _figures(pnl: Array, resampler: Resampler, compound: bool) -> dict[str, float]:
    figures = metrics.of_pnl(
        pnl, aversion=resampler.aversion, periods=resampler.periods, compound=compound
    )
    return figures | {
        "total_pnl": cumulative(pnl, compound)[-1],
        "annual_utility": figures["utility"] * resampler.periods,
        "worst_day": pnl.min(),
        "days_held": int(np.count_nonzero(pnl)),
    }


def _rows(runs: Sequence[Contender], pnl: dict[str, Array], resampler: Resampler) -> pd.DataFrame:
    rows = {
        run.label(strategy): {
            "run": run.name,
            "strategy": strategy,
            **_figures(pnl[run.label(strategy)], resampler, run.compound),
            "compound": run.compound,
            "free": run.free,
            "mean_leverage": run.leverage.get(strategy, math.nan),
            "trial": run.is_trial(strategy),
            "doubt": " and ".join(run.doubts),
        }
        for run in runs
        for strategy in run.pnl
    }
    summary = pd.DataFrame.from_dict(rows, orient="index")
    copies = _same_as({label: pnl[label] for label in summary.index[summary["trial"]]})
    return summary.assign(same_as=[copies.get(label, "") for label in summary.index])


def _same_as(pnl: dict[str, Array]) -> dict[str, str]:
    """Each copy's original. Runs that begin on other days reach one P&L with other rounding."""
    labels, copies = list(pnl), dict[str, str]()
    sizes = np.array([np.abs(daily).sum() for daily in pnl.values()])
    for place in np.flatnonzero(sizes).tolist():
        own = pnl[labels[place]]
        for earlier in np.flatnonzero(np.abs(sizes[:place] - sizes[place]) < 1e-8 * sizes[place]):
            other = labels[earlier]
            if other not in copies and np.abs(own - pnl[other]).max() <= 1e-9 * np.abs(own).max():
                copies[labels[place]] = other
                break
    return copies


def _run_of(runs: Sequence[Contender], summary: pd.DataFrame, label: str) -> Contender:
    return next(run for run in runs if run.name == summary["run"][label])


def _verdict(
    runs: Sequence[Contender],
    eligible: pd.DataFrame,
    pnl: dict[str, Array],
    tried: int,
    resampler: Resampler,
) -> Verdict:
    leader, period = leader_of(eligible), period_name(resampler.periods)
    if not leader and (causes := [cause for run in runs for cause in run.doubts]):
        evidence = f"See the verdict of {listing((run.name for run in runs if run.doubts), 3)}."
        return no_claim(list(dict.fromkeys(causes)), evidence, None)
    free = all(run.free for run in runs)
    if leader and eligible["utility"][leader] > 0:
        free = _run_of(runs, eligible, leader).free
    verdict = replace(against_flat(eligible, tried=tried, free=free, period=period), free=free)
    if leader and verdict.beats_flat:
        fading = Weaknesses.of(math.nan, pnl[leader], resampler.aversion).text(period)
        verdict = replace(verdict, text=verdict.text + fading)
    elif leader and eligible["utility"][leader] <= 0:
        verdict = replace(verdict, text=f"{verdict.text} Nearest is {leader}.")
    return with_losses(verdict, eligible, period)


def _allowances(runs: Sequence[Contender], verdict: Verdict, unkept: int, each: int) -> str:
    text, doubted = "", dict[str, list[str]]()
    for run in runs:
        if run.doubts and not verdict.doubts:
            doubted.setdefault(" and ".join(run.doubts), []).append(run.name)
    for causes, names in doubted.items():
        text += f" {listing(names, 3)} can supply no winner, because of {causes}."
    if unkept and verdict.leader:
        size = f", at {each} strategies each" if each > 1 else ""
        text += f" The test counts {counted(unkept, 'variant')} that you did not keep{size}."
    return text


def _record(picked: pd.DataFrame, resampler: Resampler, compound: bool) -> dict[str, Any] | None:
    """None if the days do not outlast the warm-up."""
    if picked.index[-2] < picked.index[0] + WARM_UP:
        return None
    figures, held = (
        _figures(picked["pnl"].to_numpy(), resampler, compound),
        picked["held"].to_numpy(),
    )
    return {
        **{name: float(value) if math.isfinite(value) else None for name, value in figures.items()},
        "switches": int((held[1:] != held[:-1]).sum()),
        "last": str(held[-1]),
    }
