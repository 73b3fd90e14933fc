"""GARCH: its likelihood, gradient and information in one pass, and the next point to try.

That point is the maximum of the likelihood's quadratic model within arch's bounds. Lanes cannot
branch, so each of the few possible active sets is solved and the best is kept.
"""

import math
from typing import NamedTuple

from uabt.models.fast.products import log_of, multiplied
from uabt.models.fits import AR, ARCH, CONST, GARCH, LOGLIK, MEAN, OMEGA, VARIANCE
from uabt.numerics.arrays import Array
from uabt.numerics.jit import step
from uabt.numerics.lanes import Lanes, clip, fill, load, store, where

# A point is an array with a column per lane. Its rows are a fit's, up to VARIANCE, and then these.
GRADIENT = 8
"""Five rows, in the order of the parameters."""
MEAN_INFORMATION = 13
"""Three rows: the upper triangle for ``const`` and ``ar``."""
VARIANCE_INFORMATION = 16
"""Six rows: the upper triangle for ``omega``, ``arch`` and ``garch``."""
ROWS = 22

BACKCAST, RESIDUAL_VARIANCE = range(2)
"""Rows of a window's constants."""

LEAST_OMEGA, MOST_OMEGA = 1e-8, 10.0
"""In units of the mean squared OLS residual."""


@step
def evaluate(changes: Array, given: Array, point: Array) -> None:
    """Fill in the rest of ``point`` from its parameters.

    The information between mean and variance parameters is zero in expectation, and left out.
    """
    backcast, const, ar = load(given, BACKCAST), load(point, CONST), load(point, AR)
    omega, arch, garch = load(point, OMEGA), load(point, ARCH), load(point, GARCH)
    # h is the variance, and h_c, h_r, h_o, h_a and h_g its derivatives by the five parameters.
    h = omega + (arch + garch) * backcast
    h_c, h_r, h_o, h_a, h_g = fill(0.0), fill(0.0), fill(1.0), backcast, backcast
    g_c = g_r = g_o = g_a = g_g = fill(0.0)
    i_cc = i_cr = i_rr = i_oo = i_oa = i_og = i_aa = i_ag = i_gg = fill(0.0)
    misfit, variances = fill(0.0), (fill(1.0), fill(0.0))

    for t in range(1, len(changes)):
        lagged = load(changes, t - 1)
        error = load(changes, t) - const - ar * lagged
        # Working in halves throughout saves two operations a day.
        square, w_c = error * error, 0.5 / h
        w_r = w_c * lagged
        surprise = square * w_c - 0.5

        misfit += surprise
        variances = multiplied(variances, h, t)

        # Half the derivatives of log h, by which the log-likelihood's derivative is the surprise.
        l_c, l_r = h_c * w_c, h_r * w_c
        g_c = g_c + surprise * l_c + error * w_c
        g_r = g_r + surprise * l_r + error * w_r
        i_cc, i_cr = i_cc + l_c * l_c + w_c, i_cr + l_c * l_r + w_r
        i_rr = i_rr + l_r * l_r + w_r * lagged
        l_o, l_a, l_g = h_o * w_c, h_a * w_c, h_g * w_c
        g_o, g_a, g_g = g_o + surprise * l_o, g_a + surprise * l_a, g_g + surprise * l_g
        i_oo, i_oa, i_og = i_oo + l_o * l_o, i_oa + l_o * l_a, i_og + l_o * l_g
        i_aa, i_ag, i_gg = i_aa + l_a * l_a, i_ag + l_a * l_g, i_gg + l_g * l_g

        pull = -2.0 * arch * error
        h_c, h_r = pull + garch * h_c, pull * lagged + garch * h_r
        h_o, h_a, h_g = 1.0 + garch * h_o, square + garch * h_a, h + garch * h_g
        h = omega + arch * square + garch * h

    constant = (len(changes) - 1) * math.log(2 * math.pi * math.e)
    store(point, LOGLIK, -0.5 * (constant + log_of(variances)) - misfit)
    store(point, MEAN, const + ar * load(changes, len(changes) - 1))
    store(point, VARIANCE, h)
    halves = (g_c, g_r, g_o, g_a, g_g, i_cc, i_cr, i_rr, i_oo, i_oa, i_og, i_aa, i_ag, i_gg)
    for row in range(len(halves)):
        store(point, GRADIENT + row, 2.0 * halves[row])


class Quadratic(NamedTuple):
    """``g . d - d' I d / 2`` for a step ``d = (x, y)``."""

    g_x: Lanes
    g_y: Lanes
    i_xx: Lanes
    i_xy: Lanes
    i_yy: Lanes


@step
def propose(best: Array, damping: Lanes, given: Array, trial: Array) -> Lanes:
    """Write parameters into ``trial``, and return the gain on ``best`` that the model expects.

    Levenberg-Marquardt ``damping`` inflates the diagonal, which shortens the step.
    """
    stiff, residual_variance = 1.0 + damping, load(given, RESIDUAL_VARIANCE)
    return _move_mean(best, stiff, trial) + _move_variance(best, stiff, residual_variance, trial)


@step
def _move_mean(best: Array, stiff: Lanes, trial: Array) -> Lanes:
    model = Quadratic(
        load(best, GRADIENT + CONST),
        load(best, GRADIENT + AR),
        load(best, MEAN_INFORMATION) * stiff,
        load(best, MEAN_INFORMATION + 1),
        load(best, MEAN_INFORMATION + 2) * stiff,
    )
    x, y = _peak(model)
    store(trial, CONST, load(best, CONST) + x)
    store(trial, AR, load(best, AR) + y)
    return _gain(model, x, y)


@step
def _move_variance(best: Array, stiff: Lanes, residual_variance: Lanes, trial: Array) -> Lanes:
    omega, arch, garch = load(best, OMEGA), load(best, ARCH), load(best, GARCH)
    g_o, g_a = load(best, GRADIENT + OMEGA), load(best, GRADIENT + ARCH)
    g_g, row = load(best, GRADIENT + GARCH), VARIANCE_INFORMATION
    i_oo, i_oa, i_og = load(best, row) * stiff, load(best, row + 1), load(best, row + 2)
    i_aa, i_ag, i_gg = load(best, row + 3) * stiff, load(best, row + 4), load(best, row + 5) * stiff

    # First let omega follow arch and garch freely, which eliminates it from the model.
    by_a, by_g = i_oa / i_oo, i_og / i_oo
    free = Quadratic(
        g_a - by_a * g_o,
        g_g - by_g * g_o,
        i_aa - by_a * i_oa,
        i_ag - by_a * i_og,
        i_gg - by_g * i_og,
    )
    new_arch, new_garch = _peak_in_triangle(free, arch, garch)
    wanted = omega + g_o / i_oo - by_a * (new_arch - arch) - by_g * (new_garch - garch)

    # The model is concave, so a bound that omega then breaks holds at the maximum.
    new_omega = clip(wanted, LEAST_OMEGA * residual_variance, MOST_OMEGA * residual_variance)
    move = new_omega - omega
    held = Quadratic(g_a - i_oa * move, g_g - i_og * move, i_aa, i_ag, i_gg)
    new_arch, new_garch = _peak_in_triangle(held, arch, garch)

    store(trial, OMEGA, new_omega)
    store(trial, ARCH, new_arch)
    store(trial, GARCH, new_garch)
    return move * (g_o - 0.5 * i_oo * move) + _gain(held, new_arch - arch, new_garch - garch)


@step
def _peak_in_triangle(model: Quadratic, x: Lanes, y: Lanes) -> tuple[Lanes, Lanes]:
    """The best point with ``x, y >= 0`` and ``x + y <= 1``, for a model of steps from (x, y)."""
    step_x, step_y = _peak(model)
    best_x, best_y = x + step_x, y + step_y
    inside = (best_x >= 0.0) * (best_y >= 0.0) * (best_x + best_y <= 1.0)
    best = where(inside, 1e300, -1e300)
    # Each edge as a corner and a direction.
    for corner_x, along_x, along_y in ((0.0, 1.0, 0.0), (0.0, 0.0, 1.0), (1.0, -1.0, 1.0)):
        share = _peak_on_line(model, corner_x - x, 0.0 - y, fill(along_x), fill(along_y))
        edge_x, edge_y = corner_x + share * along_x, share * along_y
        gain = _gain(model, edge_x - x, edge_y - y)
        better = gain > best
        best = where(better, gain, best)
        best_x, best_y = where(better, edge_x, best_x), where(better, edge_y, best_y)
    return best_x, best_y


@step
def _peak_on_line(model: Quadratic, x: Lanes, y: Lanes, along_x: Lanes, along_y: Lanes) -> Lanes:
    """The best ``share`` in [0, 1] of the steps ``(x, y) + share * along``."""
    bent_x = model.i_xx * along_x + model.i_xy * along_y
    bent_y = model.i_xy * along_x + model.i_yy * along_y
    slope = model.g_x * along_x + model.g_y * along_y - bent_x * x - bent_y * y
    return clip(slope / (bent_x * along_x + bent_y * along_y), 0.0, 1.0)


@step
def _peak(model: Quadratic) -> tuple[Lanes, Lanes]:
    # The offset keeps a regressor that is all zeros from dividing zero by zero.
    inverse = 1.0 / (model.i_xx * model.i_yy - model.i_xy * model.i_xy + 1e-300)
    x = model.i_yy * model.g_x - model.i_xy * model.g_y
    y = model.i_xx * model.g_y - model.i_xy * model.g_x
    return x * inverse, y * inverse


@step
def _gain(model: Quadratic, x: Lanes, y: Lanes) -> Lanes:
    bend = model.i_xx * x * x + 2.0 * model.i_xy * x * y + model.i_yy * y * y
    return model.g_x * x + model.g_y * y - 0.5 * bend
