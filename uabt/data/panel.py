"""The closes of any number of assets on one calendar."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from uabt.data.audit import RETURNS_HINT, looks_like_returns
from uabt.data.months import at_month_closes
from uabt.errors import UabtError, listing
from uabt.numerics.arrays import Array, Integers, Mask


@dataclass(frozen=True)
class Panel:
    """``closes`` is ``[rows, assets]``, with NaN where an asset has no price.

    ``members`` says where a position may be opened, if not everywhere. With ``zero_returns``,
    a price that stands still is no sign of a halt. ``volumes`` are the dollars traded on each row,
    and zero while none is known.
    """

    dates: pd.DatetimeIndex
    tickers: list[str]
    closes: Array
    members: Mask | None = None
    zero_returns: bool = False
    volumes: Array | None = None

    @classmethod
    def of(cls, prices: pd.DataFrame) -> Self:
        closes = np.require(prices.to_numpy(dtype=float), requirements=["C", "W"])
        return cls(pd.DatetimeIndex(prices.index, name="date"), list(prices.columns), closes)

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.closes, self.dates, self.tickers, copy=False)

    def within(self, universe: pd.DataFrame) -> Self:
        """This panel with a universe, each of whose rows holds until the next."""
        listed = np.zeros((len(universe) + 1, len(self.tickers)), dtype=bool)
        places = self.places_of(universe.columns)
        listed[1:, places[places >= 0]] = universe.to_numpy()[:, places >= 0]
        known = self.trade_dates(universe.index).searchsorted(self.dates, side="right")
        return replace(self, members=listed[known])

    def trade_dates(self, dates: pd.Index) -> pd.DatetimeIndex:
        """The first day on which each row of a table can be traded, if there is a close then."""
        return at_month_closes(pd.DatetimeIndex(dates), self.dates)

    def require_no_returns(self, assets: Sequence[int]) -> None:
        """Refuses closes that scatter around zero, if half of the ``assets`` have such."""
        signed = np.count_nonzero(self.closes < 0, axis=0)
        columns = {self.tickers[k]: self.closes[:, k] for k in assets if signed[k]}
        names = [name for name, own in columns.items() if looks_like_returns(own[~np.isnan(own)])]
        if 2 * len(names) >= len(assets):
            raise UabtError(
                f"The values of {listing(names, 3)} look like returns, not prices.", RETURNS_HINT
            )

    def places_of(self, names: pd.Index) -> Integers:
        """Each name's column, whatever its case where no ticker matches exactly, or else -1."""
        exact = {ticker: place for place, ticker in enumerate(self.tickers)}
        folded = {ticker.casefold(): place for ticker, place in exact.items()}
        places = [exact.get(name, folded.get(name.casefold(), -1)) for name in map(str, names)]
        return np.array(places, dtype=np.int64)
