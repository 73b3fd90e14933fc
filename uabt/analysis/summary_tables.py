"""A run's figures by strategy, by year and by cost. None of them needs resampling."""

import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from uabt.analysis import growth, metrics
from uabt.analysis.run_accounts import RunAccounts
from uabt.ledger.account import Account
from uabt.ledger.ledger import Ledger
from uabt.sizing.measures import Entropic

LADDER_BPS = (0.0, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0)
IN_DOLLARS = ("total_pnl", "annual_pnl", "annual_costs", "max_drawdown")
LAST_COLUMNS = ("annual_utility", "doubt")
"""They follow all columns that a program may count by their place."""


def point_metrics(run: RunAccounts, label: str, aversion: float) -> dict[str, float | str]:
    account, utility, periods = run.accounts[label], Entropic(aversion), run.periods
    headline = metrics.headline(account, aversion=aversion, periods=periods)
    control = math.nan
    if run.control is not None:
        control = float(utility(metrics.scaled_to(run.control, account.pnl))) + 0.0
    return {
        **headline,
        **metrics.risk(account, run.dates.to_numpy(), periods),
        **metrics.costs(account, aversion=aversion, periods=periods),
        "utility_day_later": float(utility(run.late[label])),
        "scaled_plug_in_utility": control,
        "edge": headline["utility"] - control,
        "annual_utility": headline["utility"] * periods,
    }


def with_dollars(summary: pd.DataFrame, capital: float | None) -> pd.DataFrame:
    """On constant capital."""
    if capital is None:
        return summary
    return summary.join((summary[list(IN_DOLLARS)] * capital).add_suffix("_dollars"))


def with_account(summary: pd.DataFrame, run: RunAccounts, *, in_dollars: bool) -> pd.DataFrame:
    if in_dollars and run.ledger.terms.compound:
        summary = summary.join(_by_strategy(run, growth.in_dollars))
    elif in_dollars:
        summary = with_dollars(summary, run.ledger.terms.capital)
    return in_order(summary).join(_by_strategy(run, growth.growth))


def _by_strategy(run: RunAccounts, figures: Callable[[Account, Ledger], Any]) -> pd.DataFrame:
    rows = {label: figures(account, run.ledger) for label, account in run.accounts.items()}
    return pd.DataFrame.from_dict(rows, orient="index")


def in_order(summary: pd.DataFrame) -> pd.DataFrame:
    return summary[sorted(summary.columns, key=lambda name: name in LAST_COLUMNS)]


def years(run: RunAccounts, aversion: float) -> pd.DataFrame:
    """An account that compounds also has its ``total_return``, which includes that on cash."""
    utility, rows = Entropic(aversion), []
    numbers, starts = np.unique(run.dates.year, return_index=True)
    for label, account in run.accounts.items():
        daily = np.stack([account.pnl, growth.total_returns(account, run.ledger)])
        for year, (pnl, returns) in zip(numbers, np.split(daily, starts[1:], axis=1), strict=True):
            row = {"strategy": label, "year": int(year), "pnl": pnl.sum(), "utility": utility(pnl)}
            row |= {"sharpe": metrics.sharpe(pnl, run.periods), "days": len(pnl)}
            if account.compounds:
                row |= {"pnl": (1 + pnl).prod() - 1, "total_return": (1 + returns).prod() - 1}
            rows.append(row)
    return pd.DataFrame(rows)


def cost_ladder(run: RunAccounts, aversion: float) -> pd.DataFrame:
    """The run's own trades at other costs. A strategy that watches costs would trade otherwise."""
    utility, periods, rows = Entropic(aversion), run.periods, []
    ladder = sorted({*LADDER_BPS, *(account.cost_bps for account in run.accounts.values())})
    for label, cost in itertools.product(run.accounts, ladder):
        pnl = run.accounts[label].pnl_at(cost)
        rows.append((label, cost, utility(pnl), metrics.sharpe(pnl, periods), pnl.mean() * periods))
    return pd.DataFrame(rows, columns=["strategy", "cost_bps", "utility", "sharpe", "annual_pnl"])
