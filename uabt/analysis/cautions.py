"""What a record's own shape says against it. These warn, and do not prove a fault."""

import math
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import pandas as pd

from uabt.analysis.inference import FEWEST_DAYS, LEVEL
from uabt.analysis.smoothing import ORDINARY, autocorrelation, independent_rows, is_plainly_smoothed
from uabt.analysis.verdict import Verdict
from uabt.data.calendar import period_name
from uabt.doubt import Doubt, Kind
from uabt.numerics.arrays import Array

HIGH_SHARPE = 3.0
SHORT_YEARS = 10
"""A crash that comes every four years misses a record of ten one time in twelve."""
CALM = 0.06
"""Yearly volatility per dollar held. Only short bonds and hedged or stale books are calmer."""
STEADY_SHARPE = 1.0


def cautions_of(
    verdict: Verdict,
    summary: pd.DataFrame,
    pnl: Mapping[str, Array],
    periods: float,
    overturned: Collection[str],
) -> list[Doubt]:
    """Those of the recommended strategy, and then of the leader, whose claim the verdict keeps."""
    if verdict.doubts:
        return []
    summary, found = summary.copy(), list[Doubt]()
    if (chosen := verdict.recommended) in summary.index:
        summary.loc[chosen, "p_value"] = verdict.recommended_p_value
    for label in dict.fromkeys([chosen, verdict.edge_of, verdict.leader]):
        if label and label in summary.index and pnl[label].any():
            found += [
                d for d in _cautions(summary, pnl, label, periods, overturned) if d not in found
            ]
    return found


def _cautions(
    summary: pd.DataFrame,
    pnl: Mapping[str, Array],
    leader: str,
    periods: float,
    overturned: Collection[str],
) -> Iterator[Doubt]:
    """Each kind once, about the leader if it applies there. A row says if it is to ``compound``.

    ``overturned`` are the strategies that only the test on independent rows failed.
    """
    if len(pnl[leader]) < FEWEST_DAYS:
        return
    rows = summary.to_dict("index")
    high = leader if rows[leader]["sharpe"] > HIGH_SHARPE else summary["sharpe"].fillna(0).idxmax()
    if (row := rows[high])["sharpe"] > HIGH_SHARPE:
        kind = Kind.FLEETING if _is_fleeting(row) else Kind.HIGH_SHARPE
        period = period_name(periods)
        yield Doubt(kind, {"subject": high, "sharpe": row["sharpe"], "period": period})
    for label in [leader, *overturned]:
        echo, count = autocorrelation(pnl[label]), len(pnl[label])
        if (label in overturned and echo > ORDINARY) or is_plainly_smoothed(pnl[label]):
            independent = max(independent_rows(count, echo), 1.0)
            figures = {"autocorrelation": echo, "rows": count, "independent": independent}
            yield Doubt(Kind.SMOOTHED, {"subject": label, **figures})
            break
    row, years, loss = rows[leader], len(pnl[leader]) / periods, float(pnl[leader].sum())
    # A gain of more than all the dollars held would outlast their loss.
    is_short = years <= SHORT_YEARS and loss < row["mean_leverage"]
    if row["p_value"] < LEVEL and is_short and _is_smooth(row):
        if row["compound"]:
            loss = float(1 - 1 / (1 + pnl[leader]).prod())
        yield Doubt(Kind.UNSEEN_CRASH, {"subject": leader, "loss": loss, "years": years})


def _is_fleeting(row: Mapping[Any, Any]) -> bool:
    later = row.get("utility_day_later", math.nan)
    return bool(row["p_value"] < LEVEL and later < row["utility"] / 4)


def _is_smooth(row: Mapping[Any, Any]) -> bool:
    is_calm = row["annual_volatility"] < CALM * row["mean_leverage"]
    return bool(row["sharpe"] > (STEADY_SHARPE if is_calm else HIGH_SHARPE))
