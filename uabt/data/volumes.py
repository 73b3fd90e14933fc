"""The dollars traded in each of a panel's assets, row by row."""

import numpy as np
import pandas as pd

from uabt.data.calendar import period_of_dates
from uabt.data.currencies import major_unit
from uabt.data.frame import UNNAMED
from uabt.data.history import Market
from uabt.data.panel import Panel
from uabt.numerics.arrays import Array

RECENT = 21
"""The volumes whose mean stands in for one that is blank or zero."""


def of_market(market: Market) -> pd.DataFrame | None:
    """In whole units of the currency, as the capital is."""
    known = {
        h.ticker: h.volumes * major_unit(h)[0] for h in market.histories if h.volumes is not None
    }
    return pd.concat(known, axis=1, sort=True) if known else None


def aligned(volumes: pd.DataFrame, panel: Panel) -> pd.DataFrame:
    """On the panel's dates and tickers. A week or a month has the volumes of all its days."""
    is_lone = list(volumes) == [UNNAMED] and len(panel.tickers) == 1
    places = np.zeros(1, dtype=np.int64) if is_lone else panel.places_of(volumes.columns)
    own = volumes.loc[:, places >= 0].set_axis(np.array(panel.tickers)[places[places >= 0]], axis=1)
    own = own.loc[:, ~own.columns.duplicated()]
    if period_of_dates(panel.dates) != "day":
        days = panel.trade_dates(own.index)
        inside = (days >= panel.dates[0]) & (days <= panel.dates[-1])
        own = own[inside].groupby(panel.dates[panel.dates.searchsorted(days[inside])]).sum()
    own = own.reindex(panel.dates)
    return own.where(own > 0).dropna(axis=1, how="all")


def filled(volumes: pd.DataFrame, panel: Panel) -> Array:
    """From ``aligned`` volumes. Before an asset's first there is no mean, and it is zero."""
    every = volumes.reindex(columns=panel.tickers).to_numpy(dtype=float, copy=True)
    for column in every.T:
        if (blank := np.isnan(column)).any():
            recent = pd.Series(column[~blank]).rolling(RECENT, min_periods=1).mean()
            column[blank] = np.append(0.0, recent)[np.cumsum(~blank)[blank]]
    return np.ascontiguousarray(every)
