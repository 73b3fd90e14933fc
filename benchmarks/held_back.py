"""The pooled sizing on ten panels that played no part in its constants."""

import numpy as np
import pandas as pd

import uabt
from benchmarks import data
from benchmarks.measure import show
from uabt.rules.allocation_labels import EQUAL
from uabt.sizing.portfolio.estimates import Estimator
from uabt.sizing.portfolio.pooled import pooled

POOLED = "pooled-cvar:0.5"
OWN = [EQUAL, "plug-in", "subsample-cvar:0.15", POOLED]
WARM_UP = pd.DateOffset(years=5)


def run() -> None:
    if not data.REAL:
        print("Skipped: UABT_REAL_DATA is not set.")
        return
    print("Gain after risk in % a year, at 10 bp, from five years into each panel:\n")
    halves, long = (
        [f"{k}, second half" for k in (EQUAL, POOLED)],
        ["Long only, min-variance", POOLED],
    )
    show(map(_gains, data.LATER_PANELS), ["Panel", *OWN, *halves, *long])
    print("\nSharpe ratios of the next ten years that lay inside their 90% interval:\n")
    names = [*data.TUNED_PANELS, *data.LATER_PANELS]
    show(filter(None, map(_coverage, names)), ["Panel", "Cases", "Inside, %"])


def _gains(name: str) -> list[str]:
    returns = data.panel(name)
    terms = {"returns": returns, "start": returns.index[0] + WARM_UP, "cost_bps": 10}
    whole = uabt.allocate(strategies=OWN, **terms)
    periods, later = whole.manifest["data"]["periods_per_year"], whole.pnl[len(whole.pnl) // 2 :]
    halves = [periods * uabt.Entropic(3)(later[label].to_numpy()) for label in (EQUAL, POOLED)]
    long = uabt.allocate(
        strategies=["min-variance", POOLED], long_only=True, max_leverage=1, **terms
    )
    gains = [*whole.summary["annual_utility"], *halves, *long.summary["annual_utility"][:2]]
    return [name, *(f"{100 * gain:.2f}" for gain in gains)]


def _coverage(name: str) -> list[str]:
    """Every five years. The interval has the posterior's variance, and that of ten years' luck."""
    returns, inside = data.panel(name), []
    a_year = round(len(returns) / ((returns.index[-1] - returns.index[0]).days / 365.25))
    estimator = Estimator(returns.to_numpy(), np.full(len(returns), a_year))
    for known in range(5 * a_year, len(returns) - 10 * a_year + 1, 5 * a_year):
        estimates = estimator.at(known)
        belief, ahead = pooled(estimates), returns.iloc[known : known + 10 * a_year, estimates.bets]
        error = np.sqrt(belief.covariance.diagonal() + 1 / ahead.count())
        misses = ((ahead.mean() / ahead.std() - belief.mean) / error).dropna()
        inside += list(misses.abs() < 1.645)
    return [name, f"{len(inside)}", f"{100 * np.mean(inside):.0f}"] if inside else []
