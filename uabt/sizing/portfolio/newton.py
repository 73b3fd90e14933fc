"""Minimises a quadratic with penalties, by a series of plain quadratics."""

from collections.abc import Callable, Sequence

import numpy as np

from uabt.numerics.arrays import Array
from uabt.sizing.portfolio.penalties import Penalty
from uabt.sizing.portfolio.problem import Problem

MOST_STEPS = 150
EXACT = 1e-10
"""The share of the gradient's size by which a step's quadratic may miss the penalties' slope."""

Quadratic = Callable[[Problem, Array, Array, Array], None]


def settle(
    problem: Problem,
    curvature: Array,
    weights: Array,
    penalties: Sequence[Penalty],
    quadratic: Quadratic,
) -> bool:
    """Moves ``weights`` to the optimum, and says whether it reached that."""
    mean, units = problem.mean, np.sqrt(curvature.diagonal())

    def slope(at: Array) -> Array:
        return np.asarray(sum(p.slopes(p.loadings @ at) @ p.loadings for p in penalties))

    gradient = slope(weights)
    for _ in range(MOST_STEPS):
        bend = np.concatenate([p.bend(p.loadings @ weights) for p in penalties])
        target = weights.copy()
        quadratic(
            problem, curvature + bend.T @ bend, mean - gradient + bend @ weights @ bend, target
        )
        step, there = target - weights, slope(target)
        missed = np.abs((there - gradient - bend @ step @ bend) / units).max()
        size = ((np.abs(mean) + np.abs(there)) / units + np.abs(target) * units).max()
        if (
            missed > EXACT * size
            and (length := _length(problem, curvature, weights, step, slope)) < 1
        ):
            weights += length * step
        else:
            weights[:] = target
        if missed <= EXACT * size and all([p.renew(p.loadings @ weights) for p in penalties]):  # noqa: C419
            return True
        gradient = slope(weights)
    return False


def _length(
    problem: Problem,
    curvature: Array,
    weights: Array,
    step: Array,
    slope: Callable[[Array], Array],
) -> float:
    """How far the objective goes on falling. Costs are convex, so their chord bounds them."""
    from scipy.optimize import brentq

    trades = np.abs(weights + step - problem.held).sum() - np.abs(weights - problem.held).sum()
    pull = curvature @ step
    start, rise = pull @ weights - problem.mean @ step + problem.cost * trades, pull @ step

    def derivative(length: float) -> float:
        return float(start + length * rise + slope(weights + length * step) @ step)

    if derivative(1.0) <= 0 or derivative(0.0) >= 0:
        return 1.0
    # Going a little past a kink lets the next quadratic see it.
    return min(float(brentq(derivative, 0.0, 1.0, xtol=1e-14, rtol=1e-4)) * 1.001, 1.0)
