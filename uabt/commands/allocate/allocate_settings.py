"""The settings of ``allocate``."""

from typing import Annotated, Any, ClassVar, Literal

from pydantic import BeforeValidator

from uabt.commands.settings.account_settings import as_ticker_table
from uabt.commands.settings.fields import List, setting
from uabt.commands.settings.panel_settings import (
    PanelSettings,
    benchmark_setting,
    strategies_setting,
)
from uabt.commands.settings.spellings import BenchmarkName, Bounds
from uabt.commands.settings.terms_settings import Limit, as_models, leverage_setting
from uabt.errors import UsageError
from uabt.messages import say
from uabt.rules.allocation_labels import EQUAL, GIVEN_BY_DEFAULT, OF_ASSETS
from uabt.rules.strategy import AUTO, Strategy


class AllocateSettings(PanelSettings):
    command: ClassVar[str] = "allocate"
    baselines: ClassVar[tuple[str, ...]] = OF_ASSETS

    strategies: List[str] | None = strategies_setting(OF_ASSETS)
    benchmark: BenchmarkName = benchmark_setting(EQUAL)
    window: int | None = setting(
        None, "N", "Estimate from the last N returns alone, weighted equally.", ge=2, le=100_000
    )
    covariance: Literal["shrunk", "sample"] = setting(
        "shrunk", "NAME", "shrunk, or the textbook's sample covariance."
    )
    max_leverage: Limit = leverage_setting(2.0)
    long_only: bool = setting(False, "", "Hold no short positions.")
    cost_aware: bool = setting(False, "", "Weigh the cost of each trade before making it.")
    groups: Annotated[Any, BeforeValidator(as_ticker_table)] = setting(
        None, "FILE", "Groups of tickers, as ticker,group. A ticker may be in several."
    )
    bounds: Bounds = setting(
        {}, "NAME=LOW:HIGH", "A group's or a ticker's net weight, as in bonds=0.2:0.4. Repeatable."
    )
    fully_invested: bool = setting(False, "", "The weights add up to 1.")
    max_turnover: float | None = setting(
        None, "X", "The most dollars traded per dollar at a rebalance, the first aside.", gt=0
    )
    max_holdings: int | None = setting(None, "N", "Keep the N largest, and solve again.", ge=1)
    expected_returns: Annotated[Any, BeforeValidator(as_models)] = setting(
        None,
        "FILE",
        "Your forecasts, in decimals a year above cash, dated at the close when they are known. "
        "Wide, or date,ticker,mean with a column model or mean_error.",
    )

    @property
    def default_labels(self) -> list[str]:
        is_given = self.expected_returns is not None
        return [*self.baselines, *GIVEN_BY_DEFAULT] if is_given else super().default_labels

    def chosen_strategies(self) -> list[Strategy]:
        """Level auto changes level and may hold nothing, so it cannot keep these limits."""
        chosen = super().chosen_strategies()
        if not (self.bounds or self.fully_invested or self.max_turnover):
            return chosen
        if not self.alphas and any(strategy.level == AUTO for strategy in chosen):
            raise UsageError(
                say("Level auto cannot keep {bounds}, {fully_invested} or {max_turnover}."),
                "name a level, as in pooled-cvar:0.5.",
            )
        return [strategy for strategy in chosen if strategy.level != AUTO]
