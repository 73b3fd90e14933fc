"""The best weights under limits, which are constraints of the problem and never a rescaling."""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from uabt.numerics.arrays import Array
from uabt.sizing.gaussian import kappa
from uabt.sizing.limits.limit import Constraints
from uabt.sizing.measures import Entropic, OuterMeasure
from uabt.sizing.portfolio import multipliers
from uabt.sizing.portfolio.estimates import Estimates
from uabt.sizing.portfolio.pooled import Belief
from uabt.sizing.portfolio.problem import NEUTRAL, Problem, deviation

Status = Literal["ok", "infeasible", "singular", "failed"]

# A share that covers the rounding of a sum, in whatever order it is taken.
ROUNDING = 1e-13
# How far from a knot each solver may leave a weight that belongs on it, as a share of the largest.
FAST_BLUR, CONIC_BLUR = 1e-9, 1e-7


@dataclass(frozen=True)
class Solution:
    """Weights in the order of the estimates' bets, and None unless the status is "ok"."""

    weights: Array | None
    status: Status


def optimum(
    estimates: Estimates,
    belief: Belief,
    measure: OuterMeasure,
    *,
    aversion: float,
    limits: Constraints,
    held: Array | None = None,
    cost: float = 0.0,
    start: Array | None = None,
) -> Solution:
    """The weights ``w`` with the best ``measure`` of utility, over the belief's Sharpe ratios.

    With exposures ``a = w * volatility`` and a belief ``N(m, V)``, they maximise
    ``a'm - aversion / 2 a'Ca - cost |w - held|_1``, less ``kappa(alpha) sqrt(a'Va)`` for CVaR or
    ``measure.aversion / 2 a'Va`` for the entropic measure. Of a belief's own ``models`` it takes
    the measure itself. ``held`` follows the estimates' bets, and ``cost`` is per period. A bet not
    traded is exactly as held, and one not held exactly zero.

    A ``start`` near the answer, such as the last one, saves time and changes only rounding.
    """
    size, volatility = len(estimates.bets), estimates.volatility
    held = np.zeros(size) if held is None else np.array(held, dtype=float)
    if held.shape != (size,) or (start is not None and np.shape(start) != (size,)):
        raise ValueError("held and start need a weight for each of the estimates' bets.")
    if not 0 <= cost < math.inf:
        raise ValueError(f"A cost must be finite and at least zero, not {cost}.")
    if size == 0:
        return Solution(np.zeros(size), "ok")
    if belief.models is None and not isinstance(measure, Entropic) and measure.alpha == 0:
        return nearest(np.zeros(size), limits, held)
    if estimates.singular:
        return Solution(None, "singular")
    uncertainty = belief.covariance * volatility * volatility[:, None]
    if not math.isfinite(uncertainty.sum() + belief.mean.sum() + held.sum()):
        return Solution(None, "failed")
    curvature, error_covariance, models = aversion * estimates.covariance, None, None
    if belief.models is not None:
        models = (belief.models - belief.mean) * volatility
        models = models if models.any() and measure != NEUTRAL else None
    elif isinstance(measure, Entropic):
        curvature += measure.aversion * uncertainty
    elif measure.alpha < 1 and uncertainty.any():
        error_covariance = kappa(measure.alpha) ** 2 * uncertainty
    problem = Problem(
        mean=belief.mean * volatility,
        curvature=curvature,
        error_covariance=error_covariance,
        cost=float(cost),
        held=held,
        **_box(limits),
        covariance=estimates.covariance,
        volatility=limits.max_volatility / math.sqrt(estimates.periods),
        exposures=limits.linear(size),
        turnover=limits.max_turnover,
        models=models,
        measure=measure,
    )
    return _capped(_solve(problem, start), problem, limits)


def nearest(weights: Array, limits: Constraints, held: Array | None = None) -> Solution:
    """The closest weights within the limits, once they are cut and scaled as the ledger would.

    None of them turns short, unless the limits leave no other way.
    """
    weights = weights.clip(-limits.max_weight, limits.max_weight)
    weights = weights * min(limits.max_leverage / (np.abs(weights).sum() or 1.0), 1.0)
    unit, held = np.eye(len(weights)), weights if held is None else held
    for long_only in dict.fromkeys([bool(weights.min() >= 0), limits.long_only]):
        problem = Problem(
            mean=weights,
            curvature=unit,
            error_covariance=None,
            cost=0.0,
            held=held,
            **_box(replace(limits, long_only=long_only)),
            covariance=unit,
            volatility=math.inf,
            exposures=limits.linear(len(weights)),
            turnover=limits.max_turnover,
        )
        if problem.has_exposures(weights) and problem.traded(weights) <= problem.turnover:
            return Solution(weights, "ok")
        if (solution := _solve(problem, weights)).status != "infeasible":
            break
    return solution


def least_variance(
    estimates: Estimates, limits: Constraints, start: Array | None = None
) -> Solution:
    """The weights that add up to 1 with the least variance, or "infeasible" if none can.

    Any turnover is counted from ``start``. Otherwise, as in ``optimum``, that only saves time.
    """
    size = len(estimates.bets)
    if size == 0 or limits.max_leverage < 1 or size * limits.max_weight < 1 - ROUNDING:
        return Solution(None, "infeasible")
    if estimates.singular:
        return Solution(None, "singular")
    # With other constraints, the sum is one more of them.
    limits, is_alone = (
        replace(limits, invested=True),
        not limits.exposures and limits.max_turnover == math.inf,
    )
    problem = Problem(
        mean=np.zeros(size),
        curvature=estimates.covariance,
        error_covariance=None,
        cost=0.0,
        held=np.zeros(size) if is_alone or start is None else start,
        **_box(limits),
        covariance=estimates.covariance,
        volatility=math.inf,
        exposures=() if is_alone else limits.linear(size),
        invested=is_alone,
        turnover=limits.max_turnover,
    )
    solution = _capped(_solve(problem, start), problem, limits)
    if (weights := solution.weights) is None:
        return solution
    # No other weights have less volatility, so a limit on it can only be met or missed.
    yearly = deviation(weights, estimates.covariance) * math.sqrt(estimates.periods)
    if yearly > limits.max_volatility:
        return Solution(None, "infeasible")
    return Solution(weights, "ok")


def _box(limits: Constraints) -> dict[str, Any]:
    """A full investment at a leverage of 1 leaves no room for a short, nor any use for that cap."""
    long_only = limits.long_only or (limits.invested and limits.max_leverage == 1)
    is_idle = long_only and limits.invested and limits.max_leverage >= 1
    return {
        "lower": 0.0 if long_only else -float(limits.max_weight),
        "upper": float(limits.max_weight),
        "leverage": math.inf if is_idle else float(limits.max_leverage),
    }


def _capped(solution: Solution, problem: Problem, limits: Constraints) -> Solution:
    """Rounding may not pass a cap on leverage that the problem could do without."""
    if solution.weights is None or problem.leverage == limits.max_leverage:
        return solution
    return Solution(_within_leverage(solution.weights, problem.held, limits.max_leverage), "ok")


def _solve(problem: Problem, start: Array | None) -> Solution:
    weights, blur = multipliers.solve(problem, start), FAST_BLUR
    if weights is None or not problem.has_exposures(weights):
        # Clarabel and sparse matrices are slow to import, and seldom needed.
        from uabt.sizing.portfolio import conic

        try:
            weights, blur = conic.solve(problem), CONIC_BLUR
        except conic.InfeasibleError:
            return Solution(None, "infeasible")
    if weights is None or not np.isfinite(weights).all():
        return Solution(None, "failed")
    if problem.models is not None and problem.prefers_nothing(weights):
        weights = np.zeros_like(weights)
    return Solution(_exact(weights, problem, blur), "ok")


def _exact(weights: Array, problem: Problem, blur: float) -> Array:
    """Weights rid of a solver's ``blur``: on the knots that they nearly touch, and in limits."""
    volatility = np.sqrt(problem.covariance.diagonal())
    # Near no position at all, the yardstick is what the best bet would be given alone.
    alone = np.abs(problem.mean / volatility).max() if blur > FAST_BLUR else 0.0
    reach = blur * max(np.abs(weights * volatility).max(), alone) / volatility
    if problem.cost > 0 or problem.turnover < math.inf:
        weights = np.where(np.abs(weights - problem.held) <= reach, problem.held, weights)
    weights = np.where(np.abs(weights) <= reach, 0.0, weights).clip(problem.lower, problem.upper)
    weights = _within_leverage(weights, problem.held, problem.leverage)
    if problem.too_volatile(weights):
        weights *= problem.volatility / deviation(weights, problem.covariance) * (1 - ROUNDING)
    return weights


def _within_leverage(weights: Array, held: Array, limit: float) -> Array:
    """Take any excess, which is of the order of a solver's tolerance, from the bets that trade."""
    sizes, traded = np.abs(weights), weights != held
    excess = sizes.sum() - limit * (1 - ROUNDING)
    if excess <= 0:
        return weights
    if (tradable := sizes[traded].sum()) > 2 * excess:
        return np.where(traded, weights * (1 - excess / tradable), weights)
    return weights if sizes.sum() <= limit else weights * (1 - excess / sizes.sum())
