"""The slow solver, for what the fast one cannot certify: Clarabel's interior-point method."""

import math
from dataclasses import replace
from typing import Any

import clarabel
import numpy as np
from scipy import sparse

from uabt.numerics.arrays import Array
from uabt.sizing.measures import Entropic
from uabt.sizing.portfolio.problem import Problem

# Near the limit of its precision the solver can stall. The last tolerance is its usual one.
TOLERANCES = (1e-10, 1e-9, 1e-8)
# Aiming just inside the limit on volatility spares a rescaling, which would trade every bet.
MARGIN = 1e-6


class InfeasibleError(Exception):
    """No weights meet all the constraints."""


def solve(problem: Problem) -> Array | None:
    """The optimal weights to the solver's tolerance, or None if it does not reach that.

    If the other limits force more trading than the turnover allows, it trades the least it can.
    """
    if problem.turnover < math.inf:
        plain = {
            "mean": 0 * problem.mean,
            "curvature": 0 * problem.curvature,
            "cost": problem.covariance[0, 0],
        }
        least = _solve(
            replace(problem, error_covariance=None, models=None, turnover=math.inf, **plain)
        )
        if least is not None:
            problem = replace(
                problem, turnover=max(problem.turnover, problem.traded(least) + MARGIN / 10)
            )
    return _solve(problem)


def _solve(problem: Problem) -> Array | None:
    """The variables are the weights, bounds on their sizes and on their trades, one on the
    uncertainty, a level among the models' gains, and a term for each model.

    Each constraint reads ``limit - matrix @ variables`` in a cone.
    """
    size, models = len(problem.mean), 0 if problem.models is None else len(problem.models)
    count = 3 * size + 2 + models
    # The tolerances are absolute, so the objective is put in units of a typical bet's variance.
    unit = float(np.median(problem.covariance.diagonal()))
    weights, sizes, trades = (sparse.eye_array(size, count, k=k * size) for k in range(3))
    error, level = (sparse.eye_array(1, count, k=3 * size + k) for k in range(2))
    total, shortfall = sparse.csr_array(np.ones((1, size))), 0.0
    matrices: list[Any] = []
    limits: list[Array] = []
    cones: list[Any] = []

    def require(cone: Any, matrix: Any, limit: Array | float) -> None:
        if np.isfinite(limit).all():
            matrices.append(matrix)
            limits.append(np.broadcast_to(limit, matrix.shape[0]))
            cones.append(cone(matrix.shape[0]))

    def require_deviation(covariance: Array, bound: Any, limit: float) -> None:
        matrix = sparse.vstack([-bound, sparse.csr_array(_root(covariance)) @ weights])
        require(clarabel.SecondOrderConeT, matrix, np.append(limit, np.zeros(size)))

    for sign, bound in ((1, problem.upper), (-1, -problem.lower)):
        require(clarabel.NonnegativeConeT, sign * weights, bound)
        if problem.leverage < math.inf:
            require(clarabel.NonnegativeConeT, sign * weights - sizes, 0.0)
        if problem.cost > 0 or problem.turnover < math.inf:
            require(clarabel.NonnegativeConeT, sign * weights - trades, sign * problem.held)
    require(clarabel.NonnegativeConeT, total @ sizes, problem.leverage)
    require(clarabel.NonnegativeConeT, total @ trades, problem.turnover)
    for loadings, low, high, _ in problem.exposures:
        exposure = sparse.csr_array(loadings[None].astype(float)) @ weights
        require(clarabel.ZeroConeT if low == high else clarabel.NonnegativeConeT, exposure, high)
        require(clarabel.NonnegativeConeT, -exposure, math.inf if low == high else -low)
    if problem.invested:
        require(clarabel.ZeroConeT, total @ weights, 1.0)
    if problem.volatility < math.inf:
        require_deviation(problem.covariance / problem.volatility**2, 0 * error, 1 - MARGIN)
    if problem.error_covariance is not None:
        require_deviation(problem.error_covariance / unit, error, 0.0)
    if problem.models is not None:
        terms, each = (
            sparse.eye_array(models, count, k=3 * size + 2),
            sparse.csr_array(np.ones((models, 1))),
        )
        below = sparse.csr_array(each @ level - sparse.csr_array(problem.models / unit) @ weights)
        if isinstance(measure := problem.measure, Entropic):
            # Each term is at least exp(aversion * (level - gain)), and their mean at most 1.
            powers, bounds = below * (measure.aversion * unit), terms.tocsr()
            for k in range(models):
                cone = sparse.vstack([-powers[[k]], 0 * level, -bounds[[k]]])
                require(lambda _: clarabel.ExponentialConeT(), cone, np.array([0.0, 1.0, 0.0]))
            require(clarabel.NonnegativeConeT, each.T @ terms, models)
        else:
            # Rockafellar and Uryasev's form, in which a term is a model's shortfall from the level.
            require(clarabel.NonnegativeConeT, sparse.vstack([below - terms, -terms]), 0.0)
            shortfall = unit / max(measure.alpha * models, 1)

    matrix = sparse.csc_matrix(sparse.vstack(matrices or [sparse.csr_array((0, count))]))
    curvature = weights.T @ sparse.csr_array(np.triu(problem.curvature) / unit) @ weights
    slopes = np.concatenate(
        [
            -problem.mean,
            np.zeros(size),
            np.full(size, problem.cost),
            [math.sqrt(unit), -unit],
            np.full(models, shortfall),
        ]
    )
    # A variable that no constraint mentions would make the solver's equations singular.
    used = np.flatnonzero((np.arange(count) < size) | (matrix.getnnz(axis=0) > 0))
    objective = sparse.csc_matrix(curvature)[used][:, used], slopes[used] / unit
    constraints = matrix[:, used], np.concatenate([np.zeros(0), *limits]), cones
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    for tolerance in TOLERANCES:
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = tolerance
        solution = clarabel.DefaultSolver(*objective, *constraints, settings).solve()
        if solution.status == clarabel.SolverStatus.Solved:
            return np.array(solution.x[:size])
        if solution.status == clarabel.SolverStatus.PrimalInfeasible:
            raise InfeasibleError
    return None


def _root(covariance: Array) -> Array:
    """A matrix R with ``R'R = covariance``, which may be singular."""
    variances, directions = np.linalg.eigh(covariance)
    root: Array = (directions * np.sqrt(np.maximum(variances, 0.0))).T
    return root
