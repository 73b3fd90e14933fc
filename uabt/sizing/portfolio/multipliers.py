"""The fast solver: each part of a problem that is not quadratic becomes the root of one number.

- ``sqrt(q)`` is the least ``q / 2r + r / 2``, so uncertainty is a quadratic once ``r`` equals it.
- A limit on volatility is the extra aversion to risk that just meets it.
- A full investment is the common expected return that just buys it.
- A limit on turnover is the extra cost of trading that just meets it.

With the quadratic's own conditions, these roots are the problem's conditions of optimality.
Exposures and a sample of models are ``penalties`` on the quadratic.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from uabt.numerics.arrays import Array
from uabt.sizing.measures import Entropic
from uabt.sizing.portfolio.newton import settle
from uabt.sizing.portfolio.penalties import Bands, Penalty, TiltedModels, WorstModels
from uabt.sizing.portfolio.problem import Problem, deviation
from uabt.sizing.portfolio.quadratic import minimise

PRECISION = 1e-10
# Where rounding in an ill-conditioned problem leaves a root no sharper than this, it still stands.
NOISE = 1e-8
# The least `r`, as a share of the uncertainty about bets each sized as if it were alone and sure.
LEAST_ERROR = 1e-8


class _UnsettledError(Exception):
    """The conditions of optimality were not met."""


def solve(problem: Problem, start: Array | None = None) -> Array | None:
    """The optimal weights, whatever the ``start``, or None if they cannot be certified."""
    weights = np.zeros(len(problem.mean))
    if start is not None:
        weights = np.minimum(np.maximum(start, problem.lower), problem.upper)
        if (leverage := np.abs(weights).sum()) > problem.leverage * (1 + 1e-14):
            weights *= problem.leverage / leverage
    if not problem.curvature.diagonal().min() > 0:
        return None
    try:
        _limit_turnover(problem, _penalties(problem), weights)
    except _UnsettledError:
        return None
    return weights


def _penalties(problem: Problem) -> list[Penalty]:
    penalties: list[Penalty] = [Bands(problem.exposures)] if problem.exposures else []
    if (models := problem.models) is None:
        return penalties
    if isinstance(problem.measure, Entropic):
        return [*penalties, TiltedModels(models, problem.measure.aversion)]
    return [*penalties, WorstModels(models, problem.measure.alpha, problem.curvature.diagonal())]


# Each of the next functions moves `weights` in place, so that one solution starts the next.


def _limit_turnover(problem: Problem, penalties: Sequence[Penalty], weights: Array) -> None:
    def headroom(extra: float) -> float:
        if extra > 1e4 * slope:
            # The other limits force more trading than that.
            raise _UnsettledError
        _limit_volatility(replace(problem, cost=problem.cost + extra), penalties, weights)
        return target / max(problem.traded(weights), 0.01 * target)

    if problem.invested:
        return _invest(problem, weights)
    _limit_volatility(problem, penalties, weights)
    if problem.turnover < math.inf and problem.traded(weights) > problem.turnover:
        target = problem.turnover * (1 - 2 * NOISE)
        slope = float(np.abs(problem.curvature @ (weights - problem.held)).max())
        if not (target > 0 and slope > 0):
            raise _UnsettledError
        _root(headroom, slope / 2)
    return None


def _invest(problem: Problem, weights: Array) -> None:
    def invested(reward: float) -> float:
        _quadratic(problem, problem.curvature, np.full_like(weights, reward), weights)
        return float(weights.sum())

    _root(invested, _likely_reward(problem.curvature, weights))


def _limit_volatility(problem: Problem, penalties: Sequence[Penalty], weights: Array) -> None:
    _weigh_error(problem, penalties, problem.curvature, weights)
    if not problem.too_volatile(weights):
        return
    aversion = problem.curvature.trace() / problem.covariance.trace()
    # Aiming just inside the limit spares a rescaling, which would trade every bet.
    target = problem.volatility * (1 - 2 * NOISE)

    def headroom(total: float) -> float:
        _weigh_error(
            problem, penalties, problem.curvature + (total - aversion) * problem.covariance, weights
        )
        return target / max(deviation(weights, problem.covariance), PRECISION * target)

    _root(headroom, aversion * deviation(weights, problem.covariance) / target)


def _weigh_error(
    problem: Problem, penalties: Sequence[Penalty], curvature: Array, weights: Array
) -> None:
    error_covariance = problem.error_covariance
    if error_covariance is None or not weights.any():
        _penalised(problem, penalties, curvature, weights)
    if error_covariance is None or not weights.any():
        return
    alone = (np.abs(problem.mean) + problem.cost) / curvature.diagonal()
    least = LEAST_ERROR * math.sqrt((alone**2).dot(np.abs(error_covariance.diagonal())))
    if not 0 < least < math.inf:
        raise _UnsettledError

    def overstatement(assumed: float) -> float:
        _penalised(problem, penalties, curvature + error_covariance * (1 / assumed), weights)
        return assumed / max(deviation(weights, error_covariance), PRECISION * assumed)

    # With no root the optimum is at the kink of the square root, which as a rule is no position.
    kinked = _root(overstatement, max(deviation(weights, error_covariance), least), least) == least
    if kinked and problem.prefers_nothing(weights):
        weights[:] = 0.0


def _penalised(
    problem: Problem, penalties: Sequence[Penalty], curvature: Array, weights: Array
) -> None:
    if not penalties:
        return _quadratic(problem, curvature, problem.mean, weights)
    if isinstance(bands := penalties[0], Bands):
        bands.fit(curvature.diagonal())
    if not settle(problem, curvature, weights, penalties, _quadratic):
        raise _UnsettledError
    return None


def _quadratic(problem: Problem, curvature: Array, mean: Array, weights: Array) -> None:
    bounds = problem.lower, problem.upper, problem.leverage
    if not minimise(curvature, mean, problem.cost, problem.held, *bounds, weights):
        raise _UnsettledError


def _likely_reward(curvature: Array, weights: Array) -> float:
    """The common return under which ``weights`` would be best, or else those with no limits."""
    if not weights.any():
        return float(1 / np.linalg.solve(curvature, np.ones_like(weights)).sum())
    # The price of leverage lowers the longs' slope below the reward, and raises the shorts' alike.
    slopes, sides = curvature.dot(weights), (np.maximum(weights, 0), np.minimum(weights, 0))
    means = [side.dot(slopes) / side.sum() for side in sides if side.any()]
    return float(max(sum(means) / len(means), weights.dot(slopes)))


def _root(ratio: Callable[[float], float], guess: float, least: float = 0.0) -> float:
    """Where an increasing ``ratio`` is 1, or ``least`` if it is above 1 even there.

    The last call is at the answer. The ratios are nearly linear, so the secant method needs few
    calls, and each is close to the one before.
    """
    low, high = 0.0, math.inf
    previous, previous_excess = 0.0, -1.0
    for attempt in range(200):
        excess = ratio(guess) - 1
        low, high = (low, guess) if excess > 0 else (guess, high)
        allowed = NOISE if attempt > 12 else PRECISION
        if abs(excess) <= allowed or (guess == least and excess > 0):
            return guess
        if guess == previous or not math.isfinite(excess):
            break
        slope = (excess - previous_excess) / (guess - previous)
        secant = guess - excess / slope if slope > 0 else math.copysign(math.inf, -excess)
        stalled = attempt % 2 == 1 and abs(excess) > abs(previous_excess) / 2
        previous, previous_excess = guess, excess
        if high == math.inf:
            guess = min(secant, 10 * guess)
        elif low == 0:
            guess = max(secant, least or guess / 10)
        elif low < secant < high and not stalled:
            guess = secant
        else:
            guess = math.sqrt(low * high)
    raise _UnsettledError
