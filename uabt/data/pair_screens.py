"""Tests that drop unpromising pairs before a scan spends time on them."""

import math
import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd

from uabt.numerics.arrays import Array

DEFAULT_LEVELS = {"correlation": 0.5, "cointegration": 0.05}
FEWEST_PRICES = 30


class Relation(NamedTuple):
    """What ties a pair's levels together. The fields are columns of a scan's summary."""

    cointegration_p_value: float = math.nan
    hedge_ratio: float = math.nan
    half_life: float = math.nan


def relation(prices: pd.DataFrame, *, in_shares: bool = False) -> Relation:
    """The OLS slope of the first log price on the second is a ratio of dollars.

    A ratio ``in_shares`` is that of the prices themselves. The test is always on the logs.
    """
    if (logs := _logs(prices)) is None:
        return Relation()
    first, second = (np.exp(logs) if in_shares else logs).T
    ratio = _slope(first, second)
    gap = first - ratio * second
    return Relation(_cointegration_p_value(*logs.T), ratio, _half_life(_slope(gap[1:], gap[:-1])))


def objection(
    prices: pd.DataFrame, screen: str, level: float | None, found: Relation | None = None
) -> str | None:
    """Why a pair's prices fail the screen, or None if they pass. ``found`` saves a second test."""
    level = DEFAULT_LEVELS[screen] if level is None else level
    if (logs := _logs(prices)) is None:
        return "too few moving prices before the split"
    if screen == "correlation":
        correlation = np.asarray(np.corrcoef(np.diff(logs, axis=0).T))[0, 1]
        return None if correlation >= level else f"correlation {correlation:.2f}"
    p_value = (found or relation(prices)).cointegration_p_value
    return None if p_value <= level else f"cointegration p {p_value:.2f}"


def _logs(prices: pd.DataFrame) -> Array | None:
    logs: Array = np.log(prices[(prices > 0).all(axis=1)].to_numpy())
    return logs if len(logs) >= FEWEST_PRICES and np.diff(logs, axis=0).std(axis=0).all() else None


def _slope(target: Array, source: Array) -> float:
    centred = source - source.mean()
    variation = float((centred * centred).sum())
    return float((centred * (target - target.mean())).sum()) / variation if variation else math.nan


def _half_life(kept: float) -> float:
    """The rows in which a gap halves, if each keeps this share of it. One that grows has none."""
    if kept <= 0:
        return 0.0
    return math.log(0.5) / math.log(kept) if kept < 1 else math.nan


def _cointegration_p_value(first: Array, second: Array) -> float:
    """Engle and Granger's test on the mean of its statistics for the two orders of regression.

    The better order alone would pass 9% of unrelated walks at a level of 5%, and the worse loses
    power. The mean passes 3% of them, and nears 5% as their returns correlate.
    """
    from statsmodels.tsa.adfvalues import mackinnonp
    from statsmodels.tsa.stattools import coint

    with warnings.catch_warnings(action="ignore"):
        one, other = (
            coint(*legs, maxlag=1, autolag=None)[0] for legs in ((first, second), (second, first))
        )
    return float(mackinnonp((one + other) / 2, regression="c", N=2))
