"""Whether results exceed chance: intervals, paired differences, and Hansen's SPA test."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from uabt.core.arrays import Array
from uabt.core.measures import Entropic, daily_utility
from uabt.evaluate import metrics
from uabt.evaluate.resampling import Moments, block_length, resample
from uabt.runtime import Runtime

LEVEL = 0.05
FEWEST_DAYS = 30
COLUMNS = (
    "p_value",
    *(f"{name}_{end}" for name in ("utility", "sharpe", "edge") for end in ("low", "high")),
)


@dataclass(frozen=True)
class Inference:
    """``table`` has the ``COLUMNS`` by strategy. ``tried`` counts the distinct ones that trade."""

    table: pd.DataFrame
    tried: int
    block: int | None = None


def infer(
    pnl: Mapping[str, Array],
    plug_in: Array,
    *,
    aversion: float,
    periods: float,
    seed: int,
    runtime: Runtime,
) -> Inference:
    """95% intervals for each strategy, and its p-value against flat, corrected for all of them.

    The edge is the utility less that of the plug-in at the same volatility, on the same days.
    """
    # A strategy that never trades has no standard error, and a duplicate is no further try.
    distinct = {daily.tobytes(): daily for daily in pnl.values() if daily.any()}
    table = pd.DataFrame(np.nan, list(pnl), COLUMNS)
    if not distinct or len(plug_in) < FEWEST_DAYS:
        return Inference(table, len(distinct))

    profits = np.column_stack(list(distinct.values()))
    controls = np.column_stack([metrics.scaled_to(plug_in, daily) for daily in distinct.values()])
    utilities = daily_utility(profits, aversion)
    series = np.column_stack([utilities, daily_utility(controls, aversion), profits])
    block = block_length(utilities)
    observed, drawn = resample(series, block=block, seed=seed, runtime=runtime)

    own, control, profit = np.split(np.arange(series.shape[1]), 3)
    # Only rounding can take the mean of a day's utility up to its bound, 1 / aversion.
    entropic = -np.log(np.maximum(1 - aversion * drawn.mean[:, : profit[0]], 1e-300)) / aversion
    days = len(series)
    deviation = np.sqrt(np.maximum(drawn.variance[:, profit], 0) * days / (days - 1))
    sharpe = drawn.mean[:, profit] * math.sqrt(periods) / np.where(deviation > 0, deviation, np.inf)
    statistics = (entropic[:, own], sharpe, entropic[:, own] - entropic[:, control])
    utility, controlled = (Entropic(aversion)(daily, axis=0) for daily in (profits, controls))
    sharpes = np.array([metrics.sharpe(daily, periods) for daily in distinct.values()])
    estimates = (utility, sharpes, utility - controlled)
    ends = [end for both in zip(statistics, estimates, strict=True) for end in _interval(*both)]
    # One ruinous day gives a small t-statistic, which skewed resamples can fall short of.
    p_values = np.maximum(spa_p_values(observed, drawn, len(own), days), 0.5 * (utility <= 0))
    found = np.column_stack([p_values, *ends])
    rows = dict(zip(distinct, found, strict=True))
    undefined = np.full(len(COLUMNS), np.nan)
    table[:] = np.array([rows.get(daily.tobytes(), undefined) for daily in pnl.values()])
    return Inference(table, len(distinct), block)


def _interval(drawn: Array, estimates: Array) -> Array:
    """Percentile intervals, but none that misses its own estimate, as after an absurd loss."""
    low, high = ends = np.quantile(drawn, [LEVEL / 2, 1 - LEVEL / 2], axis=0)
    return np.where(np.isclose(np.clip(estimates, low, high), estimates, atol=1e-10), ends, np.nan)


def spa_p_values(observed: Moments, drawn: Moments, count: int, days: int) -> Array:
    """For the first ``count`` series, how often chance gives the best of them such a t-statistic.

    The least is the consistent p-value of the studentised SPA test that no mean is above zero.
    """
    tiny = np.finfo(float).eps
    mean, variance = observed.mean[0, :count], observed.long_run_variance[0, :count]
    error = np.sqrt(np.maximum(variance, tiny * mean**2) / days)
    # A hopeless series keeps its negative mean, so that adding one cannot hide a good series.
    centre = np.where(mean >= -error * math.sqrt(2 * math.log(math.log(days))), mean, 0.0)
    # A resample can miss every trade of a strategy that seldom holds.
    spreads = drawn.long_run_variance[:, :count]
    errors = np.where(spreads > tiny * variance, np.sqrt(np.abs(spreads) / days), error)
    best = ((drawn.mean[:, :count] - centre) / np.maximum(errors, 1e-300)).max(axis=1)
    p_values: Array = (best[:, None] > mean / error).mean(axis=0)
    return p_values
