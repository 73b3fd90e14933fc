"""One line on each word that a view shows: a column's heading, a strategy's label, or a term."""

from collections.abc import Iterable

from uabt.data.calendar import PERIOD_NAMES
from uabt.report.columns import RUINED, columns_per
from uabt.rules.strategy import AUTO, CALIBRATED, MEASURES, swept_families

WORDS = {
    **{
        column.heading: column.meaning
        for period in PERIOD_NAMES
        for column in columns_per(period).values()
        if column.meaning
    },
    RUINED: "Ruined: it lost all its capital, or as much from a peak.",
    "95% interval": "Where the true figure probably lies.",
    "alpha": "The share of worst models that a cvar strategy sizes for.",
    "Raw Sharpe": "The Sharpe ratio of the bet's own record.",
    "Sharpe alone": "The Sharpe ratio of the bet traded alone, after costs.",
    "Target weight": "Its share of capital at the last rebalance.",
    "Weight today": "That share after the moves since.",
    "Size now": "The multiple of the bet's own weights that is held.",
    "Risk now": "The yearly volatility that the bet has by itself, at that size.",
    "Share of P&L": "The bet's part in the book's profit.",
    "Weight now": "Its share of capital. Below zero is short.",
    "Mean size": "Its mean share of capital, long or short.",
}
STRATEGIES = {
    "flat": "Never trades. It is the score to beat.",
    "plug-in": "Bets as if its estimates were the truth.",
    CALIBRATED: "Bets the share of plug-in that its record supports.",
    "z-score": "Sells a high spread, and buys a low one.",
    "hold": "Holds the basket, at the best strategy's volatility.",
    "as-given": "Your bets as they are, added up.",
    "kept-alone": "The bets that you keep, and no other.",
    "equal": "The same weight in each asset.",
    "equal-risk": "The same risk in each bet, 10% volatility in all.",
    "inverse-volatility": "Less weight in what is more volatile.",
    "min-variance": "The fully invested mix with the least risk.",
}
MODELS = {
    "subsample": "models within sampling error",
    "kalman": "models like the recent fits",
    "bootstrap": "models of resampled returns",
    "refit": "models refitted to simulations",
    "given": "models that you gave",
    "pooled": "models that pool the bets' records",
}
"""Where each distribution's models come from."""
SIGNALS = {
    "long": "holds every asset, at equal risk.",
    "trend": "buys the assets that rose over the last {months} months, and shorts those that fell.",
    "momentum": "buys the last year's winners, and shorts its losers.",
    "reversal": "buys the losers of the last {rows} closes, and shorts the winners.",
    "pairs:distance": "bets that the gap closes between prices that have kept close together.",
    "pairs:cointegration": "bets that the gap closes between cointegrated prices.",
    "pairs:garch": "trades the closest pairs, each as a backtest's kalman-cvar would.",
}


def explain_signal(label: str) -> str:
    """What follows a signal's name.

    >>> explain_signal("reversal:3")
    'buys the losers of the last 3 closes, and shorts the winners.'
    """
    kind, _, span = label.strip().lower().partition(":")
    known = SIGNALS.get(kind if span.isdigit() else label.strip().lower(), "is your own signal.")
    return known.format(months=span or 12, rows=span or 5)


def explain(word: str) -> str:
    """The meaning of a heading or a label, or nothing if it needs or has none.

    >>> explain("kalman-cvar:0.15")
    'Sizes for the worst 15% of models like the recent fits.'
    """
    return WORDS.get(word) or _strategy(word.removesuffix(f" {RUINED}"))


def key(words: Iterable[str]) -> dict[str, str]:
    """The meanings of those words that have one. The levels of a sweep share a line."""
    words = list(words)
    labels = [word.removesuffix(f" {RUINED}") for word in words]
    shared = {
        label: family.replace("-cvar", "-cvar:alpha")
        for family, levels in swept_families(labels).items()
        for label in levels
    }
    names = [shared.get(label, label) for label in labels] + ([RUINED] if labels != words else [])
    return {name: meaning for name in names if (meaning := explain(name))}


def _strategy(label: str) -> str:
    name, _, level = label.partition("@")[0].partition(":")
    distribution, _, measure = name.partition("-")
    if not (name in STRATEGIES or (distribution in MODELS and measure in MEASURES)):
        return ""
    if level == AUTO:
        return "Follows its best level so far, or stays flat."
    if name in STRATEGIES:
        return STRATEGIES[name]
    models = MODELS[distribution]
    if measure == "mixture":
        return f"Sizes for the average of {models}."
    if measure == "entropic":
        return f"Leans toward the worst {models}."
    try:
        return f"Sizes for the worst {100 * float(level):g}% of {models}."
    except ValueError:
        return f"Sizes for the worst share alpha of {models}."
