"""Walks forward through the rebalances, and sizes every strategy's bets on the same estimates."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from uabt.data.panel import Panel
from uabt.ledger.ledger import Ledger
from uabt.ledger.targets import Targets
from uabt.numerics.arrays import Integers
from uabt.rules.decision import InformationSet, Method, WeightHistory, decide
from uabt.rules.strategy import Strategy
from uabt.rules.track_records import Records
from uabt.runtime import Runtime
from uabt.sizing.portfolio.estimates import Estimator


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
        s: WeightHistory(np.zeros(shape), *np.full((3, len(rows)), np.nan)) for s in strategies
    }
    held = {strategy: np.zeros(shape[1]) for strategy in strategies}
    limits, accounts = ledger.constraints, {}
    if method.paths:
        limits = replace(limits, long_only=True, exposures=())
    if method.cost_aware or limits.max_turnover < math.inf:
        planned = _as_planned(ledger)
        accounts = {strategy: planned.open() for strategy in strategies}
    # The number of BLAS threads changes the rounding, and on such matrices gains nothing.
    with threadpool_limits(1):
        for step, row in enumerate(rows.tolist()):
            runtime.report("Sizing", step, len(rows))
            estimates = estimator.at(row + 1, records.available[row])
            cost = float(ledger.trade_cost[row].mean()) if method.cost_aware else 0.0
            information = InformationSet(
                estimates, estimator.restarts, method, limits.among(estimates.bets), cost, row
            )
            for strategy, history in weight_histories.items():
                if step and (cost or limits.max_turnover < math.inf):
                    last = Targets(rows[step - 1 : step], held[strategy][None])
                    accounts[strategy].trade(last, until=row)
                    held[strategy] = accounts[strategy].holdings.weights
                if decide(history, step, strategy, information, held[strategy]):
                    held[strategy] = history.sizes[step]
    runtime.report("Sizing", len(rows), len(rows))
    return weight_histories, information


def _as_planned(ledger: Ledger) -> Ledger:
    """A decision cannot know a late fill, so it counts on each at the last known close."""
    prices = ledger.panel.frame()
    terms = replace(ledger.terms, costs=(), limits=(), lag=0, flows=0.0)
    return Ledger(Panel.of(prices.where(prices > 0).ffill()), terms, ledger.start)
