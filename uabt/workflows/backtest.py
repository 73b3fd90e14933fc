"""Prices to result: the backtest, and the sweep, which is a backtest with many columns."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from uabt.config.settings import BacktestSettings, PairSettings, SweepSettings
from uabt.core.arrays import Array
from uabt.engine.ledger import book
from uabt.engine.positions import Sizer
from uabt.engine.strategy import FLAT, NAMES, PLUG_IN, SIZED, Strategy, cvar_families
from uabt.errors import UabtError, UsageError, counted, listing
from uabt.evaluate.metrics import metrics
from uabt.forecast.crosscheck import crosscheck
from uabt.forecast.fits import PARAMETERS, Fits
from uabt.forecast.rolling import rolling_fits
from uabt.market.audit import audit
from uabt.market.calendar import periods_per_year
from uabt.market.history import Market
from uabt.market.spread import Spread, build_spread
from uabt.runtime import Runtime
from uabt.store.result import Result
from uabt.uncertainty.subsample import CAP
from uabt.workflows.manifest import manifest_for
from uabt.workflows.prices import data_record, load, snapshot_config

BAND_DEVIATIONS = 1.645
"""Kalman bands hold 90% of the predictive law."""


def load_pair(settings: PairSettings, runtime: Runtime) -> Market:
    if settings.pair is None:
        raise UsageError("No pair was given.", "pass, for example, --pair PEP KO.")
    return load(settings.pair, settings, cache=runtime.cache)


def run_backtest(market: Market, settings: BacktestSettings, runtime: Runtime) -> Result:
    strategies = [
        Strategy.parse(label).with_levels(
            alpha=settings.alpha, uncertainty_aversion=settings.uncertainty_aversion
        )
        for label in settings.strategies or NAMES
    ]
    return _run(market, settings, strategies, settings.subsample_size, runtime)


def run_sweep(market: Market, settings: SweepSettings, runtime: Runtime) -> Result:
    sizes: Sequence[int | None] = list(dict.fromkeys(settings.subsample_size))
    families = [("subsample", size if len(sizes) > 1 else None) for size in sizes]
    strategies = [Strategy(FLAT), Strategy(PLUG_IN)]
    for distribution, size in [*families, ("kalman", None)]:
        strategies.append(Strategy(f"{distribution}-mixture", size=size))
        strategies += [Strategy(f"{distribution}-cvar", a, size) for a in sorted(settings.alphas)]
    return _run(market, settings, strategies, settings.subsample_size[0], runtime)


def _run(
    market: Market,
    settings: PairSettings,
    strategies: Sequence[Strategy],
    subsample_size: int,
    runtime: Runtime,
) -> Result:
    tickers = [history.ticker for history in market.histories]
    if tickers[0].casefold() == tickers[1].casefold():
        raise UabtError(
            f"The spread of {tickers[0]} against itself has no variance.",
            "choose two different tickers.",
        )
    spread, notes = build_spread(
        market.frame(),
        kind=settings.spread,
        hedge_ratio=settings.hedge_ratio,
        window=settings.window,
        start=settings.start,
        end=settings.end,
    )
    fits = rolling_fits(spread.windows, engine=settings.engine, runtime=runtime)
    sizer = Sizer(
        spread.windows,
        fits,
        spread.burn_in,
        settings.risk_aversion,
        subsample_size,
        settings.models,
        settings.seed,
        runtime,
    )
    positions = sizer.positions(strategies)
    pnl = {strategy: book(spread, held) for strategy, held in positions.items()}
    periods = periods_per_year(spread.prices.index)
    summary = {
        strategy.label: metrics(pnl[strategy], held, aversion=sizer.risk_aversion, periods=periods)
        for strategy, held in positions.items()
    }
    tables = {
        "summary": pd.DataFrame.from_dict(summary, orient="index").rename_axis("strategy"),
        "prices": spread.prices,
        "forecasts": _forecast_table(spread, fits[spread.burn_in :]),
        "positions": _daily_table(spread, positions),
        "pnl": _daily_table(spread, pnl),
    }
    if any(strategy.distribution == "kalman" for strategy in strategies):
        tables["kalman"] = _kalman_table(spread, sizer)
    data = data_record(market, spread.prices)
    used = spread.prices.index
    warnings = notes + audit(market, used[0], used[-1], joined=True) + _cap_notes(sizer, positions)
    config = snapshot_config(settings, pair=tickers)
    checks = {}
    if settings.engine == "fast":
        checks["engine_audit"], doubts = _audit_engine(spread, sizer)
        warnings += doubts
    best = _hindsight_best(strategies, tables["summary"]["utility"])
    manifest = manifest_for(settings.command, warnings, data=data, hindsight_best=best, **checks)
    return Result(manifest, config, tables)


def _audit_engine(spread: Spread, sizer: Sizer) -> tuple[dict[str, Any], list[str]]:
    stakes = np.concatenate([np.zeros(spread.burn_in), sizer.plug_in])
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


def _hindsight_best(strategies: Sequence[Strategy], utility: "pd.Series[float]") -> list[str]:
    """The best level of each family that was run at several."""
    families = [[s.label for s in family] for family in cvar_families(strategies).values()]
    return [str(utility[labels].idxmax()) for labels in families if len(labels) > 1]


def _daily_table(spread: Spread, columns: dict[Strategy, Array]) -> pd.DataFrame:
    return pd.DataFrame({s.label: column for s, column in columns.items()}, spread.dates)


def _forecast_table(spread: Spread, fits: Fits) -> pd.DataFrame:
    forecast = {"spread": spread.realised, "mean": fits.mean, "variance": fits.variance}
    quality = {"loglik": fits.loglik, "status": fits.status_labels}
    parameters = dict(zip(PARAMETERS, fits.parameters.T, strict=True))
    return pd.DataFrame({**forecast, **quality, **parameters}, spread.dates)


def _kalman_table(spread: Spread, sizer: Sizer) -> pd.DataFrame:
    edges = {"": 0.0, "_low": -BAND_DEVIATIONS, "_high": BAND_DEVIATIONS}
    values = np.stack([sizer.kalman_states.parameters_at(edge) for edge in edges.values()], axis=2)
    names = [name + suffix for name in PARAMETERS for suffix in edges]
    return pd.DataFrame(values[spread.burn_in :].reshape(-1, len(names)), spread.dates, names)


def _cap_notes(sizer: Sizer, positions: dict[Strategy, Array]) -> list[str]:
    days = {s.label: sizer.days_capped(p) for s, p in positions.items() if s.distribution in SIZED}
    capped = [label for label, count in days.items() if count]
    if not capped:
        return []
    return [
        f"{listing(capped, 3)}: capped at {CAP:g} times the plug-in on up to "
        f"{counted(max(days.values()), 'day')}, where the subsamples held too few losses to "
        "bound the position. A larger --subsample-size avoids that."
    ]
