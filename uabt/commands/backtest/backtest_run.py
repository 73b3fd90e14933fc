"""The backtest of a pair or a basket, and the sweep, which is a backtest with many columns."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from uabt.commands.backtest.backtest_settings import BacktestSettings, SweepSettings
from uabt.commands.inputs.basket_inputs import audit_legs, leg_prices, sized_rule
from uabt.commands.inputs.ledger_terms import TermsInputs
from uabt.commands.inputs.run_inputs import Inputs
from uabt.commands.rule_run import run_rule
from uabt.data.history import Market
from uabt.numerics.arrays import Array
from uabt.runtime import Runtime
from uabt.sizing.measures import Entropic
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
    if settings.split:
        summary = result.summary.assign(**_either_side(result.pnl, settings))
        result = replace(result, tables={**result.tables, "summary": summary})
    if settings.has_table:
        table = settings.forecasts
        origin = (
            Path(table).name if isinstance(table, str) else f"a {type(table).__name__} of forecasts"
        )
        result.manifest["data"]["origins"]["forecasts"] = origin
    return result


def _either_side(pnl: pd.DataFrame, settings: BacktestSettings | SweepSettings) -> dict[str, Array]:
    """The utility before the split, and from it on. A side with no day has none."""
    is_before, utility = (
        pnl.index < pd.Timestamp(str(settings.split)),
        Entropic(settings.risk_aversion),
    )
    sides = {"utility_before": pnl[is_before], "utility_after": pnl[~is_before]}
    return {
        name: utility(side.to_numpy(), axis=0) if len(side) else np.full(pnl.shape[1], np.nan)
        for name, side in sides.items()
    }
