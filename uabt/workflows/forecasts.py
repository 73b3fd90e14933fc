"""From settings to a spread and its daily forecasts, whoever makes them."""

from pathlib import Path

import numpy as np
import pandas as pd

from uabt.config.limits import require_days_fit
from uabt.config.settings import BasketSettings, TradingSettings
from uabt.core.doubt import Doubt
from uabt.errors import UabtError
from uabt.forecast import custom
from uabt.forecast.fits import Fits
from uabt.forecast.models import GIVEN, KEEP_RESIDUALS, MODELS
from uabt.forecast.rolling import rolling_fits
from uabt.market.reader.options import ReadOptions
from uabt.market.reader.table import open_table
from uabt.market.spread import Spread, build_spread
from uabt.rules.sized.rule import Forecasts
from uabt.rules.sized.vetting import look_ahead, vetted
from uabt.runtime import Runtime


def forecast(
    prices: pd.DataFrame, settings: TradingSettings, runtime: Runtime, *, ahead: bool
) -> Forecasts:
    file = settings.forecasts if isinstance(settings, BasketSettings) else None
    if file:
        spread, fits, notes = _from_file(prices, settings, Path(file), ahead)
    else:
        spread, notes = _spread(prices, settings, ahead)
        fits = _fit(spread, settings, runtime)
    fits, doubts = vetted(spread, fits)
    doubts += map(Doubt, notes)
    if file or settings.has_own_model:
        doubts += look_ahead(spread, fits, settings.lag)
        return Forecasts(spread, GIVEN, fits, doubts)
    is_fast = settings.is_garch and settings.engine == "fast"
    return Forecasts(spread, MODELS[settings.model], fits, doubts, audit=is_fast)


def _fit(spread: Spread, settings: TradingSettings, runtime: Runtime) -> Fits:
    if settings.has_own_model:
        days = spread.dates.astype(str).tolist()
        return custom.ask(custom.load_forecaster(settings.model), spread.windows, days, runtime)
    return rolling_fits(
        spread.windows, model=settings.model, engine=settings.engine, runtime=runtime
    )


def _spread(
    prices: pd.DataFrame, settings: TradingSettings, ahead: bool
) -> tuple[Spread, list[str]]:
    spread, notes = build_spread(
        prices,
        kind=settings.spread,
        hedge_ratio=settings.hedge_ratio,
        basket=settings.leg_weights,
        window=settings.window,
        start=settings.start,
        end=settings.end,
        ahead=ahead,
        with_burn_in=settings.is_garch,
    )
    keeps_residuals = isinstance(settings.model, str) and settings.model in KEEP_RESIDUALS
    kept = settings.window if keeps_residuals else 0
    require_days_fit(len(spread.dates), columns=settings.columns, kept_per_day=kept)
    return spread, notes


def _from_file(
    prices: pd.DataFrame, settings: TradingSettings, path: Path, ahead: bool
) -> tuple[Spread, Fits, list[str]]:
    """The row dated t forecasts the change into t's close, as in a run's own forecasts.csv."""
    table = pd.DataFrame({name: _column(path, name, settings) for name in ("mean", "variance")})
    first, last = table.index[0].date(), table.index[-1].date()
    covered = {"start": settings.start or first, "end": settings.end}
    if not (settings.end or ahead) and last < prices.dropna().index.max().date():
        covered["end"] = last
    spread, notes = _spread(prices, settings.model_copy(update=covered), ahead)
    days = spread.dates
    if ahead and len(later := table.index[table.index > spread.prices.index[-2]]):
        # The next trading day is the file's to say, since a holiday may lie between.
        days = pd.DatetimeIndex([*days[:-1], later[0]])
    if len(lacking := days[~days.isin(table.index)]):
        raise UabtError(
            f"{path.name} has no forecast for {lacking[0]:%Y-%m-%d}, a day of the run.",
            "add that row, with a variance of 0 to stay flat, or move --start or --end.",
        )
    mean, variance = table.loc[days].to_numpy().T
    for day in np.flatnonzero(~(np.isfinite(mean + variance) & (variance >= 0)))[:1].tolist():
        custom.require_sound(mean[day], variance[day], path.name, f"{days[day]:%Y-%m-%d}")
    return spread, custom.given(mean, variance), notes


def _column(path: Path, name: str, settings: TradingSettings) -> "pd.Series[float]":
    options = ReadOptions(settings.date_order, settings.decimal, price_column=name)
    try:
        table = open_table(path, options)
        return table.history(table.series[0], f"the {name}").prices
    except UabtError as error:
        if "--price-column" not in error.hint:
            raise
        hint = "--forecasts takes a table with the columns date, mean and variance, all numbers."
        raise UabtError(error.message.replace("price", "number"), hint) from error
