"""Track records with a known truth."""

import numpy as np
import pandas as pd


def monthly(sharpe, years=10, *, volatility=0.1, seed=0, start="2000-01-31"):
    """Its sample has exactly that yearly Sharpe ratio and volatility."""
    dates = pd.date_range(start, periods=round(12 * years), freq="ME", name="date")
    return _exact(dates, 12, sharpe, volatility, seed)


def daily(sharpe, years=4, *, volatility=0.1, seed=0, start="2000-01-03"):
    dates = pd.bdate_range(start, periods=round(252 * years), name="date")
    return _exact(dates, 252, sharpe, volatility, seed)


def after(record, returns, frequency="ME"):
    dates = pd.date_range(record.index[-1], periods=len(returns) + 1, freq=frequency)
    return pd.Series(returns, dates[1:], dtype=float)


def _exact(dates, periods, sharpe, volatility, seed):
    noise = np.random.default_rng(seed).standard_normal(len(dates))
    scores = (noise - noise.mean()) / noise.std(ddof=1)
    return pd.Series(volatility * (sharpe / periods + scores / periods**0.5), dates, name="fund")
