"""Rules that size by P&L already realised, and by nothing later."""

from collections.abc import Sequence

import numpy as np

from uabt.ledger.ledger import known_total
from uabt.numerics.arrays import Array, Integers
from uabt.sizing.gaussian import kappa
from uabt.sizing.measures import daily_utility

AUTO_WARM_UP = 252
"""The days that level ``auto`` watches before it trades."""

CALIBRATED_ALPHA = 0.5
PRIOR = 5.0
"""Keeps the first days' trust small. It weighs as much as a few years of ordinary bets."""


def trust(plug_in_pnl: Array, *, alpha: float, aversion: float) -> Array:
    """For each decision, the share of the plug-in that its own record justifies.

    To second order the best share has been ``sum(g) / sum(g**2)``. This takes the CVaR of that
    estimate over its standard error, as the paper's rule does for a forecast mean.
    """
    gains = aversion * plug_in_pnl
    total, squares = known_total(gains), known_total(gains * gains)
    if alpha == 0:
        return np.zeros_like(gains)
    share: Array = np.clip((total - kappa(alpha) * np.sqrt(squares)) / (squares + PRIOR), 0, 1)
    return share


def evidence(pnl: Array) -> Array:
    """For each decision, the profit so far in standard errors. Trust begins above kappa of them."""
    errors = np.sqrt(known_total(pnl * pnl))
    return np.divide(known_total(pnl), errors, out=np.full_like(pnl, np.nan), where=errors > 0)


def utility_so_far(candidates: Sequence[Array], *, aversion: float) -> Array:
    """``[decisions, candidates]``: the sum of the daily utilities known by then."""
    return known_total(daily_utility(np.column_stack(candidates), aversion))


def best_so_far(
    candidates: Sequence[Array], *, aversion: float, warm_up: int = AUTO_WARM_UP
) -> Integers:
    """For each decision, the candidate whose net P&L has had the best utility.

    The candidates run from the most cautious, which also takes ties and the warm-up.
    """
    record = utility_so_far(candidates, aversion=aversion)
    record[:warm_up] = 0.0
    chosen: Integers = record.argmax(axis=1)
    return chosen
