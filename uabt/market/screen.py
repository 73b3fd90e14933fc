"""Tests that drop unpromising pairs before a scan spends time on them."""

import warnings

import numpy as np
import pandas as pd

from uabt.core.arrays import Array

DEFAULT_LEVELS = {"correlation": 0.5, "cointegration": 0.05}
FEWEST_PRICES = 30


def objection(prices: pd.DataFrame, screen: str, level: float | None) -> str | None:
    """Why a pair's prices fail the screen, or None if they pass."""
    level = DEFAULT_LEVELS[screen] if level is None else level
    logs = np.log(prices[(prices > 0).all(axis=1)].to_numpy())
    if len(logs) < FEWEST_PRICES or not np.diff(logs, axis=0).std(axis=0).all():
        return "too few moving prices before the split"
    if screen == "correlation":
        correlation = np.corrcoef(np.diff(logs, axis=0).T)[0, 1]
        return None if correlation >= level else f"correlation {correlation:.2f}"
    p_value = _cointegration_p_value(logs[:, 0], logs[:, 1])
    return None if p_value <= level else f"cointegration p {p_value:.2f}"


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
