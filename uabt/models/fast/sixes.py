"""Points with six parameters, and the sums that their likelihoods share.

A ``Six`` holds one number for each parameter, such as a derivative. Tuples stay in registers.
"""

from typing import TypeAlias

from uabt.numerics.arrays import Array
from uabt.numerics.jit import step
from uabt.numerics.lanes import Lanes, fill, load, store

Six: TypeAlias = tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes]
Square: TypeAlias = tuple[Six, Six, Six, Six, Six, Six]
Sums: TypeAlias = tuple[Six, Square, tuple[Lanes, Lanes, Lanes, Lanes, Lanes]]
"""The gradient and the information that come through the variance, and then the mean's own."""

SIZE = 6
LOGLIK, MEAN, VARIANCE, ECHO, GRADIENT = range(SIZE, SIZE + 5)
"""EGARCH's echo is what a change in the first log variance does to the last, squared."""
INFORMATION = GRADIENT + SIZE
"""The first of the lower triangle's rows."""
END = INFORMATION + SIZE * (SIZE + 1) // 2

BACKCAST, LOW, HIGH, COST = 0, 1, 1 + SIZE, 1 + 2 * SIZE
"""Rows of a window's constants. Each parameter has two bounds, and a cost in a budget of one."""


@step
def parameters(point: Array) -> Six:
    return (
        load(point, 0),
        load(point, 1),
        load(point, 2),
        load(point, 3),
        load(point, 4),
        load(point, 5),
    )


@step
def no_sums() -> Sums:
    zero = fill(0.0)
    six = (zero, zero, zero, zero, zero, zero)
    return six, (six, six, six, six, six, six), (zero, zero, zero, zero, zero)


@step
def times(k: Lanes, b: Six) -> Six:
    return k * b[0], k * b[1], k * b[2], k * b[3], k * b[4], k * b[5]


@step
def plus(a: Six, k: Lanes, b: Six) -> Six:
    """``a + k * b``."""
    return (
        a[0] + k * b[0],
        a[1] + k * b[1],
        a[2] + k * b[2],
        a[3] + k * b[3],
        a[4] + k * b[4],
        a[5] + k * b[5],
    )


@step
def tally(sums: Sums, by: Six, surprise: Lanes, pull: Lanes, weight: Lanes, lagged: Lanes) -> Sums:
    """Add a day on which ``by`` holds the derivatives of the log variance.

    ``surprise`` is twice the log-likelihood's slope in the log variance, and ``pull`` is its
    slope in the mean, about which the day holds the information ``weight``.
    """
    gradient, a, (g_c, g_r, i_cc, i_cr, i_rr) = sums
    # The compiler drops the upper triangle, which is never stored.
    square = (
        plus(a[0], by[0], by),
        plus(a[1], by[1], by),
        plus(a[2], by[2], by),
        plus(a[3], by[3], by),
        plus(a[4], by[4], by),
        plus(a[5], by[5], by),
    )
    cross = weight * lagged
    own = (g_c + pull, g_r + pull * lagged, i_cc + weight, i_cr + cross, i_rr + cross * lagged)
    return plus(gradient, surprise, by), square, own


@step
def store_sums(point: Array, sums: Sums, curvature: Lanes) -> None:
    """``curvature`` is a day's information about its log variance."""
    g, a, own = sums
    gradient = (g[0] + 2.0 * own[0], g[1] + 2.0 * own[1], g[2], g[3], g[4], g[5])
    for k in range(SIZE):
        store(point, GRADIENT + k, 0.5 * gradient[k])
    triangle = (*a[0][:1], *a[1][:2], *a[2][:3], *a[3][:4], *a[4][:5], *a[5])
    for k in range(len(triangle)):
        store(point, INFORMATION + k, curvature * triangle[k])
    for k in range(3):
        store(point, INFORMATION + k, load(point, INFORMATION + k) + own[2 + k])


@step
def entry(row: int, column: int) -> int:
    """Where a point keeps the information of two parameters, for ``column <= row``."""
    return INFORMATION + row * (row + 1) // 2 + column
