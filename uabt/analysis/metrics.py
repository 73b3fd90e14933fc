"""Point metrics of one strategy. Flat days count, and what is undefined is NaN."""

import math

import numpy as np
from numpy.typing import NDArray

from uabt.analysis.curves import cumulative, drawdown
from uabt.ledger.account import BASIS_POINT, Account
from uabt.numerics.arrays import Array, spells
from uabt.sizing.measures import CVaR, Entropic

TAIL = 0.05
"""The share of worst days behind VaR and CVaR."""


def sharpe(pnl: Array, periods: float) -> float:
    return _ratio(pnl.mean() * math.sqrt(periods), _deviation(pnl))


def scaled_to(control: Array, pnl: Array) -> Array:
    """``control`` at the volatility of ``pnl``. Costs grow with size, so its net P&L scales too."""
    deviation = control.std()
    return control * (pnl.std() / deviation if deviation > 0 else 0.0)


def of_pnl(pnl: Array, *, aversion: float, periods: float, compound: bool) -> dict[str, float]:
    """The columns of the headline that need no account of the trades."""
    return {
        "utility": float(Entropic(aversion)(pnl)),
        "sharpe": sharpe(pnl, periods),
        "annual_pnl": pnl.mean() * periods,
        "annual_volatility": _deviation(pnl) * math.sqrt(periods),
        "max_drawdown": drawdown(pnl, compound).min(),
        "days": len(pnl),
    }


def headline(account: Account, *, aversion: float, periods: float) -> dict[str, float]:
    """The first columns of a summary."""
    return {
        **of_pnl(account.pnl, aversion=aversion, periods=periods, compound=account.compounds),
        "days_held": int(account.held.sum()),
        "turnover": account.traded.mean() * periods,
    }


def risk(account: Account, days: NDArray[np.datetime64], periods: float) -> dict[str, float | str]:
    pnl, held = account.pnl, account.held
    ranked, total = np.sort(pnl), cumulative(pnl, account.compounds)
    starts, stops = spells(drawdown(pnl, account.compounds) < 0)
    centred, deviation = pnl - pnl.mean(), pnl.std()
    ruined = days[(pnl if account.compounds else total) <= -1]
    return {
        "total_pnl": total[-1],
        "sortino": _ratio(
            pnl.mean() * math.sqrt(periods), np.sqrt((np.minimum(pnl, 0) ** 2).mean())
        ),
        "drawdown_days": int((stops - starts).max(initial=0)),
        "value_at_risk": ranked[math.ceil(TAIL * len(pnl)) - 1],
        "cvar": float(CVaR(TAIL)(ranked)),
        "worst_day": ranked[0],
        "best_day": ranked[-1],
        "skew": _ratio((centred * centred * centred).mean(), deviation**3),
        "excess_kurtosis": _ratio(((centred * centred) ** 2).mean(), deviation**4) - 3,
        "hit_rate": _ratio((pnl[held] > 0).sum(), held.sum()),
        "best_five_share": _ratio(ranked[-5:].sum(), pnl.sum()),
        "mean_leverage": account.leverage.mean(),
        "max_leverage": account.leverage.max(),
        "days_capped": int(account.capped.sum()),
        "ruin_date": str(ruined[0].astype("datetime64[D]")) if len(ruined) else "",
    }


def costs(account: Account, *, aversion: float, periods: float) -> dict[str, float]:
    """The result before costs, and the costs per leg at which the same trades stop paying.

    What loses even at no cost has no break-even.
    """
    profit = account.pnl_at(0).sum()
    return {
        "gross_utility": float(Entropic(aversion)(account.gross)),
        "gross_sharpe": sharpe(account.gross, periods),
        "gross_annual_pnl": account.gross.mean() * periods,
        "annual_costs": (account.gross - account.pnl).mean() * periods,
        "break_even_bps": _ratio(profit, account.traded.sum() * BASIS_POINT if profit > 0 else 0),
        "utility_break_even_bps": _utility_break_even(account, aversion),
    }


def _utility_break_even(account: Account, aversion: float) -> float:
    utility = Entropic(aversion)
    if not account.traded.any() or utility(account.pnl_at(0)) <= 0:
        return math.nan
    # Utility is concave in the cost and below the mean, so Newton's steps come down from the
    # mean's break-even to the root, and never pass it.
    cost = float(account.pnl_at(0).sum() / account.traded.sum()) / BASIS_POINT
    for _ in range(100):
        pnl = account.pnl_at(cost)
        weights = np.exp(-aversion * (pnl - pnl.min()))
        move = float(utility(pnl) / np.average(account.traded, weights=weights)) / BASIS_POINT
        cost += move
        if abs(move) < 1e-9 * cost:
            break
    return cost


def _deviation(pnl: Array) -> float:
    return float(pnl.std(ddof=1)) if len(pnl) > 1 else math.nan


def _ratio(top: float, bottom: float) -> float:
    return float(top / bottom) if bottom > 0 else math.nan
