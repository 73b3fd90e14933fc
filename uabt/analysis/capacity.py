"""How much money a strategy can take, before its own trades have moved the prices too far."""

import math
from collections.abc import Callable
from functools import cache, partial

import pandas as pd

from uabt.analysis.metrics import sharpe
from uabt.analysis.run_accounts import RunAccounts
from uabt.runtime import Runtime
from uabt.sizing.measures import Entropic

CAPITALS = [10.0**power for power in range(4, 12)]
BEYOND = [1e12, 1e13, 1e14, 1e15]
TOLERANCE, MOST_STEPS = 1e-3, 12


def capacity(
    run: RunAccounts, aversion: float, runtime: Runtime
) -> tuple[pd.DataFrame, dict[str, float]]:
    """The same decisions at other opening capitals, and where half of each gain after risk is gone.

    Only a strategy that gains with no impact has such a half.
    """
    capitals, rows, halves = sorted({*CAPITALS, run.ledger.terms.capital}), [], {}
    for label in run.trials:
        figures = cache(partial(_figures, run, label, aversion))
        runtime.map("Measuring capacity", figures, [0.0, *capitals])
        rows += [{"strategy": label, "capital": size, **figures(size)} for size in capitals]
        if half := _half_gone(figures):
            halves[label] = half
    return pd.DataFrame(rows), halves


def _figures(run: RunAccounts, label: str, aversion: float, capital: float) -> dict[str, float]:
    account, periods = run.accounts[label], run.periods
    if capital != run.ledger.terms.capital and account.held.any():
        account = run.ledger.run(run.targets[label], capital=capital)
    utility = float(Entropic(aversion)(account.pnl))
    return {
        "annual_utility": utility * periods,
        "utility": utility,
        "sharpe": sharpe(account.pnl, periods),
        "annual_pnl": account.pnl.mean() * periods,
    }


def _half_gone(figures: Callable[[float], dict[str, float]]) -> float | None:
    """The gain falls almost in a line with the root of the capital, so a few secants find it."""
    if (whole := figures(0.0)["utility"]) <= 0:
        return None

    def excess(capital: float) -> float:
        return figures(capital)["utility"] / whole - 0.5

    ladder = [0.0, *CAPITALS, *BEYOND]
    rung = next((k for k, capital in enumerate(ladder) if excess(capital) < 0), None)
    if rung is None:
        return None
    low, high = ladder[rung - 1 : rung + 1]
    for _ in range(MOST_STEPS):
        share = min(max(excess(low) / (excess(low) - excess(high)), 0.02), 0.98)
        middle = (math.sqrt(low) + share * (math.sqrt(high) - math.sqrt(low))) ** 2
        if abs(excess(middle)) < TOLERANCE:
            break
        low, high = (middle, high) if excess(middle) > 0 else (low, middle)
    return middle
