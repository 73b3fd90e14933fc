"""One strategy's decision at one rebalance, from what is known then."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from uabt.numerics.arrays import Array, Integers, Mask
from uabt.rules.allocation_labels import MIN_VARIANCE
from uabt.rules.baselines import BASELINES
from uabt.rules.given_models import GivenModels
from uabt.rules.strategy import GIVEN, PLUG_IN, Strategy
from uabt.sizing.limits.feasibility import support
from uabt.sizing.limits.limit import Constraints, Exposure
from uabt.sizing.measures import CVaR, Entropic, OuterMeasure
from uabt.sizing.portfolio import pooled
from uabt.sizing.portfolio.estimates import Estimates
from uabt.sizing.portfolio.optimum import Solution, nearest, optimum
from uabt.sizing.portfolio.pooled import Belief
from uabt.sizing.portfolio.problem import deviation


@dataclass(frozen=True)
class Method:
    """How bets are sized.

    Bets that are ``paths`` of weights have no natural unit, and are never reversed. Their limit on
    volatility scales the optimum, and constrains it otherwise. If it is ``cost_aware``, each
    trade must pay for itself within a year. The ``kept`` bets stay at a size of 1, and ``given``
    models stand in for the bets' own mean returns.
    """

    aversion: float
    prior_sharpe: float
    paths: bool = False
    window: int | None = None
    sample_covariance: bool = False
    cost_aware: bool = False
    kept: Sequence[int] = ()
    given: GivenModels | None = None


@dataclass(frozen=True)
class InformationSet:
    """What is known at one rebalance. ``restarts`` has the row on which each record began, or 0.

    The ``limits`` are on the estimates' bets, and ``cost`` is that of trading a dollar.
    """

    estimates: Estimates
    restarts: Integers
    method: Method
    limits: Constraints
    cost: float
    row: int

    @cached_property
    def pooled(self) -> Belief:
        method = self.method
        return pooled.pooled(
            self.estimates, prior_sharpe=method.prior_sharpe, minimum_variance=not method.paths
        )

    def among(self, places: Integers) -> "InformationSet":
        return replace(
            self, estimates=self.estimates.among(places), limits=self.limits.among(places)
        )

    def of(self, strategy: Strategy) -> "InformationSet":
        """A strategy that follows the user's models holds nothing that they leave out."""
        return self._covered if self._follows_models(strategy) else self

    @cached_property
    def _covered(self) -> "InformationSet":
        assert self.method.given
        return self.among(np.flatnonzero(self.method.given.covered(self.row)[self.estimates.bets]))

    def _follows_models(self, strategy: Strategy) -> bool:
        follows = strategy.distribution == GIVEN or strategy.name == PLUG_IN
        return follows and self.method.given is not None

    def belief(self, strategy: Strategy) -> Belief:
        if self.method.given and self._follows_models(strategy):
            belief = self.method.given.belief(self.row, self.estimates)
            return belief if strategy.distribution else Belief(belief.mean, 0 * belief.covariance)
        if strategy.distribution == "pooled":
            return self.pooled
        return (pooled.subsample if strategy.distribution else pooled.plug_in)(self.estimates)


@dataclass(frozen=True)
class NearestBet:
    """The bet that came nearest to being worth holding, with its yearly Sharpe ratio."""

    bet: int = -1
    sharpe: float = -math.inf
    standard_error: float = 1.0


@dataclass
class WeightHistory:
    """One strategy's decisions, by rebalance. A row of NaN ``sizes`` holds what is there.

    ``volatility`` and ``pnl`` are what the estimates promise for a year. ``turnover`` is known only
    under a cap. ``first_unmet`` has the bets of the first day when the limits could not be met.
    """

    sizes: Array
    volatility: Array
    pnl: Array
    turnover: Array
    statuses: list[str] = field(default_factory=list)
    nearest: NearestBet = field(default_factory=NearestBet)
    first_unmet: Integers | None = None


def decide(
    history: WeightHistory, step: int, strategy: Strategy, information: InformationSet, held: Array
) -> bool:
    """Records one decision. Limits that cannot be met mean no position, and a failure no trade."""
    information = information.of(strategy)
    estimates = information.estimates
    if not len(estimates.bets):
        history.statuses.append("no-bets")
        return True
    belief = None if strategy.name in BASELINES else information.belief(strategy)
    if information.limits.max_turnover < math.inf and "ok" not in history.statuses:
        information = replace(
            information, limits=replace(information.limits, max_turnover=math.inf)
        )
    solution = _with_few_holdings(strategy, information, belief, held)
    history.statuses.append(solution.status)
    if solution.weights is None:
        history.sizes[step] = 0.0 if solution.status == "infeasible" else np.nan
        if solution.status == "infeasible" and history.first_unmet is None:
            history.first_unmet = estimates.bets
        return solution.status == "infeasible"

    history.sizes[step, estimates.bets] = sizes = solution.weights
    history.volatility[step] = deviation(sizes, estimates.covariance) * math.sqrt(estimates.periods)
    if information.limits.max_turnover < math.inf:
        history.turnover[step] = np.abs(history.sizes[step] - held).sum()
    if belief:
        history.pnl[step] = (sizes * estimates.volatility) @ belief.mean * estimates.periods
        if not sizes.any():
            bets = [history.nearest, _nearest_bet(information, belief)]
            history.nearest = max(bets, key=lambda near: near.sharpe / (near.standard_error or 1))
    return True


def _with_few_holdings(
    strategy: Strategy, information: InformationSet, belief: Belief | None, held: Array
) -> Solution:
    """Keeps the largest and solves again. If those cannot meet the limits, the best that can."""
    limits, solution = information.limits, _solve(strategy, information, belief, held)
    if solution.weights is None or np.count_nonzero(solution.weights) <= limits.max_holdings:
        return solution

    def among(places: Integers | None) -> Solution:
        if places is None:
            return Solution(None, "infeasible")
        again = _solve(strategy, information.among(places), belief and belief.among(places), held)
        if again.weights is None:
            return again
        return Solution(np.bincount(places, again.weights, len(sizes)).astype(float), "ok")

    # Of equal weights, those that are held already stay.
    sizes = np.abs(solution.weights).round(9) + 1e-10 * (held[information.estimates.bets] != 0)
    fewer = among(np.sort((-sizes).argsort(kind="stable")[: int(limits.max_holdings)]))
    return among(support(limits, sizes)) if fewer.status == "infeasible" else fewer


def _solve(
    strategy: Strategy, information: InformationSet, belief: Belief | None, every_held: Array
) -> Solution:
    """Selling what can no longer be held uses up turnover."""
    estimates, limits, method = information.estimates, information.limits, information.method
    held = every_held[estimates.bets]
    if limits.max_turnover < math.inf:
        sold = np.abs(every_held).sum() - np.abs(held).sum()
        limits = replace(limits, max_turnover=max(limits.max_turnover - sold, 0.0))
    is_kept = np.isin(estimates.bets, method.kept) if method.kept else np.zeros(len(held), bool)
    if belief is None:
        solution = BASELINES[strategy.name](estimates, limits, held)
        if solution.weights is None:
            return solution
        if method.paths:
            return Solution(np.where(is_kept, 1.0, solution.weights), "ok")
        is_within = limits.is_plain or strategy.name == MIN_VARIANCE
        return solution if is_within else nearest(solution.weights, limits, held)
    if method.paths:
        fixed = (Exposure(unit, 1.0, 1.0) for unit in np.eye(len(held))[is_kept])
        limits = Constraints(long_only=True, exposures=tuple(fixed))
    solution = optimum(
        estimates,
        belief,
        _measure(strategy, method.aversion),
        aversion=method.aversion,
        limits=limits,
        held=held,
        cost=information.cost / estimates.periods,
        start=held,
    )
    if not method.paths or solution.weights is None:
        return solution
    return Solution(_scaled(solution.weights, is_kept, information), "ok")


def _scaled(sizes: Array, is_kept: Mask, information: InformationSet) -> Array:
    """The other bets shrink to the limit on volatility, or to that of the kept if it is more."""
    estimates, most = information.estimates, information.limits.max_volatility
    kept, others = is_kept.astype(float), np.where(is_kept, 0.0, sizes)
    yearly = deviation(kept + others, estimates.covariance) * math.sqrt(estimates.periods)
    if yearly <= most or not others.any():
        return np.asarray(kept + others)
    if not is_kept.any():
        return np.asarray(sizes * most / yearly)
    covariance = estimates.covariance * estimates.periods
    shared, own = kept @ covariance @ others, others @ covariance @ others
    room = max(most**2 - kept @ covariance @ kept, 0.0)
    return np.asarray(kept + others * min((math.sqrt(shared**2 + own * room) - shared) / own, 1.0))


def _measure(strategy: Strategy, aversion: float) -> OuterMeasure:
    if strategy.measure in ("cvar", "entropic"):
        assert isinstance(strategy.level, float)
        return (CVaR if strategy.measure == "cvar" else Entropic)(strategy.level)
    return Entropic(aversion) if strategy.measure else CVaR(1.0)


def _nearest_bet(information: InformationSet, belief: Belief) -> NearestBet:
    year, limits = math.sqrt(information.estimates.periods), information.limits
    sharpe = year * (belief.mean if limits.long_only else np.abs(belief.mean))
    standard_error = year * np.sqrt(np.maximum(belief.covariance.diagonal(), 0.0))
    best = int((sharpe / np.where(standard_error > 0, standard_error, 1.0)).argmax())
    return NearestBet(
        int(information.estimates.bets[best]), float(sharpe[best]), float(standard_error[best])
    )
