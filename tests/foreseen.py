"""Weights that know the future over many rows, and honest ones that resemble them."""

from collections.abc import Callable

import numpy as np
import pandas as pd

Weights = Callable[[pd.DataFrame], pd.DataFrame]


def with_known_drift(assets: int, rows: int, half_life: float, sharpe: float, seed: int):
    """Prices whose drift wanders, and weights that know the drift but none of the noise."""
    rng = np.random.default_rng([seed, 5])
    drift = pd.DataFrame(rng.standard_normal((rows, assets))).ewm(halflife=half_life).mean()
    drift = (drift / drift[rows // 4 :].std()).clip(-3, 3)
    moves = 0.01 * (drift.shift().fillna(0) * sharpe / np.sqrt(252 * assets))
    prices = 50 * (1 + moves + rng.normal(0, 0.01, moves.shape)).cumprod()
    dates = pd.bdate_range("2001-01-01", periods=rows)
    return [frame.set_axis(dates).add_prefix("T") for frame in (prices, drift / assets)]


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


def both_ways(prices: pd.DataFrame, span: int) -> pd.DataFrame:
    return prices.ewm(span=span).mean()[::-1].ewm(span=span).mean()[::-1]


def breakout(prices: pd.DataFrame, rows: int) -> pd.DataFrame:
    high, low = prices >= prices.rolling(rows).max(), prices <= prices.rolling(rows).min()
    return (1.0 * high - low).where(high | low).ffill()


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
    "a filter run both ways": lambda p: np.sign(both_ways(p, 40).diff()),
    "backfilled quarters": lambda p: np.sign(p.iloc[::63].reindex(p.index).bfill() - p),
    "the next 40 days' high": lambda p: ranked(p.rolling(40).max().shift(-40) / p - 1.05),
    "the same year's mean": lambda p: np.sign(period_mean(p, "Y") - p),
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
    "a breakout": lambda p: breakout(p, 20),
    "crossing means": lambda p: np.sign(p.ewm(span=8).mean() - p.ewm(span=32).mean()),
    "managed volatility": lambda p: (0.01 / p.pct_change().rolling(12).std()).clip(upper=2),
    "buying falls": lambda p: 1 - p / p.cummax(),
}
