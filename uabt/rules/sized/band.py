"""Cost-aware positions: the cost of leaving the current holding enters the objective.

Both measures pass a sure cost straight through, and the cost is linear in the position on each
side of each leg's holding. On each piece it therefore acts as a shift of every model's mean. The
four shifted optima need no knowledge of the holding, and between them lies the no-trade band.
"""

import numpy as np

from uabt.numerics.arrays import Array
from uabt.numerics.jit import kernel
from uabt.rules.sized.basket import Basket

# Whether a larger position trades less (+) or more (-) of each leg.
SIDES = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1)])
BELOW_BOTH, PAST_FIRST, PAST_SECOND, PAST_BOTH = range(4)


def cost_shifts(basket: Basket) -> Array:
    """``[4, days]``: the shift of the mean on each piece."""
    costs = basket.ledger.trade_cost[basket.ledger.start : -1]
    first, second = _two_legs(costs * np.abs(basket.dollars_per_unit())).T
    shifts: Array = SIDES[:, :1] * first + SIDES[:, 1:] * second
    return shifts


def within_band(optima: Array, basket: Basket) -> Array:
    """The decisions that follow from the ``[4, days]`` shifted optima, starting from flat."""
    # A late trade meets a holding that has drifted by moves which the decision cannot know.
    units = basket.legs if basket.ledger.terms.lag else basket.shares_per_unit()
    return _walk(optima.copy(), _two_legs(units), basket.largest_position, 0.0, 0.0)


def last_from(held: Array, optima: Array, basket: Basket) -> float:
    """The last day's position for a trader who comes to it with ``held`` shares of each leg."""
    units, largest = _two_legs(basket.shares_per_unit()[-1:]), basket.largest_position[-1:]
    decision = _walk(optima[:, -1:].copy(), units, largest, *_two_legs(held[None])[0].tolist())
    return float(np.clip(decision, -largest, largest)[0]) + 0.0


def _two_legs(legs: Array) -> Array:
    """One asset is a pair that holds none of its second leg."""
    both = np.zeros((len(legs), 2))
    both[:, : legs.shape[1]] = legs
    return both


def _walk(optima: Array, units: Array, largest: Array, *held: float) -> Array:
    decisions = np.empty(len(units))
    _decide(optima, units, largest, held[0], held[1], decisions)
    return decisions


@kernel
def _decide(
    optima: Array,
    units: Array,
    largest: Array,
    first_held: float,
    second_held: float,
    decisions: Array,
) -> None:
    for day in range(len(decisions)):
        # The position at which each leg needs no trade.
        first = first_held / units[day, 0]
        second = second_held / units[day, 1] if units[day, 1] else first
        between = optima[PAST_FIRST if first < second else PAST_SECOND, day]
        upper = min(between, max(first, second, optima[PAST_BOTH, day]))
        best = min(optima[BELOW_BOTH, day], max(min(first, second), upper))
        decisions[day] = best
        held = min(max(best, -largest[day]), largest[day])
        first_held, second_held = held * units[day, 0], held * units[day, 1]
