"""The likelihood, its gradient and its Fisher information, in one pass over eight windows."""

import math

from uabt.core.arrays import Array
from uabt.core.jit import step
from uabt.core.lanes import Lanes, exponent, fill, load, log, mantissa, store
from uabt.forecast.fits import AR, ARCH, CONST, GARCH, LOGLIK, MEAN, OMEGA, VARIANCE

# A point is an array with a column per lane. Its rows are a fit's, up to VARIANCE, and then these.
GRADIENT = 8
"""Five rows, in the order of the parameters."""
MEAN_INFORMATION = 13
"""Three rows: the upper triangle for ``const`` and ``ar``."""
VARIANCE_INFORMATION = 16
"""Six rows: the upper triangle for ``omega``, ``arch`` and ``garch``."""
POINT_ROWS = 22

FACTORS = 16
"""Variances multiplied before the exponent is taken out.

A product costs less than a sum of logarithms. But one that underflows makes a variance near
zero look infinitely likely, and sixteen factors of at least 1e-18 cannot.
"""


@step
def evaluate(changes: Array, backcast: Lanes, point: Array) -> None:
    """Fill in the rest of ``point`` from its parameters.

    The information between mean and variance parameters is zero in expectation, and left out.
    """
    const, ar = load(point, CONST), load(point, AR)
    omega, arch, garch = load(point, OMEGA), load(point, ARCH), load(point, GARCH)
    # h is the variance, and h_c, h_r, h_o, h_a and h_g its derivatives by the five parameters.
    h = omega + (arch + garch) * backcast
    h_c, h_r, h_o, h_a, h_g = fill(0.0), fill(0.0), fill(1.0), backcast, backcast
    g_c = g_r = g_o = g_a = g_g = fill(0.0)
    i_cc = i_cr = i_rr = i_oo = i_oa = i_og = i_aa = i_ag = i_gg = fill(0.0)
    misfit, product, twos = fill(0.0), fill(1.0), fill(0.0)

    for t in range(1, len(changes)):
        lagged = load(changes, t - 1)
        error = load(changes, t) - const - ar * lagged
        square, precision = error * error, 1.0 / h

        misfit += square * precision
        product *= h
        if t % FACTORS == 0:
            twos, product = twos + exponent(product), mantissa(product)

        # The derivatives of log h, and twice the log-likelihood's derivative by log h.
        l_c, l_r = h_c * precision, h_r * precision
        l_o, l_a, l_g = h_o * precision, h_a * precision, h_g * precision
        surprise = square * precision - 1.0
        # And the same for the mean, whose derivatives are 1 and the lagged change.
        w_c = precision + precision
        w_r = w_c * lagged

        g_c = g_c + surprise * l_c + error * w_c
        g_r = g_r + surprise * l_r + error * w_r
        g_o, g_a, g_g = g_o + surprise * l_o, g_a + surprise * l_a, g_g + surprise * l_g
        i_cc, i_cr = i_cc + l_c * l_c + w_c, i_cr + l_c * l_r + w_r
        i_rr = i_rr + l_r * l_r + w_r * lagged
        i_oo, i_oa, i_og = i_oo + l_o * l_o, i_oa + l_o * l_a, i_og + l_o * l_g
        i_aa, i_ag, i_gg = i_aa + l_a * l_a, i_ag + l_a * l_g, i_gg + l_g * l_g

        pull = -2.0 * arch * error
        h_c, h_r = pull + garch * h_c, pull * lagged + garch * h_r
        h_o, h_a, h_g = 1.0 + garch * h_o, square + garch * h_a, h + garch * h_g
        h = omega + arch * square + garch * h

    constant = (len(changes) - 1) * math.log(2 * math.pi)
    store(point, LOGLIK, -0.5 * (constant + log(product) + math.log(2.0) * twos + misfit))
    store(point, MEAN, const + ar * load(changes, len(changes) - 1))
    store(point, VARIANCE, h)
    doubled = (g_c, g_r, g_o, g_a, g_g, i_cc, i_cr, i_rr, i_oo, i_oa, i_og, i_aa, i_ag, i_gg)
    for row in range(len(doubled)):
        store(point, GRADIENT + row, 0.5 * doubled[row])
