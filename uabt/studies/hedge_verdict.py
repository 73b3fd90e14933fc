"""Does the most averse hedge beat the plug-in's? It is named before any result is seen."""

import itertools
import math
from typing import Any

import pandas as pd

from uabt.messages import say
from uabt.rules.strategy import PLUG_IN
from uabt.studies.hedge_scores import FEWEST_MODELS

TEST_SETS = ("day", "wide")
SCORES = ("mean", "dispersion")


def most_averse(summary: pd.DataFrame) -> dict[str, dict[Any, Any]]:
    """The row of the hedge with the least alpha and size, in each test set."""
    averse = summary[summary["size"].notna()].groupby("test_set", sort=False).head(1)
    return {row["test_set"]: row for row in averse.to_dict("records")}


def changes(summary: pd.DataFrame, models: int) -> dict[tuple[str, str], float] | None:
    """Its changes from the plug-in by test set and score, or None if too few models can tell.

    A change within two standard errors counts as zero.
    """
    rows, found = most_averse(summary), {}
    for test_set, score in itertools.product(TEST_SETS, SCORES):
        value, error = (rows[test_set][f"{score}_change{end}"] for end in ("", "_error"))
        if models < FEWEST_MODELS or not math.isfinite(value + error):
            return None
        found[test_set, score] = value if abs(value) > 2 * error else 0.0
    return found


def verdict(summary: pd.DataFrame, models: int) -> str:
    own = summary[summary["test_set"] == PLUG_IN].set_index("strategy")["mean"]
    opening = (
        f"Under its own model the plug-in hedge leaves a risk of {own[PLUG_IN]:.3%} of the share "
        f"price, against {own['delta']:.3%} for delta."
    )
    hedge, found = most_averse(summary)["wide"], changes(summary, models)
    if found is None:
        return (
            f"{opening} There are too few models to tell whether {hedge['strategy']} does better "
            f"under others: a standard error needs at least {FEWEST_MODELS} that differ, and "
            + say("{models} is {}.", models)
        )
    mean, dispersion = (
        " and ".join(f"{_in_words(found[name, score])} under {name}" for name in TEST_SETS)
        for score in SCORES
    )
    holds = all(change < 0 for change in found.values())
    return (
        f"{opening} With {hedge['strategy']} at size {hedge['size']:g}, dispersion is "
        f"{dispersion}; the mean is {mean}. The paper's claim that both are lower "
        f"{'holds here' if holds else 'does not hold in full'}."
    )


def _in_words(change: float) -> str:
    return f"{abs(change):.1%} {'lower' if change < 0 else 'higher'}" if change else "within noise"
