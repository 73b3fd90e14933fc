"""From a pair's or a basket's prices to its rule: the path that all their commands share."""

from collections import Counter
from dataclasses import replace

import pandas as pd

from uabt.analysis.run_accounts import Benchmark
from uabt.commands.inputs.forecast_inputs import forecast
from uabt.commands.inputs.ledger_terms import TermsInputs
from uabt.commands.inputs.market_inputs import load
from uabt.commands.settings.account_settings import AccountSettings
from uabt.commands.settings.basket_settings import (
    STATE_UNCERTAINTY,
    BasketSettings,
    StrategySettings,
    TradingSettings,
)
from uabt.data.audit import audit
from uabt.data.history import Market
from uabt.data.panel import Panel
from uabt.errors import UabtError, UsageError
from uabt.messages import option, say
from uabt.rules.sized.sized_rule import Sized, Sizing
from uabt.rules.sized.sizer import Sampling
from uabt.rules.strategy import GIVEN, Strategy
from uabt.runtime import Runtime


def load_legs(settings: BasketSettings, runtime: Runtime) -> Market:
    if settings.legs is None:
        raise UsageError(
            "No pair or basket was given.",
            say("pass, for example, {} or {basket=MSFT}.", option("pair", ("PEP", "KO"))),
        )
    return load(settings.legs, settings, runtime)


def leg_prices(market: Market) -> pd.DataFrame:
    require_distinct(*(history.ticker for history in market.histories))
    return market.frame()


def require_distinct(*tickers: str) -> None:
    counts = Counter(map(str.casefold, tickers))
    if twice := [ticker for ticker in tickers if counts[ticker.casefold()] > 1]:
        raise UabtError(
            f"The spread of {twice[0]} against itself has no variance.", "choose different tickers."
        )


def sized_rule(
    prices: pd.DataFrame,
    settings: TradingSettings,
    runtime: Runtime,
    terms: TermsInputs | None = None,
    *,
    benchmark: str | None = None,
    ahead: bool = False,
    only: Strategy | None = None,
) -> Sized:
    """With ``ahead`` the run gains a last day, the one after the prices end.

    It decides all the strategies of the settings, or ``only`` one.
    """
    forecasts = forecast(prices, settings, runtime, ahead=ahead)
    panel = Panel.of(forecasts.spread.prices)
    start = len(panel.dates) - len(forecasts.spread.dates) - 1
    ledger = (terms or TermsInputs.read(settings)).ledger(panel, start)
    held = Benchmark(benchmark, added=True, matched=True) if benchmark else None
    sizing = _sizing(settings, forecasts.are_uncertain, only)
    return Sized(ledger, forecasts, sizing, runtime, held)


def _sizing(settings: TradingSettings, uncertain: bool, only: Strategy | None) -> Sizing:
    strategies = [only] if only else settings.chosen_strategies(uncertain)
    if not uncertain and (given := [s.label for s in strategies if s.distribution == GIVEN]):
        raise UsageError(
            f"{given[0]} needs forecasts that state their own uncertainty, and these do not.",
            STATE_UNCERTAINTY,
        )
    sizing = Sizing(
        strategies,
        settings.auto_alphas,
        settings.risk_aversion,
        Sampling(settings.default_size, settings.models, settings.seed),
        settings.cost_aware,
    )
    if isinstance(settings, AccountSettings) and not only:
        sizing = replace(sizing, recommend=settings.recommended_among(strategies))
    if isinstance(settings, StrategySettings):
        return replace(sizing, entry=settings.entry, exit_at=settings.exit)
    return sizing


def audit_legs(rule: Sized, market: Market) -> list[str]:
    used = rule.spread.known_prices.index
    return audit(market, used[0], used[-1], joined=True)
