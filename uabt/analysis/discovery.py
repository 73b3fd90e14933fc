"""Tests for very many pairs: cheap analytic p-values, and control of false discoveries."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from uabt.analysis.cautions import HIGH_SHARPE
from uabt.analysis.newey_west import long_run_error
from uabt.analysis.verdict import beyond_capital, passed_capital
from uabt.data.calendar import period_name
from uabt.doubt import Doubt, Kind
from uabt.errors import counted
from uabt.messages import say
from uabt.numerics.arrays import Array

FALSE_DISCOVERY_RATE = 0.05
SHORTLIST = 10


def hac_t(daily: Array) -> float:
    """The t-statistic of the mean, with Newey and West's variance."""
    error = long_run_error(daily - daily.mean() if len(daily) else daily)
    return float(daily.sum() / error) if error > 0 else math.nan


def one_sided_p(t: Array, days_held: Array) -> Array:
    """Only days with a position inform, so a strategy that seldom trades gets wider tails."""
    from scipy.special import stdtr

    p_values: Array = stdtr(np.where(days_held > 1, days_held - 1, np.nan), -t)
    return p_values


def false_discovery_rates(p_values: Array) -> Array:
    """Benjamini and Yekutieli's adjusted p-values, valid under any dependence between the tests.

    A NaN counts as a test that found nothing.
    """
    order = np.argsort(p_values, kind="stable")
    ranks = np.arange(1, len(order) + 1)
    scaled = np.nan_to_num(p_values[order], nan=1.0) * len(order) / ranks * (1 / ranks).sum()
    adjusted = np.empty(len(order))
    adjusted[order] = np.minimum(np.minimum.accumulate(scaled[::-1])[::-1], 1.0)
    return adjusted


def ranked(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows in order of merit, with ``rank``, ``p_value``, ``q_value`` and ``discovery``.

    With a split, the days before it alone set the rank, and pick the rows that the days after it
    then test. A row with a ``doubt`` has no p-value, and so is never a discovery.
    """
    is_split = "t_before" in rows
    p_values = one_sided_p(*(rows[name].to_numpy(dtype=float) for name in ("t", "t_days")))
    p_values[rows["doubt"].ne("").to_numpy()] = np.nan
    tested = (rows["utility_before"] > 0 if is_split else rows["status"] == "ok").to_numpy()
    q_values = np.full(len(rows), np.nan)
    q_values[tested] = false_discovery_rates(p_values[tested])
    judged = rows.assign(
        p_value=p_values, q_value=q_values, discovery=q_values <= FALSE_DISCOVERY_RATE
    )
    if is_split:
        before = (rows[name].to_numpy(dtype=float) for name in ("t_before", "t_days_before"))
        judged["p_value_before"] = one_sided_p(*before)
    merit = judged["p_value_before" if is_split else "p_value"].fillna(2.0)
    order = np.argsort(merit.where(rows["status"] == "ok").to_numpy(), kind="stable")
    statistics = [name for name in rows if str(name).partition("_")[0] == "t"]
    result = judged.drop(columns=statistics).take(order).reset_index(drop=True)
    return result.assign(rank=np.arange(1, len(result) + 1))


def periods_of(summary: pd.DataFrame, usual: float) -> "pd.Series[float]":
    """Each row's periods a year, as each pair has a calendar of its own."""
    return (summary.get("annual_utility", np.nan) / summary["utility"]).fillna(usual)


def judge_scan(summary: pd.DataFrame, *, free: bool, periods: float) -> dict[str, object]:
    """The verdict on a ranked summary."""
    ran, found = summary[summary["status"] == "ok"], summary[summary["discovery"]]
    pairs, winners = (len(rows[["first", "second"]].drop_duplicates()) for rows in (ran, found))
    is_split = "utility_before" in summary
    when = ("after the split, " if is_split else "") + ("before costs" if free else "net of costs")
    found_pairs = f"{winners:,} of {counted(pairs, 'pair')}" if winners else "No pair"
    text = (
        f"{found_pairs} {'beat' if winners > 1 else 'beats'} staying flat beyond chance {when}, "
        f"with false discoveries held to {FALSE_DISCOVERY_RATE:.0%} over "
        f"{counted(summary['q_value'].count(), 'test')}."
    )
    if len(ruinous := _ruinous(found)):
        loss = _loss(ruinous, periods)
        text += f" No account could have held {len(ruinous):,} of the rows found: {loss}."
    if is_split and len(best := ran[:SHORTLIST]):
        yearly = best[["utility_before", "utility_after"]].mul(periods_of(best, periods), axis=0)
        before, after = yearly.mean()
        text += (
            f" The {len(best)} ranked best averaged {before:+,.1%} a year after risk "
            f"before the split, and {after:+,.1%} after it."
        )
    elif len(ran):
        text += say(
            " The best of many always looks good; {split} ranks on some dates and judges on others."
        )
    least = float(summary["q_value"].fillna(1.0).min())
    return {"text": text, "beats_flat": bool(winners), "p_value": least, "discoveries": len(found)}


def cautions(summary: pd.DataFrame, periods: float) -> Iterator[str]:
    """Warnings about the rows of a ranked summary that must not be taken at face value."""
    doubted = summary[summary["doubt"] != ""].drop_duplicates(["first", "second"])
    for cause, rows in doubted.groupby("doubt"):
        yield (
            f"{counted(len(rows), 'pair')} can claim no edge, because of {cause}. The first is "
            f"{rows['first'].iloc[0]}/{rows['second'].iloc[0]}; its own backtest says more."
        )
    if len(high := summary[(summary["sharpe"] > HIGH_SHARPE) & (summary["doubt"] == "")]):
        yield too_good(high.iloc[0]).text
    if len(ruinous := _ruinous(summary)):
        yield (
            f"{counted(len(ruinous), 'row')} lost more than the whole capital, in a "
            f"{period_name(periods)} or from a peak: {_loss(ruinous, periods)}."
        )


def too_good(row: pd.Series) -> Doubt:
    subject = f"{row['strategy']} on {row['first']}/{row['second']}"
    return Doubt(Kind.HIGH_SHARPE, {"subject": subject, "sharpe": row["sharpe"]})


def _ruinous(summary: pd.DataFrame) -> pd.DataFrame:
    ruined: pd.DataFrame = summary[passed_capital(summary)]
    return ruined


def _loss(rows: pd.DataFrame, periods: float) -> str:
    row = rows.iloc[0].to_dict()
    loss = beyond_capital(row, period_name(periods))
    example = f"{row['strategy']} on {row['first']}/{row['second']} {loss}"
    return example if len(rows) == 1 else f"{example}, for one"
