"""The settings of the commands that size many bets at once."""

from dataclasses import replace
from typing import Any, ClassVar, Literal, Self

from pydantic import model_validator

from uabt.commands.settings.account_settings import AccountSettings, compound_setting
from uabt.commands.settings.fields import ALPHAS, Alpha, Label, List, setting
from uabt.commands.settings.size_limits import MOST_STRATEGIES
from uabt.commands.settings.spellings import BenchmarkName, mix_of
from uabt.commands.settings.terms_settings import (
    NO_LIMIT,
    Limit,
    Rate,
    Table,
    aversion_setting,
    cash_setting,
    cost_setting,
    leverage_setting,
)
from uabt.errors import UsageError
from uabt.messages import say
from uabt.rules.allocation_labels import DEFAULT_ALPHAS, SIZED_BY_DEFAULT, SIZED_NAMES
from uabt.rules.strategy import AUTO, GIVEN, MOST_AVERSION, Level, Strategy


def strategies_setting(baselines: tuple[str, ...]) -> Any:
    text = (
        f"Labels, separated by commas: {', '.join(baselines)}, plug-in, or one of subsample and "
        "pooled (or given) with one of mixture, cvar and entropic, as in pooled-cvar:0.3."
    )
    return setting(None, "LIST", text, max_length=MOST_STRATEGIES)


def benchmark_setting(default: str) -> Any:
    text = "What else to beat, besides flat: a strategy, a ticker, or a mix as in VTI=0.6,AGG=0.4."
    return setting(default, "LABEL|MIX", text)


def volatility_setting(default: float | str) -> Any:
    return setting(default, "X", "The most volatility forecast for a year, as a decimal, or none.")


class PanelSettings(AccountSettings):
    baselines: ClassVar[tuple[str, ...]]

    tickers: List[Label] | None = setting(None, "TICKERS", "By default all tickers in the source.")
    universe: Table = setting(
        None, "FILE", "A column per ticker, with 1 from each date on which it may be held, or 0."
    )
    zero_returns: bool = setting(
        False, "", say("Take an unchanged price for a zero return and no halt, as {returns} does.")
    )
    strategies: List[str] | None
    benchmark: BenchmarkName
    compound: bool = compound_setting(True)
    rebalance: Literal["daily", "weekly", "monthly", "quarterly"] = setting(
        "monthly", "PERIOD", "How often bets are sized: daily, weekly, monthly or quarterly."
    )
    band: float | None = setting(
        None, "X", "Trade only if some weight is further than this from its target.", ge=0, lt=1
    )
    risk_aversion: float = aversion_setting(3.0)
    prior_sharpe: float = setting(
        0.5, "X", "The yearly Sharpe ratio that pooled expects before any data.", ge=-10, le=10
    )
    alpha: Alpha | Literal["auto"] | None = setting(
        None,
        "X",
        "The share of worst models that cvar sizes for: 0.15 for subsample, and else 0.5.",
    )
    alphas: List[Alpha] | None = setting(
        None, "LIST", "Also run each cvar strategy at these alphas, and at auto.", max_length=200
    )
    uncertainty_aversion: float = setting(
        100.0, "X", "How far entropic leans toward the worst models.", ge=0, le=MOST_AVERSION
    )
    cost_bps: float = cost_setting(5.0)
    cash_rate: Rate = cash_setting()
    max_leverage: Limit = leverage_setting(NO_LIMIT)
    max_weight: Limit = setting(NO_LIMIT, "X", "The most dollars in one asset per dollar, or none.")
    max_volatility: Limit = volatility_setting(NO_LIMIT)

    @property
    def auto_alphas(self) -> list[float]:
        return self.alphas or ALPHAS

    @property
    def benchmark_strategy(self) -> Strategy | None:
        """None if the benchmark is a ticker or a mix."""
        name = self.benchmark.partition(":")[0]
        return self._parse(self.benchmark) if name in (*self.baselines, *SIZED_NAMES) else None

    @property
    def benchmark_mix(self) -> dict[str, float]:
        """Empty if the benchmark is a strategy."""
        return {} if self.benchmark_strategy else mix_of(self.benchmark)

    @property
    def default_labels(self) -> list[str]:
        return [*self.baselines, *SIZED_BY_DEFAULT]

    def chosen_strategies(self) -> list[Strategy]:
        labels = self.strategies or self.default_labels
        chosen = []
        for strategy in map(self._parse, labels):
            if self.alphas and strategy.measure == "cvar" and strategy.level != AUTO:
                assert isinstance(strategy.level, float)
                levels: list[Level] = [*sorted({*self.alphas, strategy.level}), AUTO]
                chosen += [replace(strategy, level=level) for level in levels]
            else:
                chosen.append(strategy)
        return list(dict.fromkeys(chosen))

    def _parse(self, label: str) -> Strategy:
        strategy = Strategy.parse(label, (*self.baselines, *SIZED_NAMES))
        if strategy.size:
            raise UsageError(
                f"{label} names a subsample size.", "omit it: the whole record counts."
            )
        if strategy.distribution == GIVEN and getattr(self, "expected_returns", None) is None:
            raise UsageError(
                f"{label} sizes for your own models.", say("pass allocate {expected_returns}.")
            )
        usual = DEFAULT_ALPHAS.get(strategy.distribution or "", 1.0)
        return strategy.with_levels(
            alpha=usual if self.alpha is None else self.alpha,
            uncertainty_aversion=self.uncertainty_aversion,
        )

    @model_validator(mode="after")
    def _known_strategies(self) -> Self:
        has_cvar = any(strategy.measure == "cvar" for strategy in self.chosen_strategies())
        if self.alphas and not has_cvar:
            raise UsageError(
                say("{alphas} needs a CVaR strategy."), say("add pooled-cvar to {strategies}.")
            )
        self.recommended_among(self.chosen_strategies())
        return self
