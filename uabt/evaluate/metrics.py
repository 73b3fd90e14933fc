"""Point metrics of daily P&L, which adds up on constant capital and never compounds."""

import numpy as np

from uabt.core.arrays import Array
from uabt.core.measures import Entropic


def drawdown(pnl: Array) -> Array:
    """How far the cumulative P&L lies below its peak, which starts at zero. Days run last."""
    total = np.cumsum(pnl, axis=-1)
    below: Array = total - np.maximum(np.maximum.accumulate(total, axis=-1), 0.0)
    return below


def metrics(pnl: Array, positions: Array, *, aversion: float, periods: int) -> dict[str, float]:
    """One strategy's row of the summary."""
    deviation = float(pnl.std(ddof=1)) if len(pnl) > 1 else np.nan
    return {
        "utility": float(Entropic(aversion)(pnl)),
        "sharpe": pnl.mean() / deviation * np.sqrt(periods) if deviation > 0 else np.nan,
        "annual_pnl": pnl.mean() * periods,
        "annual_volatility": deviation * np.sqrt(periods),
        "max_drawdown": drawdown(pnl).min(),
        "days": len(pnl),
        "days_held": int(np.count_nonzero(positions)),
        "turnover": np.abs(np.diff(positions, prepend=0.0)).mean() * periods,
    }
