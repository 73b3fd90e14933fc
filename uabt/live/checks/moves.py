"""Moves of a price that look like an unadjusted split or a bad tick."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

SUSPECT_MOVE, USUAL_MOVES, RECENT_ROWS = 0.18, 6, 60
"""A log return that a 5-for-4 split exceeds, if it is also so many of the recent mean moves."""
ALWAYS_SUSPECT = 0.6


@dataclass(frozen=True)
class Move:
    day: pd.Timestamp
    before: float
    after: float


def suspect_moves(prices: "pd.Series[float]", rows: int) -> list[Move]:
    """Among the last so many moves. Each is judged by those before it, so alike on every day."""
    known = prices.iloc[-rows - RECENT_ROWS - 1 :]
    closes = known.to_numpy()
    if len(closes) < 2:
        return []
    # A back-adjusted future has no meaningful return, but one price of zero is only a bad tick.
    is_signed = (closes[:-1] <= 0).sum() > (rows > 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        moves = np.abs(np.diff(closes if is_signed else np.log(closes)))
    earlier = pd.Series(moves).shift().rolling(RECENT_ROWS, min_periods=1).mean()
    usual = USUAL_MOVES * earlier.fillna(0.0).to_numpy()
    most = 3 * usual if is_signed else np.clip(usual, SUSPECT_MOVE, ALWAYS_SUSPECT)
    found = np.flatnonzero(~(moves <= most))
    return [
        Move(known.index[k + 1], closes[k], closes[k + 1])
        for k in found[found >= len(moves) - rows].tolist()
    ]
