"""Rules that size by P&L already realised, and by nothing later."""

from collections.abc import Sequence

import numpy as np

from uabt.core.arrays import Array, Integers
from uabt.core.measures import daily_utility
from uabt.engine.ledger import known_total

AUTO_WARM_UP = 252
"""The days that level ``auto`` watches before it trades."""


def best_so_far(candidates: Sequence[Array], *, aversion: float) -> Integers:
    """For each decision, the candidate whose net P&L has had the best utility.

    The candidates run from the most cautious, which also takes ties and the warm-up.
    """
    record = known_total(daily_utility(np.column_stack(candidates), aversion))
    record[:AUTO_WARM_UP] = 0.0
    chosen: Integers = record.argmax(axis=1)
    return chosen
