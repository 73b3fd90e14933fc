"""P&L over time. On constant capital it adds up, and in an account it may ``compound``."""

import math

import numpy as np
import pandas as pd

from uabt.numerics.arrays import Array, spells


def cumulative(pnl: Array, compound: bool = False) -> Array:
    return np.cumprod(1 + pnl) - 1 if compound else np.cumsum(pnl)


def drawdown(pnl: Array, compound: bool = False) -> Array:
    """How far the cumulative P&L lies below its peak, as a share of that peak if it compounds."""
    total = np.cumprod(1 + pnl) if compound else np.cumsum(pnl)
    peak = np.maximum(np.maximum.accumulate(total), 1.0 if compound else 0.0)
    below: Array = total / peak - 1 if compound else total - peak
    return below


def worst_drawdowns(pnl: pd.Series, count: int, compound: bool) -> pd.DataFrame:
    """The deepest drawdowns. One that lasts to the end has no date of recovery."""
    below = drawdown(np.asarray(pnl), compound)
    dates = [*pnl.index.astype(str), ""]
    rows = [
        (
            dates[start],
            dates[start + below[start:stop].argmin()],
            dates[stop],
            below[start:stop].min(),
            stop - start,
        )
        for start, stop in zip(*spells(below < 0), strict=True)
    ]
    table = pd.DataFrame(rows, columns=["start", "trough", "recovered", "depth", "days"])
    return table.sort_values("depth").head(count)


def monthly_pnl(pnl: pd.Series, compound: bool) -> pd.DataFrame:
    """A row per year, and a column per month from 1 to 12."""
    dates = pd.DatetimeIndex(pnl.index)
    months = [dates.year, dates.month]
    totals = (1 + pnl).groupby(months).prod() - 1 if compound else pnl.groupby(months).sum()
    return totals.unstack().reindex(columns=range(1, 13))


def rolling_volatility(pnl: pd.Series, periods: float) -> pd.Series:
    """Over the trailing year."""
    return pnl.rolling(math.ceil(periods)).std() * math.sqrt(periods)


def rolling_sharpe(pnl: pd.Series, periods: float) -> pd.Series:
    """Over the trailing year, and undefined for a year without a trade."""
    year = math.ceil(periods)
    traded = pnl.ne(0).rolling(year).sum() > 0
    return (pnl.rolling(year).mean() * periods / rolling_volatility(pnl, periods)).where(traded)
