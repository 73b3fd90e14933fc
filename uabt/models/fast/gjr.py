"""GJR-GARCH, in which a fall moves the variance by another share than a rise.

The search's parameters are ``(const, ar, omega, rise, garch, fall)``. A rise adds ``2 * rise``
of its square to the variance, and a fall ``2 * fall``. arch's limits are then bounds and a budget.
"""

import math

from uabt.models.fast import constrained, sixes
from uabt.models.fast.products import log_of, multiplied
from uabt.models.fast.sixes import plus, times
from uabt.numerics.arrays import Array
from uabt.numerics.jit import step
from uabt.numerics.lanes import fill, load, store, where

propose, ROWS = constrained.propose, constrained.ROWS


@step
def evaluate(changes: Array, given: Array, point: Array) -> None:
    const, ar, omega, rise, garch, fall = sixes.parameters(point)
    backcast, zero, one = load(given, sixes.BACKCAST), fill(0.0), fill(1.0)
    h = omega + (rise + garch + fall) * backcast
    slopes = (zero, zero, one, backcast, backcast, backcast)
    sums, misfit, variances = sixes.no_sums(), zero, (one, zero)

    for t in range(1, len(changes)):
        lagged = load(changes, t - 1)
        error = load(changes, t) - const - ar * lagged
        square, precision = error * error, 1.0 / h
        misfit += square * precision
        variances = multiplied(variances, h, t)
        surprise, pull = square * precision - 1.0, error * precision
        sums = sixes.tally(sums, times(precision, slopes), surprise, pull, precision, lagged)

        arch, of_fall = 2.0 * where(error < 0.0, fall, rise), where(error < 0.0, 2.0 * square, 0.0)
        by_mean = -2.0 * arch * error
        direct = (by_mean, by_mean * lagged, one, 2.0 * square - of_fall, h, of_fall)
        slopes, h = plus(direct, garch, slopes), omega + arch * square + garch * h

    constant = (len(changes) - 1) * math.log(2 * math.pi)
    store(point, sixes.LOGLIK, -0.5 * (constant + log_of(variances) + misfit))
    store(point, sixes.MEAN, const + ar * load(changes, len(changes) - 1))
    store(point, sixes.VARIANCE, h)
    sixes.store_sums(point, sums, fill(0.5))
