"""A run's figures by strategy, by year and by cost. None of them needs resampling."""

import itertools
import math

import numpy as np
import pandas as pd

from uabt.analysis import metrics
from uabt.analysis.run_accounts import RunAccounts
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
    if capital is None:
        return summary
    return summary.join((summary[list(IN_DOLLARS)] * capital).add_suffix("_dollars"))


def in_order(summary: pd.DataFrame) -> pd.DataFrame:
    return summary[sorted(summary.columns, key=lambda name: name in LAST_COLUMNS)]


def years(run: RunAccounts, aversion: float) -> pd.DataFrame:
    utility = Entropic(aversion)
    numbers, starts = np.unique(run.dates.year, return_index=True)
    rows = [
        (label, int(year), pnl.sum(), utility(pnl), metrics.sharpe(pnl, run.periods), len(pnl))
        for label, account in run.accounts.items()
        for year, pnl in zip(numbers, np.split(account.pnl, starts[1:]), strict=True)
    ]
    return pd.DataFrame(rows, columns=["strategy", "year", "pnl", "utility", "sharpe", "days"])


def cost_ladder(run: RunAccounts, aversion: float) -> pd.DataFrame:
    """The run's own trades at other costs. A strategy that watches costs would trade otherwise."""
    utility, periods, rows = Entropic(aversion), run.periods, []
    ladder = sorted({*LADDER_BPS, *(account.cost_bps for account in run.accounts.values())})
    for label, cost in itertools.product(run.accounts, ladder):
        pnl = run.accounts[label].pnl_at(cost)
        rows.append((label, cost, utility(pnl), metrics.sharpe(pnl, periods), pnl.mean() * periods))
    return pd.DataFrame(rows, columns=["strategy", "cost_bps", "utility", "sharpe", "annual_pnl"])
