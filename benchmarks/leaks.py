"""Weights that know the future over many rows, and honest ones that resemble them."""

from collections.abc import Callable

import numpy as np
import pandas as pd

Weights = Callable[[pd.DataFrame], pd.DataFrame]


def ranked(figures: pd.DataFrame) -> pd.DataFrame:
    """Centred ranks. A lone asset has none, and takes the figure's sign."""
    if figures.shape[1] == 1:
        return np.sign(figures)
    ranks = figures.rank(axis=1, pct=True)
    return 4 * ranks.sub(ranks.mean(axis=1), axis=0)


def period_mean(prices: pd.DataFrame, period: str) -> pd.DataFrame:
    return prices.groupby(prices.index.to_period(period)).transform("mean")


def interpolated(prices: pd.DataFrame, rows: int) -> pd.DataFrame:
    return prices.iloc[::rows].reindex(prices.index).interpolate(limit_area="inside")


def dated_at_start(prices: pd.DataFrame, period: str) -> pd.DataFrame:
    return prices.resample(period).last().pct_change()[1:]


LEAKS: dict[str, Weights] = {
    "the same month's mean": lambda p: np.sign(period_mean(p, "M") - p),
    "the same quarter's mean": lambda p: np.sign(period_mean(p, "Q") - p),
    "a centred mean of 50 days": lambda p: np.sign(p.rolling(50, center=True).mean() - p),
    "a centred mean of 200 days": lambda p: 10 * (p.rolling(200, center=True).mean() / p - 1),
    "the slope of a centred mean": lambda p: np.sign(p.rolling(60, center=True).mean().diff()),
    "interpolated months": lambda p: np.sign(interpolated(p, 21).diff()),
    "interpolated quarters": lambda p: np.sign(interpolated(p, 63).diff()),
    "the next 10 days": lambda p: np.sign(p.shift(-10) - p),
    "the next 63 days": lambda p: ranked(p.shift(-63) / p - 1),
    "the next 126 days": lambda p: np.sign(p.shift(-126) - p),
    "a quarter dated at its start": lambda p: ranked(dated_at_start(p, "QS")),
    "a year dated at its start": lambda p: ranked(dated_at_start(p, "YS")),
}

HONEST: dict[str, Weights] = {
    "trend": lambda p: np.sign(p.pct_change(12 if len(p) < 1000 else 252)),
    "above its mean": lambda p: (p > p.rolling(50).mean()) * 1.0,
    "below its mean": lambda p: np.sign(p.rolling(20).mean() - p),
    "momentum": lambda p: ranked(p.pct_change(63)).resample("ME").last(),
    "reversal": lambda p: ranked(-p.pct_change(5)),
    "cheap against its past": lambda p: ranked(p.expanding().mean() / p - 1),
    "last year's winners": lambda p: ranked(p.resample("YE").last().pct_change()),
    "low volatility": lambda p: ranked(0.02 - p.pct_change().rolling(36).std()),
}
