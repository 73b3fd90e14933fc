"""The labels of the strategies that size many bets."""

from collections.abc import Sequence

from uabt.rules.strategy import AS_GIVEN, FLAT, GIVEN, MEASURES, PLUG_IN

EQUAL, INVERSE_VOLATILITY, MIN_VARIANCE = "equal", "inverse-volatility", "min-variance"
EQUAL_RISK, KEPT_ALONE = "equal-risk", "kept-alone"

OF_ASSETS = (FLAT, EQUAL, INVERSE_VOLATILITY, MIN_VARIANCE)
OF_BOOKS = (FLAT, AS_GIVEN, EQUAL_RISK)

DEFAULT_ALPHAS = {"subsample": 0.15, "pooled": 0.5, GIVEN: 0.5}
"""By distribution. A pooled belief has shrunk its means already, and so needs less caution."""
SIZED_NAMES = (PLUG_IN, *(f"{d}-{measure}" for d in DEFAULT_ALPHAS for measure in MEASURES))
SIZED_BY_DEFAULT = (PLUG_IN, "subsample-cvar", "pooled-mixture", "pooled-cvar")
GIVEN_BY_DEFAULT = (PLUG_IN, *(f"{GIVEN}-{measure}" for measure in MEASURES))

PERCENTAGES = 20.0
"""Dollars held per dollar of capital, above which weights were more likely meant as percent."""


RECOMMENDED = ("given-cvar:0.5", "pooled-cvar:0.5")


def default_choice(labels: Sequence[str], *, is_one_bet: bool) -> str:
    """Of the strategies that a user asked for, the one to recommend before any result is seen."""
    preferred = [AS_GIVEN, *RECOMMENDED] if is_one_bet else RECOMMENDED
    ranked = [*(label for label in preferred if label in labels), *labels]
    return next((label for label in ranked if label != FLAT), FLAT)
