"""Walk-forward sizing of many assets."""

from collections.abc import Sequence

from uabt.allocation.optimum import Limits
from uabt.config.limits import require_allocation_fits
from uabt.config.panels import AllocateSettings
from uabt.core.account import BASIS_POINT
from uabt.engine.strategy import Strategy
from uabt.errors import UabtError, counted
from uabt.evaluate.books import Benchmark
from uabt.market.quotes import stopped
from uabt.rules.allocated import Assets
from uabt.rules.allocator import Method
from uabt.rules.records import Records
from uabt.runtime import Runtime
from uabt.store.result import Result
from uabt.workflows.panel import Load, Stage, market_for, plan_of
from uabt.workflows.prices import SURVIVORSHIP
from uabt.workflows.run import run_rule
from uabt.workflows.terms import limit


def run_allocate(load: Load, settings: AllocateSettings, runtime: Runtime) -> Result:
    stage = Stage.of(market_for(load, settings, {}), settings)
    rule = allocation_rule(
        stage, settings, *stage.strategies(settings.chosen_strategies()), runtime
    )
    inputs = stage.inputs(rule, {}, {}, [SURVIVORSHIP] * (len(rule.records.names) > 1))
    return run_rule(rule, inputs, settings, runtime)


def allocation_rule(
    stage: Stage,
    settings: AllocateSettings,
    strategies: Sequence[Strategy],
    benchmark: Benchmark,
    runtime: Runtime,
) -> Assets:
    require_allocation_fits(len(stage.panel.tickers))
    records = Records.of_assets(stage.whole_ledger())
    first = records.first_row(settings.window)
    if first is None and stopped(stage.panel.closes)[-1].all():
        raise UabtError("No asset's price ever moves for long.", "check them with `uabt prices`.")
    if first is None:
        needed = settings.window or records.needed(-1)
        raise UabtError(
            f"Too few days: no asset has {counted(needed, 'return')} before the last day, "
            f"{stage.panel.dates[-1]:%Y-%m-%d}, and it takes that many to size one.",
            "use a longer history, a later --end or a smaller --window, and check any --universe.",
        )
    ledger, plan = stage.ledger(first), plan_of(settings, strategies, _method(settings))
    stage.require_fit(ledger, plan)
    rule = Assets(ledger, records, plan, benchmark, runtime)
    if any(set(course.statuses) == {"singular"} for course in rule.courses.values()):
        raise UabtError(
            "The sample covariance is singular at every rebalance: there are as many assets as "
            "returns, or one asset is a combination of others.",
            "use --covariance shrunk, a longer --window, or fewer tickers.",
        )
    return rule


def _method(settings: AllocateSettings) -> Method:
    most = map(limit, (settings.max_leverage, settings.max_weight, settings.max_volatility))
    return Method(
        settings.risk_aversion,
        settings.prior_sharpe,
        Limits(settings.long_only, *most),
        window=settings.window,
        sample_covariance=settings.covariance == "sample",
        cost=settings.cost_bps * BASIS_POINT * settings.cost_aware,
    )
