"""Prices to result: the backtest, and the sweep, which is a backtest with many columns."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from uabt.config.settings import BacktestSettings, SweepSettings
from uabt.engine.strategy import PLUG_IN, Strategy, cvar_families
from uabt.errors import listing
from uabt.evaluate.inference import Inference, infer
from uabt.evaluate.resampling import RESAMPLES
from uabt.evaluate.verdict import judge, too_good
from uabt.forecast.crosscheck import crosscheck
from uabt.market.history import Market
from uabt.runtime import Runtime
from uabt.store.result import Result
from uabt.workflows.manifest import manifest_for
from uabt.workflows.pair_tables import pair_tables
from uabt.workflows.prices import data_record, snapshot_config
from uabt.workflows.simulation import Simulation, pair_prices, simulate, warnings_of, with_dollars

Settings = BacktestSettings | SweepSettings


def run_backtest(market: Market, settings: Settings, runtime: Runtime) -> Result:
    simulation = simulate(pair_prices(market), settings, runtime)
    summary, inference = _summary(simulation, settings, runtime)
    tables = {"summary": summary, **pair_tables(simulation)}
    verdict = judge(
        summary,
        tables["pnl"],
        aversion=settings.risk_aversion,
        tried=inference.tried,
        free=settings.is_free,
        doubts=simulation.doubts,
    )
    if verdict.doubts:
        summary["p_value"] = np.nan
    warnings = [*warnings_of(simulation, market), *too_good(summary)]
    details: dict[str, Any] = {
        "verdict": asdict(verdict),
        "data": data_record(market, simulation.spread.prices, simulation.periods),
        "hindsight_best": _hindsight_best(simulation, summary),
        "bootstrap": {"tried": inference.tried, "resamples": RESAMPLES, "block": inference.block},
    }
    if settings.is_garch and settings.engine == "fast":
        details["engine_audit"], doubts = _audit_engine(simulation)
        warnings += doubts
    config = snapshot_config(settings, pair=list(simulation.spread.prices.columns))
    if settings.forecasts:
        config["forecasts"] = "forecasts.csv"
        details["data"]["origins"]["forecasts"] = Path(settings.forecasts).name
    return Result(manifest_for(settings.command, warnings, **details), config, tables)


def _summary(
    simulation: Simulation, settings: Settings, runtime: Runtime
) -> tuple[pd.DataFrame, Inference]:
    desk, aversion = simulation.desk, settings.risk_aversion
    pnl = {strategy.label: desk.account(strategy).pnl for strategy in desk.strategies}
    plug_in = desk.account(Strategy(PLUG_IN)).pnl
    summary = pd.DataFrame.from_dict(simulation.point_metrics(), orient="index")
    inference = infer(
        pnl,
        plug_in,
        aversion=aversion,
        periods=simulation.periods,
        seed=settings.seed,
        runtime=runtime,
    )
    summary = with_dollars(summary.join(inference.table), settings.capital)
    return summary.rename_axis("strategy"), inference


def _hindsight_best(simulation: Simulation, summary: pd.DataFrame) -> list[str]:
    """The best level of each family that was run at several."""
    families = cvar_families(simulation.desk.strategies).values()
    swept = [[strategy.label for strategy in family] for family in families if len(family) > 1]
    return [str(summary["utility"][labels].idxmax()) for labels in swept]


def _audit_engine(simulation: Simulation) -> tuple[dict[str, Any], list[str]]:
    spread, sizer = simulation.spread, simulation.desk.sizer
    stakes = np.concatenate(
        [np.zeros(spread.burn_in), simulation.desk.decisions(Strategy(PLUG_IN))]
    )
    check = crosscheck(spread.windows, sizer.fits, stakes)
    dates, doubted = (
        list(spread.dates[days - spread.burn_in].astype(str))
        for days in (check.days, check.disagreeing)
    )
    record = {
        "dates": dates,
        "loglik": check.reported.tolist(),
        "arch_loglik": check.by_arch.tolist(),
        "disagreements": doubted,
    }
    warning = (
        f"arch disagrees with the fast engine on {len(doubted)} of {len(dates)} audited windows "
        f"({listing(doubted)}). Compare the results with --engine arch."
    )
    return record, [warning] if doubted else []
