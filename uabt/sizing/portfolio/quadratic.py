"""An active-set method for a quadratic with costs of trading, bounds and a limit on leverage.

Apart from the quadratic, all is linear in a weight between its knots: the bounds, zero and what is
held. A weight either rests exactly on a knot or is free between two, so that a face of the problem
is solved by one Cholesky factor, updated as weights come and go.
"""

import math

import numpy as np

from uabt.numerics.arrays import Array, Integers
from uabt.numerics.jit import kernel, step, sum_step
from uabt.numerics.lanes import WIDTH, aligned, fill, load, store

# Shares of the gradient's size: a slope that frees a weight, and one that voids the answer.
WORTH_MOVING = 1e-11
STATIONARY = 1e-8
# The share of a weight's curvature that the other free weights must leave unexplained.
DEFINITE = 1e-14


def minimise(
    curvature: Array,
    mean: Array,
    cost: float,
    held: Array,
    lower: float,
    upper: float,
    leverage: float,
    weights: Array,
) -> bool:
    """Move feasible ``weights`` to the least ``w' curvature w / 2 - mean'w + cost |w - held|_1``.

    It is true only if they then meet the conditions of optimality.
    """
    size = len(mean)
    blocks = size // WIDTH + 1
    table = aligned(size * blocks)
    factor = table.reshape(size, blocks * WIDTH)
    space = factor, table, np.empty(size, np.int64), np.empty((5, size))
    return _minimise(curvature, mean, cost, held, lower, upper, leverage, weights, *space)


@kernel
def _minimise(
    curvature: Array,
    mean: Array,
    cost: float,
    held: Array,
    lower: float,
    upper: float,
    leverage: float,
    weights: Array,
    factor: Array,
    table: Array,
    free: Integers,
    scratch: Array,
) -> bool:
    """``table`` is the factor seen as lanes."""
    # For a free weight, the ends of its piece. For one at rest, both are the weight.
    floor, ceiling = scratch[0], scratch[1]
    gradient, move, normal = scratch[2], scratch[3], scratch[4]
    size = len(mean)
    # With a literal zero, numba would compile each step that takes the count twice.
    count = size - size
    for bet in range(size):
        weight = weights[bet]
        floor[bet] = ceiling[bet] = weight
        kinked = (weight == 0 and leverage < math.inf) or (weight == held[bet] and cost > 0)
        if lower < weight < upper and not kinked:
            floor[bet] = -_next_knot(-weight, -lower, -held[bet], cost, leverage)
            ceiling[bet] = _next_knot(weight, upper, held[bet], cost, leverage)
            free[count] = bet
            count += 1
    if not _factorise(factor, table, curvature, free, count):
        return False

    binding, refinements = False, 0
    scale = _differentiate(curvature, mean, weights, gradient)
    for _ in range(50 * size + 100):
        # Newton's step on this face, where `price` is the multiplier of a binding leverage.
        room = leverage
        for bet in range(size):
            room -= abs(weights[bet])
        for k in range(count):
            bet = free[k]
            move[k] = -gradient[bet] - cost * _side(floor[bet], held[bet])
            normal[k] = _side(floor[bet], 0.0)
        _forward(factor, move, count)
        price = 0.0
        if binding:
            _forward(factor, normal, count)
            price = (_dot(normal, move, count) - room) / _dot(normal, normal, count)
            for k in range(count):
                # The limit pins a lone weight, and rounding must not push it off the face.
                move[k] = move[k] - price * normal[k] if count > 1 else 0.0
        _backward(factor, move, count)

        # Go as far as the first knot, or the limit on leverage.
        length, blocked, growth = 1.0, count, 0.0
        for k in range(count):
            bet = free[k]
            growth += move[k] * _side(floor[bet], 0.0)
            gap = (ceiling[bet] if move[k] > 0 else floor[bet]) - weights[bet]
            if abs(gap) < length * abs(move[k]):
                length, blocked = abs(gap / move[k]), k
        reached = not binding and length * growth > max(room, 0.0)
        if reached:
            length, binding = max(room, 0.0) / growth, True
        for k in range(count):
            bet = free[k]
            weights[bet] = min(max(weights[bet] + length * move[k], floor[bet]), ceiling[bet])
        stopped = reached or blocked < count
        if stopped and not reached:
            bet = free[blocked]
            weights[bet] = ceiling[bet] if move[blocked] > 0 else floor[bet]
            floor[bet] = ceiling[bet] = weights[bet]
            _remove(factor, free, blocked, count)
            count -= 1
        scale = _differentiate(curvature, mean, weights, gradient)
        if stopped:
            continue

        # This face is solved. Leave it by the steepest way down, if there is one.
        steepest, chosen, heading, residual = WORTH_MOVING * scale, -1, 0.0, 0.0
        for bet in range(size):
            weight, unit = weights[bet], math.sqrt(curvature[bet, bet])
            if floor[bet] < ceiling[bet]:
                slope = cost * _side(floor[bet], held[bet]) + price * _side(floor[bet], 0.0)
                residual += abs(gradient[bet] + slope) / unit
                binding = binding and price / unit >= -WORTH_MOVING * scale
                continue
            for way in (1.0, -1.0):
                slope = cost * _side(way * weight, way * held[bet])
                slope += price * _side(way * weight, 0.0) + way * gradient[bet]
                if weight != (upper if way > 0 else lower) and -slope > steepest * unit:
                    steepest, chosen, heading = -slope / unit, bet, way
        if price < 0 and not binding:
            continue
        if chosen < 0:
            if residual <= STATIONARY * scale or refinements == 3:
                return residual <= STATIONARY * scale
            # A long step to small weights leaves its rounding in them, and another removes it.
            refinements += 1
            continue
        if heading > 0:
            ceiling[chosen] = _next_knot(weights[chosen], upper, held[chosen], cost, leverage)
        else:
            floor[chosen] = -_next_knot(-weights[chosen], -lower, -held[chosen], cost, leverage)
        free[count] = chosen
        if not _append(factor, curvature, free, count, move):
            return False
        count += 1
    return False


@step
def _side(weight: float, knot: float) -> float:
    """The slope of ``|w - knot|`` just above ``weight``."""
    return 1.0 if weight >= knot else -1.0


@step
def _next_knot(weight: float, bound: float, held: float, cost: float, leverage: float) -> float:
    """The first knot above ``weight``."""
    knot = bound
    if leverage < math.inf and weight < 0 < knot:
        knot = 0.0
    if cost > 0 and weight < held < knot:
        knot = held
    return knot


@step
def _differentiate(curvature: Array, mean: Array, weights: Array, gradient: Array) -> float:
    """Fill the quadratic's gradient, and give the size of its terms in units free of scale."""
    for bet in range(len(mean)):
        gradient[bet] = 0.0
    for bet in range(len(mean)):
        weight = weights[bet]
        if weight != 0:
            for other in range(len(mean)):
                gradient[other] += weight * curvature[bet, other]
    scale = 0.0
    for bet in range(len(mean)):
        scale = max(scale, (abs(gradient[bet]) + abs(mean[bet])) / math.sqrt(curvature[bet, bet]))
        gradient[bet] -= mean[bet]
    return scale


@step
def _factorise(factor: Array, table: Array, curvature: Array, free: Integers, count: int) -> bool:
    """Fill the upper Cholesky factor of the free weights' curvature, if that is definite."""
    stride = factor.shape[1] // WIDTH
    for row in range(count):
        for column in range(row, count):
            factor[row, column] = curvature[free[row], free[column]]
        for chunk in range(row // WIDTH, count // WIDTH + 1):
            known = fill(0.0)
            for earlier in range(row):
                known += factor[earlier, row] * load(table, earlier * stride + chunk)
            store(table, row * stride + chunk, load(table, row * stride + chunk) - known)
        if not factor[row, row] > DEFINITE * curvature[free[row], free[row]]:
            return False
        reciprocal = 1 / math.sqrt(factor[row, row])
        for chunk in range(row // WIDTH, count // WIDTH + 1):
            store(table, row * stride + chunk, load(table, row * stride + chunk) * reciprocal)
    return True


@step
def _append(factor: Array, curvature: Array, free: Integers, new: int, scratch: Array) -> bool:
    """Extend the factor by the free weight in place ``new``, if it stays definite."""
    bet = free[new]
    for k in range(new):
        scratch[k] = curvature[bet, free[k]]
    _forward(factor, scratch, new)
    pivot = curvature[bet, bet] - _dot(scratch, scratch, new)
    for k in range(new):
        factor[k, new] = scratch[k]
    factor[new, new] = math.sqrt(pivot)
    return bool(pivot > DEFINITE * curvature[bet, bet])


@step
def _remove(factor: Array, free: Integers, place: int, count: int) -> None:
    """Take a column out of the factor, and make it triangular again by Givens rotations."""
    for row in range(count):
        for column in range(row - 1 if row > place else place, count - 1):
            factor[row, column] = factor[row, column + 1]
    for row in range(place, count - 1):
        free[row] = free[row + 1]
        radius = math.hypot(factor[row, row], factor[row + 1, row])
        cosine, sine = factor[row, row] / radius, factor[row + 1, row] / radius
        for column in range(row, count - 1):
            above, below = factor[row, column], factor[row + 1, column]
            factor[row, column] = cosine * above + sine * below
            factor[row + 1, column] = cosine * below - sine * above


@step
def _forward(factor: Array, vector: Array, count: int) -> None:
    """Divide ``vector`` by the factor's transpose."""
    for k in range(count):
        vector[k] = solved = vector[k] / factor[k, k]
        # An unsigned index cannot wrap around, which lets the compiler use vector instructions.
        for later in range(np.uint64(k + 1), np.uint64(count)):
            vector[later] -= solved * factor[k, later]


@step
def _backward(factor: Array, vector: Array, count: int) -> None:
    """Divide ``vector`` by the factor."""
    for k in range(count - 1, -1, -1):
        rest = _dot(factor[k, k + 1 :], vector[k + 1 :], count - k - 1)
        vector[k] = (vector[k] - rest) / factor[k, k]


@sum_step
def _dot(left: Array, right: Array, count: int) -> float:
    total = 0.0
    for k in range(count):
        total += left[k] * right[k]
    return total
