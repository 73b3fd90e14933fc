"""From track records, which have no trades to account for, to a summary and a verdict."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from uabt.analysis import metrics
from uabt.analysis.cautions import cautions_of
from uabt.analysis.choice import Choice, with_recommendation
from uabt.analysis.inference import LEVEL, Resampler
from uabt.analysis.prospects import Appetite, Record, SharpeRatio
from uabt.analysis.resampling import RESAMPLES
from uabt.analysis.verdict import Verdict, against_flat, with_cautions, with_losses
from uabt.data.calendar import period_name


@dataclass(frozen=True)
class Judgement:
    summary: pd.DataFrame
    verdict: Verdict
    bootstrap: dict[str, Any]
    warnings: list[str]


def judge_records(
    pnl: pd.DataFrame,
    records: Mapping[str, Record],
    resampler: Resampler,
    prior: float,
    appetite: Appetite,
    choice: Choice,
) -> Judgement:
    """``pnl`` has the ``records`` on shared dates, with NaN where one has no return.

    A record can be held at any size, so the test is of its mean, which no size changes.
    """
    rows = {name: _figures(record, resampler) for name, record in records.items()}
    summary = pd.DataFrame.from_dict(rows, orient="index").rename_axis("strategy")
    inference = resampler.infer_means(pnl, {name: own.periods for name, own in records.items()})
    summary.insert(1, "p_value", inference.mean_p_values)
    summary = summary.join(_prospects(records, prior, appetite))
    tried, period = inference.tried + resampler.unseen, period_name(resampler.periods)

    # Since its size is free, the best record is the one with the best Sharpe ratio to come.
    merit = summary["expected_sharpe"].clip(1e-9).where(summary["sharpe"] > 0, summary["sharpe"])
    ranked = summary.assign(utility=merit.fillna(0.0), mean_leverage=1.0, compound=True)
    verdict = against_flat(ranked, tried=tried, free=False, period=period)
    verdict = with_recommendation(with_losses(verdict, summary, period), choice, ranked, inference)
    if not choice.label:
        verdict = replace(verdict, edge_of=verdict.leader if verdict.has_edge else None)
    returns = {name: record.returns for name, record in records.items()}
    periods = records[verdict.leader].periods if verdict.leader else resampler.periods
    warned = cautions_of(verdict, ranked, returns, periods, inference.overturned)
    bootstrap = {"tried": tried, "resamples": RESAMPLES, "block": inference.block}
    warnings = [doubt.warning for doubt in warned]
    return Judgement(summary, with_cautions(verdict, warned), bootstrap, warnings)


def years_to_settle(sharpe: float, years: float, tried: int, to_come: float) -> float:
    """How many more years at the Sharpe ratio ``to_come`` would pass the test, by Bonferroni."""
    from scipy.special import ndtri

    if not to_come > 0:
        return math.inf
    # With u the root of all the years, the t-statistic is (ahead + to_come * u**2) / u.
    needed, ahead = -float(ndtri(LEVEL / max(tried, 1))), (sharpe - to_come) * years
    if sharpe * math.sqrt(years) >= needed:
        return 0.0
    root = (needed + math.sqrt(needed**2 - 4 * to_come * ahead)) / (2 * to_come)
    return root**2 - years


def _figures(record: Record, resampler: Resampler) -> dict[str, float]:
    """As in every summary, ``utility`` is for one of the run's rows."""
    returns, periods = record.returns, record.periods
    figures = metrics.of_pnl(returns, aversion=resampler.aversion, periods=periods, compound=True)
    gain, multiple = figures["utility"] * periods, float((1 + returns).prod())
    with np.errstate(over="ignore"):
        cagr = float(np.float64(multiple) ** (1 / record.years) - 1)
    return {
        "sharpe": math.nan,
        **figures,
        "utility": gain / resampler.periods,
        "annual_utility": gain,
        "total_pnl": multiple - 1,
        "cagr": cagr,
        "worst_day": returns.min(),
        "days_held": np.count_nonzero(returns),
        "years": record.years,
        **({} if record.has_risk else {"sharpe": math.nan}),
    }


def _prospects(records: Mapping[str, Record], prior: float, appetite: Appetite) -> pd.DataFrame:
    """A record that never varies has none."""
    risky = {name: record for name, record in records.items() if record.has_risk}
    figures = [
        (r.mean, r.volatility, r.years, r.returns.var(ddof=1) * r.periods) for r in risky.values()
    ]
    mean, volatility, years, variance = np.reshape(figures, (-1, 4)).T
    sharpe = SharpeRatio.after(mean / volatility, years, prior)
    columns = {
        "expected_sharpe": sharpe.mean,
        "expected_sharpe_low": sharpe.quantile(LEVEL / 2),
        "expected_sharpe_high": sharpe.quantile(1 - LEVEL / 2),
        "chance_of_edge": sharpe.chance_above(0.0),
        "kelly": mean / variance,
        "size": appetite.size(sharpe, volatility),
    }
    return pd.DataFrame(columns, pd.Index(list(risky), dtype=str))
