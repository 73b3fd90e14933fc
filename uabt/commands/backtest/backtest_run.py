"""The backtest of a pair or a basket, and the sweep, which is a backtest with many columns."""

from pathlib import Path
from typing import Any

from uabt.commands.backtest.backtest_settings import BacktestSettings, SweepSettings
from uabt.commands.inputs.basket_inputs import audit_legs, leg_prices, sized_rule
from uabt.commands.inputs.ledger_terms import TermsInputs
from uabt.commands.inputs.run_inputs import Inputs
from uabt.commands.rule_run import run_rule
from uabt.data.history import Market
from uabt.runtime import Runtime
from uabt.store.run_record import Result


def run_backtest(
    market: Market, settings: BacktestSettings | SweepSettings, runtime: Runtime
) -> Result:
    terms = TermsInputs.read(settings, market)
    rule = sized_rule(leg_prices(market), settings, runtime, terms, benchmark=settings.benchmark)
    prices = rule.spread.prices
    resolved: dict[str, Any] = {"pair": list(prices.columns)}
    if settings.basket:
        resolved = {"basket": dict(zip(prices, settings.basket.values(), strict=True))}
    if settings.has_table:
        resolved["forecasts"] = "forecasts.csv"
    tables, named = terms.snapshot(rule.ledger.panel)
    warnings = [*audit_legs(rule, market), *terms.warnings(rule.ledger)]
    inputs = Inputs(market, {"prices": prices, **tables}, resolved | named, warnings)
    result = run_rule(rule, inputs, settings, runtime, settings.trials or 0)
    if settings.has_table:
        table = settings.forecasts
        origin = (
            Path(table).name if isinstance(table, str) else f"a {type(table).__name__} of forecasts"
        )
        result.manifest["data"]["origins"]["forecasts"] = origin
    return result
