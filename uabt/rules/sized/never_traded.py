"""Why a strategy held nothing in a whole run, and the edge that it would have needed."""

import math
from collections import Counter

import numpy as np

from uabt.errors import counted, listing
from uabt.ledger.account import BASIS_POINT
from uabt.rules.sized.self_calibration import (
    AUTO_WARM_UP,
    CALIBRATED_ALPHA,
    evidence,
    utility_so_far,
)
from uabt.rules.sized.strategy_set import StrategySet
from uabt.rules.strategy import CALIBRATED, FLAT, GIVEN, PLUG_IN, Z_SCORE, Strategy
from uabt.sizing.gaussian import kappa


def never_traded(strategy_set: StrategySet) -> dict[str, str]:
    idle = [
        s
        for s in strategy_set.strategies
        if s.name != FLAT and not strategy_set.account(s).held.any()
    ]
    return {strategy.label: _why(strategy_set, strategy) for strategy in idle}


def _why(strategy_set: StrategySet, strategy: Strategy) -> str:
    ledger, fits = strategy_set.basket.ledger, strategy_set.sizer.fits[strategy_set.sizer.burn_in :]
    lag, days = ledger.terms.lag, len(ledger.dates)
    if lag >= days:
        return (
            f"Its trades come {counted(lag, ledger.period)} late, and the run has only "
            f"{counted(days, ledger.period)}."
        )
    if len(wanted := np.flatnonzero(strategy_set.decisions(strategy))):
        return (
            f"It first wanted a position for {ledger.dates[wanted[0]]:%Y-%m-%d}, and with a lag "
            f"of {counted(lag, ledger.period)} that trade falls after the run's end."
        )
    if strategy.name == Z_SCORE:
        return _of_z_score(strategy_set)
    if not fits.usable.any():
        statuses = Counter(fits.status_labels).most_common()
        found = listing(f"{status} on {counted(n, ledger.period)}" for status, n in statuses)
        return f"No {ledger.period} had a forecast that could be traded. Their status was {found}."
    if not fits.mean[fits.usable].any():
        return "Every forecast had a mean of zero, so there was no gain to trade for."
    if strategy_set.candidates(strategy):
        return _of_auto(strategy_set, strategy)
    return (
        _of_calibrated(strategy_set, strategy)
        if strategy.name == CALIBRATED
        else _of_edge(strategy_set, strategy)
    )


def _of_z_score(strategy_set: StrategySet) -> str:
    scores = np.abs(strategy_set.z_score.scores)
    if np.isnan(scores).all():
        return "On every date the prices were stale, or the spread was no more than their rounding."
    return (
        f"It opens once the spread lies over {strategy_set.z_score.entry:g} deviations "
        "from its mean, "
        f"and the furthest that the spread went was {np.nanmax(scores):.2f}."
    )


def _of_auto(strategy_set: StrategySet, strategy: Strategy) -> str:
    ledger = strategy_set.basket.ledger
    if (days := len(ledger.dates)) <= AUTO_WARM_UP:
        watch = counted(AUTO_WARM_UP, ledger.period)
        return f"It watches {watch} before it trades, and the run has only {days}."
    levels = strategy_set.candidates(strategy)[1:]
    if not (traders := [level for level in levels if strategy_set.account(level).held.any()]):
        why = _why(strategy_set, levels[-1])
        return f"None of its levels traded, not even {levels[-1].label}. " + why
    if strategy_set.choices(strategy).any():
        return "The levels that it followed held nothing while it followed them."
    records = [strategy_set.account(level).pnl for level in traders]
    totals = utility_so_far(records, aversion=strategy_set.sizer.risk_aversion)[AUTO_WARM_UP:].max(
        axis=0
    )
    return (
        f"It needed a level whose gain after risk and costs was above zero so far. After its "
        f"first {AUTO_WARM_UP} {ledger.period}s, the best that any had to show was "
        f"{totals.max():+.2%} of capital, by {traders[totals.argmax()].label}."
    )


def _of_calibrated(strategy_set: StrategySet, strategy: Strategy) -> str:
    plug_in = strategy_set.account(Strategy(PLUG_IN))
    if not plug_in.held.any():
        return (
            f"It follows the plug-in, which never traded. {_why(strategy_set, Strategy(PLUG_IN))}"
        )
    if strategy_set.trust(strategy).any():
        return "The plug-in held nothing while its record had earned some trust."
    needed = kappa(strategy.level if isinstance(strategy.level, float) else CALIBRATED_ALPHA)
    if math.isinf(needed):
        return "At an alpha of 0 it assumes the worst, and no record of the plug-in is good enough."
    if np.isnan(record := evidence(plug_in.pnl)).all():
        return "The plug-in had no record yet by the run's last decision."
    return (
        f"It needed the plug-in's profit so far, net of costs, to be {needed:.2f} standard errors "
        f"above zero. At its best that profit stood at {np.nanmax(record):+.2f}."
    )


def _of_edge(strategy_set: StrategySet, strategy: Strategy) -> str:
    """The best forecast of the run, against what the strategy asked of it on that day."""
    sizer, ledger = strategy_set.sizer, strategy_set.basket.ledger
    fits, costs = sizer.fits[sizer.burn_in :], np.abs(sizer.shifts).max(axis=0)
    means, deviations = np.abs(fits.mean), np.sqrt(fits.variance)
    errors = sizer.opinions.error if sizer.opinions and strategy.distribution == GIVEN else None
    is_wary = strategy.measure == "cvar" and strategy.level != 1
    if not is_wary and sizer.watches_costs:
        yardstick = costs
    else:
        yardstick = deviations if errors is None else errors
    ratios = np.divide(means, yardstick, out=np.zeros_like(means), where=yardstick > 0)
    day = int(np.where(fits.usable, ratios, -1.0).argmax())
    hurdle, cost = sizer.hurdle(strategy, day), float(costs[day])
    if math.isinf(hurdle):
        return "At an alpha of 0 it assumes the worst mean, and a Gaussian error has no worst."

    def size(mean: float) -> str:
        return (
            f"{mean:.3g} a share"
            if strategy_set.basket.in_shares
            else f"{mean / BASIS_POINT:,.3g} bp"
        )

    def edge(mean: float) -> str:
        sharpe = mean / deviations[day]
        return f"{size(mean)} (a yearly Sharpe ratio of {sharpe * math.sqrt(ledger.periods):.2f})"

    if not is_wary:
        cause = "No forecast paid for its trade" if cost else "Its models never expected a gain"
    elif errors is not None and isinstance(strategy.level, float) and errors[day]:
        cause = f"No forecast lay {kappa(strategy.level):.2f} standard errors from zero"
    elif isinstance(strategy.level, float) and strategy.level:
        cause = f"The worst {100 * strategy.level:g}% of its models never expected a gain"
    else:
        cause = "The worst of its models never expected a gain"
    if cost and is_wary:
        cause += " after costs"
    paid = f", of which {size(cost)} was the cost of the trade" if cost and is_wary else ""
    return (
        f"{cause}. The best forecast, for {ledger.dates[day]:%Y-%m-%d}, was a move of "
        f"{edge(means[day])}, and it needed {edge(hurdle + cost)}{paid}."
    )
