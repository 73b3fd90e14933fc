"""What picking the best strategy so far would have earned, with no hindsight."""

import numpy as np
import pandas as pd

from uabt.data.calendar import period_starts
from uabt.sizing.measures import daily_utility

WARM_UP = pd.Timedelta(days=365)
NOTHING = "flat"


def walk_forward(candidates: pd.DataFrame, aversion: float, lag: int) -> pd.DataFrame:
    """Each day's ``pnl``, and the column of ``candidates`` that was ``held`` for it.

    It picks at the close that ends the warm-up, and then at each month's first close, by the
    utility up to that close. Flat is a candidate, and wins a tie. A switch costs nothing.
    """
    dates = candidates.index
    pnl = np.column_stack([np.zeros(len(dates)), candidates.to_numpy(dtype=float)])
    records = daily_utility(pnl, aversion).cumsum(axis=0)
    held = np.zeros(len(dates), dtype=int)
    if (first := int(dates.searchsorted(dates[0] + WARM_UP))) < len(dates):
        for row in period_starts(dates, "monthly", first):
            held[row + 1 + lag :] = records[row].argmax()
    names = [NOTHING, *candidates.columns]
    earned = pnl[np.arange(len(dates)), held]
    return pd.DataFrame({"pnl": earned, "held": [names[place] for place in held]}, dates)
