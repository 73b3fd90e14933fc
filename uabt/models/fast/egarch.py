"""EGARCH, in which each standardised shock and its size move the log variance.

The search's parameters are ``(const, ar, omega, rise, garch, fall)``, where ``rise`` and ``fall``
are what a shock of one deviation adds to the log variance, up or down.
"""

import math

from uabt.models.fast import constrained, sixes
from uabt.models.fast.sixes import plus
from uabt.numerics.arrays import Array
from uabt.numerics.exponential import exp
from uabt.numerics.jit import step
from uabt.numerics.lanes import Lanes, clip, fill, load, store, where

ROWS = constrained.ROWS
MEAN_SIZE = math.sqrt(2 / math.pi)
LOST = math.exp(6)
"""The squared echo beyond which a climb does not return to a stable recursion."""
REACH = 11.0
"""The most that a log variance strays from zero. Further out, arch's recursion clips it."""


@step
def evaluate(changes: Array, given: Array, point: Array) -> None:
    const, ar, omega, rise, garch, fall = sixes.parameters(point)
    backcast, zero, one = load(given, sixes.BACKCAST), fill(0.0), fill(1.0)
    level = omega + garch * backcast
    slopes = (zero, zero, one, zero, backcast, zero)
    sums, loss, strayed, echo = sixes.no_sums(), zero, zero, one

    for t in range(1, len(changes)):
        lagged = load(changes, t - 1)
        error = load(changes, t) - const - ar * lagged
        strayed = where(level * level < REACH * REACH, strayed, 1.0)
        inverse = exp(-0.5 * level)
        shock = error * inverse
        loss += level + shock * shock
        surprise, pull = shock * shock - 1.0, shock * inverse
        sums = sixes.tally(sums, slopes, surprise, pull, inverse * inverse, lagged)

        impact, size = where(error < 0.0, 0.0 - fall, rise), where(error < 0.0, 0.0, shock)
        by_mean, carry = -1.0 * impact * inverse, garch - 0.5 * impact * shock
        by_rise, by_fall = size - MEAN_SIZE / 2, size - shock - MEAN_SIZE / 2
        slopes = plus((by_mean, by_mean * lagged, one, by_rise, level, by_fall), carry, slopes)
        echo = clip(echo * carry * carry, 1e-200, 1e200)
        level = omega - (rise + fall) * (MEAN_SIZE / 2) + garch * level + impact * error * inverse

    constant = (len(changes) - 1) * math.log(2 * math.pi)
    store(point, sixes.LOGLIK, where(strayed, -math.inf, -0.5 * (constant + loss)))
    store(point, sixes.MEAN, const + ar * load(changes, len(changes) - 1))
    store(point, sixes.VARIANCE, exp(clip(level, -700.0, 700.0)))
    store(point, sixes.ECHO, echo)
    sixes.store_sums(point, sums, fill(0.5))


@step
def propose(best: Array, damping: Lanes, given: Array, trial: Array) -> Lanes:
    """A climb that has reached an unstable recursion ends there, since it would never end."""
    promised = constrained.propose(best, damping, given, trial)
    return where(load(best, sixes.ECHO) > LOST, 0.0, promised)
