"""The square-root law: a trade moves the price against itself by the root of its size."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from uabt.data.panel import Panel
from uabt.ledger.costs.cost import Cost, Rates
from uabt.numerics.arrays import Array

YEAR = pd.Timedelta(days=365)
FIRST_VOLATILITY = 0.02
"""A day's volatility at an asset's first close, where no return is known yet: a stock's."""


@dataclass(frozen=True)
class MarketImpact(Cost):
    """A trade of u dollars pays ``scale * volatility * |u| ** 1.5 / sqrt(volume)``."""

    setting = "impact"
    scale: float

    def rates(self, panel: Panel) -> Rates:
        if panel.volumes is None:
            return Rates()
        volumes = np.where(panel.volumes > 0, panel.volumes, np.inf)
        return Rates(impact=self.scale * _volatility(panel) / np.sqrt(volumes))

    def __str__(self) -> str:
        return f"a market impact of {self.scale:g}"


def _volatility(panel: Panel) -> Array:
    """The root mean square of each asset's returns within the year up to each close."""
    closes = panel.frame().where(panel.closes > 0)
    squares = ((closes / closes.ffill().shift() - 1) ** 2).to_numpy()
    is_known = ~np.isnan(squares)
    totals, counts = np.where(is_known, squares, 0.0).cumsum(axis=0), is_known.cumsum(axis=0)
    first = panel.dates.searchsorted(panel.dates - YEAR)
    totals, counts = totals - totals[first], counts - counts[first]
    unknown = np.full_like(totals, FIRST_VOLATILITY**2)
    volatility: Array = np.sqrt(np.divide(totals, counts, out=unknown, where=counts > 0))
    return volatility
