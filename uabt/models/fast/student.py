"""GARCH with Student's t shocks of unit variance.

The search's parameters are ``(const, ar, omega, arch, garch, tail)``, where ``tail`` is one over
the degrees of freedom. The likelihood is much nearer a quadratic in that.
"""

import math

from uabt.models.fast import constrained, sixes
from uabt.models.fast.products import log_of, multiplied
from uabt.models.fast.sixes import plus, times
from uabt.numerics.arrays import Array
from uabt.numerics.jit import step
from uabt.numerics.lanes import Lanes, fill, load, log, store

TAIL = 5
SHIFTS = 8

propose, ROWS = constrained.propose, constrained.ROWS


@step
def evaluate(changes: Array, given: Array, point: Array) -> None:
    const, ar, omega, arch, garch, tail = sixes.parameters(point)
    backcast, zero, one = load(given, sixes.BACKCAST), fill(0.0), fill(1.0)
    nu, days = 1.0 / tail, len(changes) - 1
    excess = nu - 2.0
    level, slope, bend = log_gamma_ratio(nu)

    # A day's information about its log variance, about that and nu, and about nu alone. The
    # textbook's is for a t of given scale, whose log moves with nu at the rate `drift`.
    curvature, drift = 0.5 * nu / (nu + 3.0), 2.0 / (nu * excess)
    cross = -1.0 / ((nu + 1.0) * (nu + 3.0))
    of_nu = 0.5 * (nu + 5.0) * tail * cross - bend + drift * (curvature * drift + 2.0 * cross)
    of_mean = nu * (nu + 1.0) / (excess * (nu + 3.0))
    # In the tail's place among the derivatives, this makes the tally add up the cross terms.
    by_tail = -1.0 * nu * nu * (drift + cross / curvature)

    h = omega + (arch + garch) * backcast
    slopes = (zero, zero, one, backcast, backcast, zero)
    sums, shares, variances, widths = sixes.no_sums(), zero, (one, zero), (one, zero)
    for t in range(1, len(changes)):
        lagged = load(changes, t - 1)
        error = load(changes, t) - const - ar * lagged
        square = error * error
        width = excess * h + square
        both = 1.0 / (h * width)
        precision, narrowness = both * width, both * h
        shares += square * narrowness
        variances, widths = multiplied(variances, h, t), multiplied(widths, width, t)
        pull, by = (nu + 1.0) * narrowness * error, (*times(precision, slopes)[:TAIL], by_tail)
        sums = sixes.tally(sums, by, pull * error - 1.0, pull, of_mean * precision, lagged)

        by_mean = -2.0 * arch * error
        slopes = plus((by_mean, by_mean * lagged, one, square, h, zero), garch, slopes)
        h = omega + arch * square + garch * h

    log_variances, log_excess = log_of(variances), days * log(excess)
    misfit = log_of(widths) - log_variances - log_excess
    loss = days * math.log(math.pi) + log_excess + log_variances + (nu + 1.0) * misfit
    store(point, sixes.LOGLIK, days * level - 0.5 * loss)
    store(point, sixes.MEAN, const + ar * load(changes, days))
    store(point, sixes.VARIANCE, h)
    sixes.store_sums(point, sums, curvature)
    by_nu = days * slope - 0.5 * misfit + 0.5 * ((nu + 1.0) * shares - days) / excess
    store(point, sixes.GRADIENT + TAIL, -1.0 * nu * nu * by_nu)
    store(point, sixes.entry(TAIL, TAIL), days * nu * nu * nu * nu * of_nu)


@step
def log_gamma_ratio(nu: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """``log(gamma((nu + 1) / 2) / gamma(nu / 2))``, and its first two derivatives.

    Stirling's series is exact to 1e-11 once the recurrence of gamma has raised its argument.
    """
    ratio, slope, bend = fill(1.0), fill(0.0), fill(0.0)
    for _ in range(SHIFTS):
        both = 1.0 / (nu * (nu + 1.0))
        ratio *= nu * nu * both
        slope += both
        bend -= (2.0 * nu + 1.0) * both * both
        nu = nu + 2.0
    x = 1.0 / nu
    y = x * x
    level = x * (-1 / 4 + y * (1 / 24 + y * (-1 / 20 + y * 17 / 112)))
    slope += x / 2 + y * (1 / 4 + y * (-1 / 8 + y * (1 / 4 - y * 17 / 16)))
    bend += y * (-1 / 2 + x * (-1 / 2 + y * (1 / 2 + y * (-3 / 2 + y * 17 / 2))))
    return level + 0.5 * log(ratio * ratio * nu / 2), slope, bend
