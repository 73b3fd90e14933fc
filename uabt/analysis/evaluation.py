"""From any run's accounts to its summary, its tables and its verdict."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from uabt.analysis import growth, metrics, summary_tables
from uabt.analysis.cautions import cautions_of
from uabt.analysis.choice import Choice, with_recommendation
from uabt.analysis.exposures import exposures, market_of, with_alpha
from uabt.analysis.inference import Inference, Resampler
from uabt.analysis.resampling import RESAMPLES
from uabt.analysis.run_accounts import Benchmark, RunAccounts
from uabt.analysis.verdict import Verdict, judge, leader_of, with_benchmark, with_cautions
from uabt.data.calendar import period_name
from uabt.doubt import Doubt
from uabt.numerics.arrays import Array
from uabt.runtime import Runtime

ANALYSES: dict[str, Callable[[RunAccounts, float], pd.DataFrame]] = {
    "years": summary_tables.years,
    "costs": summary_tables.cost_ladder,
    "account": growth.values,
}
"""Each makes a table from a run's accounts and its risk aversion. Every run saves them by name."""


@dataclass(frozen=True)
class Evaluation:
    """``run`` has a matched benchmark at its final size."""

    run: RunAccounts
    tables: dict[str, pd.DataFrame]
    verdict: Verdict
    bootstrap: dict[str, Any]
    warnings: list[str]


def evaluate(
    run: RunAccounts,
    doubts: Sequence[Doubt],
    *,
    aversion: float,
    seed: int,
    in_dollars: bool,
    runtime: Runtime,
    choice: Choice,
    other_runs: int = 0,
    factors: pd.DataFrame | None = None,
) -> Evaluation:
    """Each of the ``other_runs`` counts for as many strategies as traded in this one."""
    pnl = {label: run.accounts[label].pnl for label in run.trials}
    unseen = other_runs * sum(bool(daily.any()) for daily in pnl.values())
    resampler = Resampler(aversion, run.periods, seed, runtime, unseen)
    summary, inference = _rows(run, run.trials, resampler, choice.alone)
    tried = inference.tried + unseen
    free = not any(a.cost_bps or a.other_costs.any() for a in run.accounts.values())
    verdict = judge(
        summary,
        pd.DataFrame(pnl),
        aversion=aversion,
        tried=tried,
        free=free,
        doubts=doubts,
        period=period_name(run.periods),
    )
    verdict = with_recommendation(verdict, choice, summary, inference)
    leader = None if verdict.doubts else verdict.leader
    compounding = summary.assign(compound=run.ledger.terms.compound)
    warned = cautions_of(verdict, compounding, pnl, run.periods, inference.overturned)
    if leader and other_runs:
        picked = f"It was picked from {other_runs + 1:,} runs, and the test allows for them all."
        verdict = replace(verdict, text=f"{verdict.text} {picked}")

    if benchmark := run.benchmark:
        rival, leader = run.accounts[benchmark.label].pnl, leader_of(summary)
        if benchmark.matched and leader and rival.std():
            run = run.with_scaled(benchmark.label, pnl[leader].std() / rival.std())
        if benchmark.added:
            added = _rows(run, [benchmark.label], resampler)[0]
            summary = pd.concat([summary, added.assign(p_value=np.nan)])
        summary["benchmark_p_value"] = resampler.p_values_against(contests(pnl, benchmark, rival))
        verdict = with_benchmark(verdict, summary, benchmark)
    if verdict.doubts:
        summary[summary.filter(like="p_value").columns] = np.nan

    summary = summary_tables.with_account(summary, run, in_dollars=in_dollars)
    found = {
        "summary": summary.rename_axis("strategy"),
        "pnl": pd.DataFrame({k: account.pnl for k, account in run.accounts.items()}, run.dates),
        **{name: analysis(run, aversion) for name, analysis in ANALYSES.items()},
    }
    explaining = market_of(run) if factors is None else factors
    found["exposures"] = exposures(found["pnl"], explaining, run.periods, run.ledger.terms.compound)
    verdict = with_alpha(verdict, found["exposures"], tried)
    if verdict.doubts:
        found["exposures"]["alpha_p_value"] = np.nan
    bootstrap = {"tried": tried, "resamples": RESAMPLES, "block": inference.block}
    warnings = [doubt.warning for doubt in warned]
    return Evaluation(run, found, with_cautions(verdict, warned), bootstrap, warnings)


def contests(
    pnl: Mapping[str, Array], benchmark: Benchmark, rival: Array
) -> dict[str, tuple[Array, Array]]:
    """Each trading strategy's P&L, with the benchmark's, ``rival``, at the size that it meets."""
    return {
        label: (daily, metrics.scaled_to(rival, daily) if benchmark.matched else rival)
        for label, daily in pnl.items()
        if daily.any() and label != benchmark.label
    }


def _rows(
    run: RunAccounts, labels: list[str], resampler: Resampler, fixed: str | None = None
) -> tuple[pd.DataFrame, Inference]:
    rows = {label: summary_tables.point_metrics(run, label, resampler.aversion) for label in labels}
    inference = resampler.infer({k: run.accounts[k].pnl for k in labels}, run.control, fixed)
    return pd.DataFrame.from_dict(rows, orient="index").join(inference.table), inference
