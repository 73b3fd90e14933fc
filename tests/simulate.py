"""Prices with known dynamics."""

import numpy as np
import pandas as pd


def garch_changes(days, *, ar=-0.1, arch=0.08, garch=0.85, deviation=0.01, seed=0):
    """An AR(1)-GARCH(1,1) path with no constant and the given innovation deviation."""
    shocks = np.random.default_rng(seed).standard_normal(days)
    omega = deviation**2 * (1 - arch - garch)
    changes, variance, residual, last = np.empty(days), deviation**2, deviation, 0.0
    for day, shock in enumerate(shocks):
        variance = omega + arch * residual**2 + garch * variance
        residual = np.sqrt(variance) * shock
        changes[day] = last = ar * last + residual
    return changes


def pair_with_spread(spread, *, seed=0, tickers=("AAA", "BBB")):
    """Two price columns whose difference of simple returns is exactly ``spread``."""
    market = np.random.default_rng([seed, 1]).normal(0, 0.01, len(spread))
    returns = np.column_stack([market + spread, market])
    closes = [50.0, 80.0] * np.cumprod(np.vstack([[0, 0], returns]) + 1, axis=0)
    dates = pd.bdate_range("2001-01-01", periods=len(closes), name="date", unit="us")
    return pd.DataFrame(closes, pd.DatetimeIndex(dates, freq=None), list(tickers))


def pair(prices, *, seed=0, **dynamics):
    return pair_with_spread(garch_changes(prices - 1, seed=seed, **dynamics), seed=seed)


def universe(tickers, prices, *, seed=0):
    """Independent random walks, named T0, T1 and so on."""
    returns = np.random.default_rng([seed, 2]).normal(0, 0.01, (prices, tickers))
    dates = pd.bdate_range("2001-01-01", periods=prices, name="date", unit="us")
    frame = pd.DataFrame(50 * np.cumprod(1 + returns, axis=0), pd.DatetimeIndex(dates, freq=None))
    return frame.add_prefix("T")
