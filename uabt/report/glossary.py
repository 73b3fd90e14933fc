"""One line on each word that a view shows: a column's heading, a strategy's label, or a term."""

from collections.abc import Iterable

from uabt.engine.strategy import AUTO, CALIBRATED, MEASURES, swept_families
from uabt.report.columns import COLUMNS, RUINED

WORDS = {
    **{column.heading: column.meaning for column in COLUMNS.values() if column.meaning},
    RUINED: "Ruined: it lost more than all its capital from a peak.",
    "95% interval": "Where the true figure probably lies.",
    "alpha": "The share of worst models that a cvar strategy sizes for.",
    "Raw Sharpe": "The Sharpe ratio of the bet's own record.",
    "Sharpe alone": "The Sharpe ratio of the bet traded alone, after costs.",
    "Expected Sharpe": "The Sharpe ratio to expect, allowing for luck.",
    "Target weight": "Its share of capital at the last rebalance.",
    "Weight today": "That share after the moves since.",
    "Size now": "The multiple of the bet's own weights that is held.",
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
    "equal": "The same weight in each asset.",
    "equal-risk": "The same risk in each bet, 10% volatility in all.",
    "inverse-volatility": "Less weight in what is more volatile.",
    "min-variance": "The fully invested mix with the least risk.",
}
MODELS = {
    "subsample": "models within sampling error",
    "kalman": "models like the recent fits",
    "bootstrap": "models of resampled days",
    "refit": "models refitted to simulations",
    "given": "models that you gave",
    "pooled": "models that pool the bets' records",
}
"""Where each distribution's models come from."""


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
    names = [shared.get(label, label) for label in labels] + [RUINED] * (labels != words)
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


RUN_TERMS = {
    "Utility": "The sure daily gain that is worth as much as the strategy's risky P&L, under "
    "entropic utility with the run's risk aversion. Staying flat scores 0. Shown in thousandths.",
    "Gain after risk": "The utility over a year: the sure yearly gain that is worth as much.",
    "P&L": "Net of costs unless called gross, as a share of constant capital. It never compounds, "
    "so a drawdown can pass 100%.",
    "p": "How often chance alone would make the best of all the strategies tried look this good "
    "against flat (Hansen's SPA test). Below 0.05 counts as beyond chance.",
    "Scaled plug-in": "The utility of the plug-in, shrunk to the strategy's volatility. The factor "
    "is known only with hindsight.",
    "Edge": "The strategy's utility less the scaled plug-in's: what it adds beyond betting less.",
    "Sharpe, Sortino": "Annual P&L over annual volatility, or over its downside part. "
    "Flat days count.",
    "Hit rate": "The share of days with a position that made money.",
    "Best five days": "Their share of the total P&L, where that is positive.",
    "VaR, CVaR": "The P&L that the worst 5% of days do not exceed, and their mean.",
    "Leverage, turnover": "Dollars held, and dollars traded a year, long and short together, per "
    "dollar of capital.",
    "Capital lost on": "The first day on which the cumulative loss reached the whole capital.",
    "Break-even": "The cost a trade, in basis points, at which the same trades' profit is zero. "
    "The utility break-even is the cost at which their utility is. None: it loses before costs.",
    "One day later": "The utility if every trade came one day later than in this run.",
    "p against benchmark": "The same test as p, with the benchmark in place of flat.",
    "hold": "The pair or basket held throughout, at the best strategy's volatility.",
    "as-given": "Your weights as they are. Those of several bets are added and netted.",
    "z-score": "Sells one unit of the spread when it lies far above its mean over the window, buys "
    "one far below, and closes on the way back.",
    "equal": "Equal weights or, as equal-risk, equal risks at 10% volatility a year in all.",
    "inverse-volatility": "Fully invested, with less in what is more volatile.",
    "min-variance": "Fully invested, with the least variance that the limits allow.",
    "pooled": "Lets the bets learn from each other, so that a lucky record counts for less.",
    "plug-in": "Takes the estimates for the truth.",
    "subsample": "The paper's models: as far from the estimate as a sample's error takes them.",
    "kalman": "Models drawn from a Kalman filter over the daily parameter estimates.",
    "bootstrap": "Models made of a few of the window's own residuals, fat tails and all.",
    "refit": "Models fitted anew to windows simulated from the day's fit.",
    "given-": "Your own models: several forecasts, or one with the standard error of its mean.",
    "calibrated": "Holds the share of the plug-in that its record so far, net of costs, justifies.",
    "mixture": "Pools all the models into one, and so has no aversion to their disagreement.",
    "cvar": "Maximises the mean utility over the worst share, alpha, of the models.",
    "entropic": "Weighs each model the more, the worse the position does under it.",
    "auto": "Follows the level, or flat, that has done best so far. It needs no hindsight.",
}

OF_STRATEGIES = list(RUN_TERMS)[list(RUN_TERMS).index("hold") :]
"""A page explains these only where one of its labels holds them."""

SCAN_TERMS = {
    "Utility": RUN_TERMS["Utility"],
    "Before, After": "The utility on the days before the split, and on the days from it on.",
    "p": "The one-sided p-value of a row's mean daily utility against zero, taken alone.",
    "q": "The least false discovery rate at which the row counts, allowing for all the tests "
    "(Benjamini and Yekutieli). A discovery has a q of at most 0.05. With a split, only rows that "
    "were ahead before it are tested.",
    **{term: RUN_TERMS[term] for term in ("plug-in", "subsample", "cvar", "calibrated")},
}

RELATION_TERMS = {
    "Cointegration p": "How often two unrelated prices would keep this close before the split.",
    "Hedge ratio": "Units of the second ticker against one of the first, fitted before the split.",
    "Half-life": "The days in which a gap from that relation halved, before the split.",
}
