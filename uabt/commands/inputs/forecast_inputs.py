"""From settings to a spread and its daily forecasts, whoever makes them."""

import pandas as pd

from uabt.commands.inputs.forecast_table import read_forecasts
from uabt.commands.inputs.ledger_terms import spelling
from uabt.commands.settings.basket_settings import BasketSettings, TradingSettings
from uabt.commands.settings.size_limits import require_days_fit
from uabt.data.spread import Spread, build_spread
from uabt.doubt import Doubt
from uabt.models import custom
from uabt.models.built_in import GIVEN, model_of
from uabt.models.opinions import Opinions
from uabt.models.relatives import RELATIVES
from uabt.models.rolling import rolling_fits
from uabt.rules.sized.sized_rule import Forecasts
from uabt.rules.sized.vetting import look_ahead, vetted
from uabt.runtime import Runtime


def forecast(
    prices: pd.DataFrame, settings: TradingSettings, runtime: Runtime, *, ahead: bool
) -> Forecasts:
    if isinstance(settings, BasketSettings) and settings.has_table:
        return _own(*_from_table(prices, settings, ahead), settings, runtime)
    spread, notes = _spread(prices, settings, ahead)
    if settings.has_own_model:
        forecaster, days = custom.load_forecaster(settings.model), spread.dates.astype(str).tolist()
        opinions = custom.ask(forecaster, spread.windows, days, runtime)
        return _own(spread, opinions, notes, settings, runtime)
    fits = rolling_fits(
        spread.windows, model=settings.model, engine=settings.engine, runtime=runtime
    )
    fits, doubts = vetted(spread, fits)
    doubts += map(Doubt.note, notes)
    return Forecasts(spread, model_of(settings.model, settings.engine), fits, doubts)


def _own(
    spread: Spread,
    opinions: Opinions,
    notes: list[str],
    settings: TradingSettings,
    runtime: Runtime,
) -> Forecasts:
    require_days_fit(
        len(spread.dates),
        columns=settings.columns(opinions.are_uncertain),
        kept_per_day=len(opinions.names),
    )
    if opinions.lack_variance:
        garch = rolling_fits(spread.windows, engine=settings.engine, runtime=runtime)
        opinions = opinions.with_variance_of(garch)
    fits, doubts = vetted(spread, opinions.fits())
    doubts += [*map(Doubt.note, notes), *look_ahead(spread, fits, settings.lag, opinions)]
    return Forecasts(spread, GIVEN, fits, doubts, opinions=opinions)


def spread_of(
    prices: pd.DataFrame, settings: TradingSettings, *, ahead: bool = False
) -> tuple[Spread, list[str]]:
    assert settings.hedge_ratio != "cointegration", "a scan puts the number in its place"
    return build_spread(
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


def _spread(
    prices: pd.DataFrame, settings: TradingSettings, ahead: bool
) -> tuple[Spread, list[str]]:
    spread, notes = spread_of(prices, settings, ahead=ahead)
    keeps_residuals = not settings.has_own_model and settings.model in RELATIVES
    keeps_residuals &= settings.engine == "arch"
    kept = settings.window if keeps_residuals else 0
    require_days_fit(len(spread.dates), columns=settings.columns(), kept_per_day=kept)
    return spread, notes


def _from_table(
    prices: pd.DataFrame, settings: BasketSettings, ahead: bool
) -> tuple[Spread, Opinions, list[str]]:
    """The row dated t forecasts the change into t's close, as in a run's own forecasts.csv."""
    table = read_forecasts(settings.forecasts, spelling(settings))
    dates = table.rows.index
    first, last = dates[0].date(), dates[-1].date()
    covered = {"start": settings.start or first, "end": settings.end}
    if not (settings.end or ahead) and last < prices.dropna().index.max().date():
        covered["end"] = last
    spread, notes = _spread(prices, settings.model_copy(update=covered), ahead)
    days = spread.dates
    if ahead and len(later := dates[dates > spread.prices.index[-2]]):
        # The next trading day is the file's to say, since a holiday may lie between.
        days = pd.DatetimeIndex([*days[:-1], later[0]])
    return spread, table.on(days), [*notes, *table.notes]
