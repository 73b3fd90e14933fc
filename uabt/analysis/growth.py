"""An account in dollars: its value, and the rates at which that grew."""

import math

import numpy as np
import pandas as pd

from uabt.analysis.curves import drawdown
from uabt.analysis.run_accounts import RunAccounts
from uabt.ledger.account import Account
from uabt.ledger.ledger import Ledger
from uabt.numerics.arrays import Array

YEAR = pd.Timedelta(days=365.25)


def values(run: RunAccounts, aversion: float) -> pd.DataFrame:
    """Each strategy's value from the opening close on, after that close's flows."""
    ledger = run.ledger
    columns = {label: _value(account, ledger) for label, account in run.accounts.items()}
    return pd.DataFrame(columns, ledger.panel.dates[ledger.start :]) * ledger.terms.capital


def total_returns(account: Account, ledger: Ledger) -> Array:
    """Each day's P&L with the return on cash, for as long as a compounding account lasts."""
    is_open = (account.base[:-1] > 0) & (account.pnl > -1)
    return account.pnl + np.where(is_open, ledger.cash_return, 0.0)


def growth(account: Account, ledger: Ledger) -> dict[str, float | str]:
    """The rates are over the account's life, which a withdrawal may cut short."""
    value, last = _value(account, ledger), int((account.base[:-1] > 0).sum())
    dates = ledger.panel.dates[ledger.start :][: last + 1]
    years_left = ((dates[-1] - dates) / YEAR).to_numpy()
    returns = total_returns(account, ledger)[:last]
    multiple = (1 + returns).prod() if account.compounds else value[-1]
    with np.errstate(divide="ignore", over="ignore"):
        rate = float(np.log(max(multiple, 0.0)) / years_left[0])
        cagr = float(np.expm1(rate))
    fall = -drawdown(account.pnl, account.compounds).min()
    figures: dict[str, float | str] = {
        "cagr": cagr,
        "final_value": value[-1] * ledger.terms.capital,
        "calmar": cagr / fall if fall > 0 else math.nan,
    }
    if not ledger.flows.any():
        return figures
    # What is there at the last close counts as paid out, whatever flow that close has.
    paid_in, left = np.append(value[0], ledger.flows[1:last]), value[last - 1] * (1 + returns[-1])
    is_emptied = value[last] == 0 and left > 0
    last_flow = -left if is_emptied else ledger.flows[last] if value[last] else 0.0
    return figures | {
        "money_weighted_return": _internal_rate(paid_in, years_left[:-1], left, rate),
        "net_flows": (ledger.flows[:last].sum() + last_flow) * ledger.terms.capital,
        "emptied_date": f"{dates[-1]:%Y-%m-%d}" if is_emptied else "",
    }


def in_dollars(account: Account, ledger: Ledger) -> dict[str, float]:
    """Each day's P&L counts at the size that the account had then."""
    dollars = account.base[:-1] * ledger.terms.capital
    pnl, costs = dollars * account.pnl, dollars * (account.gross - account.pnl)
    return {
        "total_pnl_dollars": pnl.sum(),
        "annual_pnl_dollars": pnl.mean() * ledger.periods,
        "annual_costs_dollars": costs.mean() * ledger.periods,
        "max_drawdown_dollars": drawdown(pnl).min(),
    }


def _value(account: Account, ledger: Ledger) -> Array:
    if account.compounds:
        return account.base
    return np.append(1.0, 1 + np.cumsum(account.pnl + ledger.cash_return))


def _internal_rate(amounts: Array, years: Array, final: float, guess: float) -> float:
    """The yearly rate at which ``amounts``, invested for so many ``years``, come to ``final``.

    Deposits between withdrawals can give several. It is the one whose log is nearest the ``guess``.
    """
    from scipy.optimize import brentq

    if not math.isfinite(guess):
        if (amounts >= 0).all():
            return -1.0
        guess = 0.0

    def surplus(rate: float) -> float:
        # Scaled by the largest term, so that nothing overflows.
        scale = max(rate * years[0], 0.0)
        return float(amounts @ np.exp(rate * years - scale) - final * math.exp(-scale))

    for reach in np.geomspace(1e-4, 1e4, 100).tolist():
        for end in (guess - reach, guess + reach):
            if np.sign(surplus(end)) != np.sign(surplus(guess)):
                with np.errstate(over="ignore"):
                    return float(np.expm1(brentq(surplus, guess, end, xtol=1e-14)))
    return math.nan
