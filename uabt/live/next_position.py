"""What to hold next."""

import datetime as dt
from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True, eq=False)
class Signal:
    """The positions to carry from the close of ``as_of`` to the next, by strategy.

    ``orders`` has a row per strategy and ticker: its ``price``, the target in ``dollars`` and
    ``shares``, and ``order_shares``, which takes the ``held_shares`` there. ``reasons`` says why
    each flat strategy is flat. ``age_days`` counts the days since ``as_of``, and ``origin`` says
    where the prices came from.
    """

    as_of: dt.date
    age_days: int
    capital: float
    positions: "pd.Series[float]"
    orders: pd.DataFrame
    reasons: dict[str, str]
    origin: str
    warnings: list[str]
