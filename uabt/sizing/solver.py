"""The position that maximises an outer measure of the models' entropic utilities.

The kernels work in the exposure ``x = aversion * position``. Model ``j`` then scores
``-log mean_k exp(-x * mean_k + x**2 * variance_k / 2)``, which is concave in ``x``. Both outer
measures are monotone and concave, so the objective is concave too: smooth under the entropic
measure, and kinked under CVaR wherever two models change rank.
"""

import math
from collections.abc import Sequence

import numpy as np

from uabt.numerics.arrays import Array, Integers
from uabt.numerics.jit import kernel, step
from uabt.sizing.ensemble import Ensemble
from uabt.sizing.measures import CVaR, OuterMeasure

VALUE, SLOPE, BEND, WEIGHT = range(4)
"""Rows of the ``scores`` array, which has a column per model."""

TOLERANCE = 1e-11
MOST_STEPS = 200

Members = Integers | None
"""None where model ``j`` is Gaussian ``j`` alone. numba then compiles only that simpler case."""


def solve(
    ensemble: Ensemble,
    measures: Sequence[OuterMeasure],
    *,
    aversion: float,
    limit: Array | None = None,
) -> Array:
    """The best positions, of shape ``[days, measures]``, each no larger than its day's ``limit``.

    Scenario models need a limit: where all scenarios gain, more is always better.
    """
    days = len(ensemble.mean)
    most = np.full(days, np.inf) if limit is None else aversion * limit
    levels = _encode(measures, aversion)
    exposures = np.zeros((days, len(measures)))
    models = (ensemble.mean, ensemble.variance, _members(ensemble))
    at_zero, gains = np.empty((4, len(ensemble.members))), np.empty(ensemble.mean.shape[1])
    _solve_days(*models, levels, most, exposures, at_zero, gains, *_space(ensemble))
    return exposures / aversion


def marginal_utility(
    ensemble: Ensemble, measures: Sequence[OuterMeasure], *, aversion: float, exposure: float
) -> Array:
    """The objective's slope to the right of ``exposure`` on the first day, for each measure."""
    slopes = np.empty(len(measures))
    levels = _encode(measures, aversion)
    models = (ensemble.mean[0], ensemble.variance[0], _members(ensemble))
    _slopes(*models, levels, exposure, slopes, *_space(ensemble))
    return slopes


def _members(ensemble: Ensemble) -> Members:
    alone = np.arange(ensemble.mean.shape[1])[:, None]
    return None if np.array_equal(ensemble.members, alone) else ensemble.members


def _space(ensemble: Ensemble) -> tuple[Array, Array]:
    """Room for ``scores`` and ``scratch``."""
    models = len(ensemble.members)
    return np.empty((4, models)), np.empty(max(ensemble.mean.shape[1], models))


def _encode(measures: Sequence[OuterMeasure], aversion: float) -> Array:
    """Rows of (alpha, relative aversion), with the entry that a measure lacks left neutral."""
    return np.array(
        [(m.alpha, 0) if isinstance(m, CVaR) else (1, m.aversion / aversion) for m in measures],
        dtype=float,
    )


@kernel
def _solve_days(
    mean: Array,
    variance: Array,
    members: Members,
    levels: Array,
    most: Array,
    exposures: Array,
    at_zero: Array,
    gains: Array,
    scores: Array,
    scratch: Array,
) -> None:
    for day in range(len(mean)):
        # Only the side that gains on average can be worth holding. Solve it as a long position.
        _score(mean[day], variance[day], members, 0.0, at_zero, scratch)
        total = 0.0
        for j in range(at_zero.shape[1]):
            total += at_zero[SLOPE, j]
        side = math.copysign(1.0, total)
        for k in range(len(gains)):
            gains[k] = side * mean[day, k]
        for j in range(at_zero.shape[1]):
            at_zero[SLOPE, j] *= side
        for column in range(len(levels)):
            level = (levels[column, 0], levels[column, 1])
            _, slope, bend = _combine(at_zero, level, 0.0, scratch)
            if slope > 0 and most[day] > 0:
                exposures[day, column] = side * _climb(
                    gains, variance[day], members, level, slope, bend, most[day], scores, scratch
                )


@kernel
def _slopes(
    mean: Array,
    variance: Array,
    members: Members,
    levels: Array,
    exposure: float,
    slopes: Array,
    scores: Array,
    scratch: Array,
) -> None:
    _score(mean, variance, members, exposure, scores, scratch)
    for column in range(len(levels)):
        level = (levels[column, 0], levels[column, 1])
        slopes[column] = _combine(scores, level, exposure, scratch)[1]


@step
def _climb(
    mean: Array,
    variance: Array,
    members: Members,
    level: tuple[float, float],
    slope: float,
    bend: float,
    most: float,
    scores: Array,
    scratch: Array,
) -> float:
    """The maximum on ``[0, most]`` of an objective that leaves zero with ``slope`` and ``bend``.

    Newton steps find a smooth maximum. Around a kink they jump out of the bracket, and the
    crossing of the tangents at its two ends finds the kink instead.
    """
    low, low_value, low_slope = 0.0, 0.0, slope
    high, high_value, high_slope = math.inf, 0.0, 0.0
    exposure = 0.0
    for _ in range(MOST_STEPS):
        trial = min(exposure - slope / min(bend, -1e-300), most)
        if abs(trial - exposure) <= TOLERANCE * exposure:
            return trial
        if not low < trial < high:
            rise = high_value - low_value - high_slope * (high - low)
            trial = low + rise / (low_slope - high_slope)
            if not low < trial < high or abs(trial - exposure) <= TOLERANCE * exposure:
                return exposure
        exposure = trial
        _score(mean, variance, members, exposure, scores, scratch)
        value, slope, bend = _combine(scores, level, exposure, scratch)
        if slope > 0:
            low, low_value, low_slope = exposure, value, slope
        else:
            high, high_value, high_slope = exposure, value, slope
    return exposure


@step
def _score(
    mean: Array, variance: Array, members: Members, x: float, scores: Array, tilts: Array
) -> None:
    """Fill in each model's utility at exposure ``x``, and its first two derivatives."""
    if members is None:
        for j in range(len(mean)):
            scores[VALUE, j] = x * (mean[j] - x * variance[j] / 2)
            scores[SLOPE, j] = mean[j] - x * variance[j]
            scores[BEND, j] = -variance[j]
        return
    models, size = members.shape
    worst = math.inf
    for k in range(len(mean)):
        tilts[k] = x * (mean[k] - x * variance[k] / 2)
        worst = min(worst, tilts[k])
    for k in range(len(mean)):
        tilts[k] = math.exp(max(worst - tilts[k], -700.0))
    for j in range(models):
        total = first = second = 0.0
        for member in range(size):
            k = members[j, member]
            slope = mean[k] - x * variance[k]
            total += tilts[k]
            first += tilts[k] * slope
            second += tilts[k] * (slope * slope + variance[k])
        scores[VALUE, j] = worst - math.log(total / size)
        scores[SLOPE, j] = first / total
        scores[BEND, j] = (first / total) ** 2 - second / total


@step
def _combine(
    scores: Array, level: tuple[float, float], exposure: float, scratch: Array
) -> tuple[float, float, float]:
    """The outer measure of the models' utilities, and its first two derivatives."""
    alpha, ratio = level
    weights = scores[WEIGHT]
    if ratio > 0:
        value = _tilt(scores[VALUE], ratio, weights)
    else:
        # At zero all models tie, and the worst just beyond it are those that rise the least.
        _weigh_tail(scores[VALUE if exposure else SLOPE], alpha, weights, scratch)
    mean = slope = square = bend = 0.0
    for j in range(len(weights)):
        mean += weights[j] * scores[VALUE, j]
        slope += weights[j] * scores[SLOPE, j]
        square += weights[j] * scores[SLOPE, j] ** 2
        bend += weights[j] * scores[BEND, j]
    # Rounding can take a variance below zero, which a large aversion would make a convex bend.
    disagreement = max(square - slope * slope, 0.0)
    return value if ratio > 0 else mean, slope, bend - ratio * disagreement


@step
def _tilt(values: Array, aversion: float, weights: Array) -> float:
    """The entropic measure of ``values``. ``weights`` receives its gradient."""
    worst = math.inf
    for value in values:
        worst = min(worst, value)
    total = 0.0
    for j in range(len(values)):
        weights[j] = math.exp(aversion * (worst - values[j]))
        total += weights[j]
    for j in range(len(values)):
        weights[j] /= total
    return worst - math.log(total / len(values)) / aversion


@step
def _weigh_tail(values: Array, alpha: float, weights: Array, scratch: Array) -> None:
    """Spread a weight of one over the worst ``alpha`` of ``values``, sharing it among ties."""
    mass = max(alpha * len(values), 1.0)
    edge = _select(values, math.ceil(mass) - 1, scratch)
    below = ties = 0
    for j in range(len(values)):
        below += values[j] < edge
        ties += values[j] == edge
    full, part = 1 / mass, (mass - below) / ties / mass
    for j in range(len(values)):
        weights[j] = full * (values[j] < edge) + part * (values[j] == edge)


@step
def _select(values: Array, rank: int, scratch: Array) -> float:
    """The value of the given rank, by a quickselect whose inner loops have no branch."""
    count = len(values)
    for j in range(count):
        scratch[j] = values[j]
    while True:
        pivot = scratch[count // 2]
        below = above = 0
        for j in range(count):
            below += scratch[j] < pivot
            above += scratch[j] > pivot
        if below <= rank < count - above:
            return float(pivot)
        side = 1.0 if rank < below else -1.0
        if rank >= below:
            rank -= count - above
        kept = 0
        for j in range(count):
            value = scratch[j]
            scratch[kept] = value
            kept += side * value < side * pivot
        count = kept
