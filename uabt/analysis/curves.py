"""P&L over time. It adds up on constant capital, and never compounds."""

import math

import numpy as np
import pandas as pd

from uabt.numerics.arrays import Array, spells


def drawdown(pnl: Array) -> Array:
    """How far the cumulative P&L lies below its peak, which starts at zero."""
    total = np.cumsum(pnl)
    below: Array = total - np.maximum(np.maximum.accumulate(total), 0.0)
    return below


def worst_drawdowns(pnl: pd.Series, count: int) -> pd.DataFrame:
    """The deepest drawdowns. One that lasts to the end has no date of recovery."""
    below = drawdown(np.asarray(pnl))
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


def monthly_pnl(pnl: pd.Series) -> pd.DataFrame:
    """A row per year, and a column per month from 1 to 12."""
    dates = pd.DatetimeIndex(pnl.index)
    return pnl.groupby([dates.year, dates.month]).sum().unstack().reindex(columns=range(1, 13))


def rolling_volatility(pnl: pd.Series, periods: float) -> pd.Series:
    """Over the trailing year."""
    return pnl.rolling(math.ceil(periods)).std() * math.sqrt(periods)


def rolling_sharpe(pnl: pd.Series, periods: float) -> pd.Series:
    """Over the trailing year, and undefined for a year without a trade."""
    year = math.ceil(periods)
    traded = pnl.ne(0).rolling(year).sum() > 0
    return (pnl.rolling(year).mean() * periods / rolling_volatility(pnl, periods)).where(traded)
