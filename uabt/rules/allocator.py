"""Walks forward through the rebalances, and sizes every strategy's bets on the same estimates."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from threadpoolctl import threadpool_limits

from uabt.data.panel import Panel
from uabt.ledger.ledger import Ledger
from uabt.ledger.targets import Targets
from uabt.numerics.arrays import Array, Integers
from uabt.rules.baselines import BASELINES
from uabt.rules.strategy import Strategy
from uabt.rules.track_records import Records
from uabt.runtime import Runtime
from uabt.sizing.limits.limit import Constraints
from uabt.sizing.measures import CVaR, Entropic, OuterMeasure
from uabt.sizing.portfolio import pooled
from uabt.sizing.portfolio.estimates import Estimates, Estimator
from uabt.sizing.portfolio.optimum import Solution, nearest, optimum
from uabt.sizing.portfolio.pooled import Belief
from uabt.sizing.portfolio.problem import deviation


@dataclass(frozen=True)
class Method:
    """How bets are sized.

    Bets that are ``paths`` of weights have no natural unit, and are never reversed. Their limit on
    volatility scales the optimum, and constrains it otherwise. If it is ``cost_aware``, each
    trade must pay for itself within a year.
    """

    aversion: float
    prior_sharpe: float
    paths: bool = False
    window: int | None = None
    sample_covariance: bool = False
    cost_aware: bool = False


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

    @cached_property
    def pooled(self) -> Belief:
        method = self.method
        return pooled.pooled(
            self.estimates, prior_sharpe=method.prior_sharpe, minimum_variance=not method.paths
        )

    def belief(self, strategy: Strategy) -> Belief:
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

    ``volatility`` and ``pnl`` are what the estimates promise for a year.
    """

    sizes: Array
    volatility: Array
    pnl: Array
    statuses: list[str] = field(default_factory=list)
    nearest: NearestBet = field(default_factory=NearestBet)


def allocate(
    ledger: Ledger,
    records: Records,
    rows: Integers,
    strategies: Sequence[Strategy],
    method: Method,
    runtime: Runtime,
) -> tuple[dict[Strategy, WeightHistory], InformationSet]:
    """Each strategy's weights over the rebalances at ``rows``, and the information at the last."""
    estimator = Estimator(
        records.returns,
        records.periods,
        records.own_periods,
        window=method.window,
        sample_covariance=method.sample_covariance,
    )
    shape = len(rows), len(records.names)
    weight_histories = {
        s: WeightHistory(np.zeros(shape), *np.full((2, len(rows)), np.nan)) for s in strategies
    }
    held = {strategy: np.zeros(shape[1]) for strategy in strategies}
    limits, accounts = ledger.constraints, {}
    if method.paths:
        limits = replace(limits, long_only=True, exposures=())
    if method.cost_aware:
        planned = _as_planned(ledger)
        accounts = {strategy: planned.open() for strategy in strategies}
    # The number of BLAS threads changes the rounding, and on such matrices gains nothing.
    with threadpool_limits(1):
        for step, row in enumerate(rows.tolist()):
            runtime.report("Sizing", step, len(rows))
            estimates = estimator.at(row + 1, records.available[row])
            cost = float(ledger.trade_cost[row].mean()) if method.cost_aware else 0.0
            information = InformationSet(
                estimates, estimator.restarts, method, limits.among(estimates.bets), cost
            )
            for strategy, history in weight_histories.items():
                if step and cost:
                    last = Targets(rows[step - 1 : step], held[strategy][None])
                    accounts[strategy].trade(last, until=row)
                    held[strategy] = accounts[strategy].holdings.weights
                if _decide(history, step, strategy, information, held[strategy]):
                    held[strategy] = history.sizes[step]
    runtime.report("Sizing", len(rows), len(rows))
    return weight_histories, information


def _as_planned(ledger: Ledger) -> Ledger:
    """A decision cannot know a late fill, so it counts on each at the last known close."""
    prices = ledger.panel.frame()
    terms = replace(ledger.terms, costs=(), limits=(), lag=0, flows=0.0)
    return Ledger(Panel.of(prices.where(prices > 0).ffill()), terms, ledger.start)


def _decide(
    history: WeightHistory, step: int, strategy: Strategy, information: InformationSet, held: Array
) -> bool:
    """Records one decision. Limits that cannot be met mean no position, and a failure no trade."""
    estimates = information.estimates
    if not len(estimates.bets):
        history.statuses.append("no-bets")
        return True
    if strategy.name in BASELINES:
        solution = BASELINES[strategy.name](estimates, information.limits, held[estimates.bets])
        if solution.weights is not None and information.limits.exposures:
            solution = nearest(solution.weights, information.limits)
    else:
        belief = information.belief(strategy)
        solution = _optimise(strategy, information, belief, held[estimates.bets])
    history.statuses.append(solution.status)
    if solution.weights is None:
        history.sizes[step] = 0.0 if solution.status == "infeasible" else np.nan
        return solution.status == "infeasible"

    history.sizes[step, estimates.bets] = sizes = solution.weights
    year = math.sqrt(estimates.periods)
    history.volatility[step] = deviation(sizes, estimates.covariance) * year
    if strategy.name not in BASELINES:
        history.pnl[step] = (sizes * estimates.volatility) @ belief.mean * estimates.periods
        if not sizes.any():
            bets = [history.nearest, _nearest_bet(information, belief)]
            history.nearest = max(bets, key=lambda near: near.sharpe / (near.standard_error or 1))
    return True


def _optimise(
    strategy: Strategy, information: InformationSet, belief: Belief, held: Array
) -> Solution:
    estimates, method = information.estimates, information.method
    solution = optimum(
        estimates,
        belief,
        _measure(strategy, method.aversion),
        aversion=method.aversion,
        limits=Constraints(long_only=True) if method.paths else information.limits,
        held=held,
        cost=information.cost / estimates.periods,
        start=held,
    )
    if not method.paths or solution.weights is None:
        return solution
    yearly = deviation(solution.weights, estimates.covariance) * math.sqrt(estimates.periods)
    most = information.limits.max_volatility
    return (
        replace(solution, weights=solution.weights * most / yearly) if yearly > most else solution
    )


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
