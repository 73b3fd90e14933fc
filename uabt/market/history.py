"""One ticker's prices, and what is known about where they came from."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class History:
    """``prices`` has sorted, unique dates, and NaN where the source has a row but no price."""

    ticker: str
    prices: "pd.Series[float]"
    origin: str


@dataclass(frozen=True)
class Market:
    """The histories that a command asked for. ``remark`` says how to get another source."""

    histories: Sequence[History]
    source: str
    remark: str = ""

    def frame(self) -> pd.DataFrame:
        """A column per ticker over all their dates."""
        columns = {history.ticker: history.prices for history in self.histories}
        frame = pd.concat(columns, axis=1, sort=True)
        # A frequency that pandas happens to infer would not survive saving.
        return frame.set_axis(pd.DatetimeIndex(frame.index.to_numpy(), name="date"))
