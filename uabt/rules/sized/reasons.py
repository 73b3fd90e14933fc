"""Why a strategy holds nothing on a run's last day, in words."""

import math

from uabt.rules.sized.self_calibration import AUTO_WARM_UP
from uabt.rules.sized.strategy_set import StrategySet
from uabt.rules.strategy import CALIBRATED, FLAT, Z_SCORE, Strategy


def why_flat(strategy_set: StrategySet, strategy: Strategy) -> str:
    fits = strategy_set.sizer.fits[strategy_set.sizer.burn_in :]
    day = len(fits) - 1 - strategy_set.basket.ledger.terms.lag
    if strategy.name == FLAT:
        return "It never trades."
    if day < 0:
        return "No decision is as old as the lag yet."
    if strategy.name == Z_SCORE:
        if math.isnan(score := strategy_set.z_score.scores[day]):
            return "The prices are stale, or the spread is no more than their rounding."
        entry = strategy_set.z_score.entry
        return f"The spread's z-score is {score:+.2f}, and it opens beyond {entry:g}."
    if not fits.usable[day]:
        return f"The forecast is not usable: its status is {fits.status_labels[day]}."
    if candidates := strategy_set.candidates(strategy):
        chosen = candidates[strategy_set.choices(strategy)[day]]
        if day < AUTO_WARM_UP:
            period = strategy_set.basket.ledger.period
            return f"It watches {AUTO_WARM_UP} {period}s before it trades, and has seen {day}."
        if chosen.name == FLAT:
            return "No level has done better than staying flat so far."
        return f"It follows {chosen.label}. {why_flat(strategy_set, chosen)}"
    if strategy.name == CALIBRATED and not strategy_set.trust(strategy)[day]:
        return "The plug-in's record so far, net of costs, has not earned any trust."
    if strategy_set.sizer.watches_costs:
        return "No expected gain is large enough to pay for the trade."
    if strategy.measure == "cvar":
        return f"The worst {strategy.level:.0%} of its models expect no gain, long or short."
    return "The forecast expects no gain, long or short."
