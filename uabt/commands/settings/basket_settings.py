"""The settings of the commands that size a pair or a basket from its forecasts."""

from abc import abstractmethod
from typing import Annotated, Any, Final, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from uabt.commands.settings.fields import ALPHAS, Alpha, List, Pair, Size, setting
from uabt.commands.settings.size_limits import (
    MOST_STRATEGIES,
    require_draws_fit,
    require_strategies_fit,
)
from uabt.commands.settings.spellings import MODEL_NAMES, LegWeights, ModelName
from uabt.commands.settings.terms_settings import (
    NO_LIMIT,
    Limit,
    Rate,
    Table,
    TermsSettings,
    cash_setting,
    leverage_setting,
)
from uabt.errors import UsageError
from uabt.messages import option, say
from uabt.rules.strategy import (
    AUTO,
    BASKET_NAMES,
    CALIBRATED,
    DEFAULT_MODELS,
    FLAT,
    GIVEN,
    MEASURES,
    MOST_AVERSION,
    ON_GARCH,
    PLUG_IN,
    SIZED,
    Strategy,
)

COINTEGRATION: Final = "cointegration"
STATE_UNCERTAINTY = say(
    "pass {forecasts} with a column mean_error, or with several models as in mean_1 and "
    "mean_2. A forecaster returns uabt.Forecast(mean, variance, mean_error), or a list of "
    "forecasts."
)


def _lifted(limit: Any) -> Any:
    return None if limit == NO_LIMIT else limit


class TradingSettings(TermsSettings):
    """How a pair is modelled and traded."""

    spread: Literal["returns", "log", "price"] = setting(
        "returns", "KIND", "What is modelled: returns, log (returns) or price (differences)."
    )
    hedge_ratio: Annotated[float, Field(ge=-1e6, le=1e6)] | Literal["rolling", "cointegration"] = (
        setting(
            1.0,
            "X",
            "Units of B held against one of A, or rolling for each window's OLS slope. "
            "A scan also takes cointegration.",
        )
    )
    window: int = setting(150, "N", "Past changes in each day's fit.", ge=20, le=10_000)
    model: ModelName = setting(
        "garch", "NAME", f"The forecaster: {', '.join(MODEL_NAMES)}, or your package.module:Name."
    )
    engine: Literal["fast", "arch"] = setting(
        "fast", "NAME", "What fits garch and its relatives: fast, or the arch package itself."
    )
    models: int | None = setting(
        None,
        "N",
        "Models in each distribution. By default 20,000 for subsample, 256 for kalman, "
        "1,000 for bootstrap and 200 for refit.",
        ge=2,
        le=1_000_000,
    )
    max_leverage: Annotated[Limit | None, AfterValidator(_lifted)] = leverage_setting(None)
    cost_aware: bool = setting(False, "", "Weigh the cost of each trade before making it.")

    @property
    def is_garch(self) -> bool:
        return bool(self.model == "garch")

    @property
    def has_own_model(self) -> bool:
        """Whether the model is a user's forecaster."""
        return not isinstance(self.model, str) or self.model not in MODEL_NAMES

    @property
    def has_own_forecasts(self) -> bool:
        return self.has_own_model

    @property
    def leg_weights(self) -> list[float] | None:
        """Those of a basket. A pair has its hedge ratio instead."""
        return None

    def default_distributions(self, uncertain: bool) -> list[str]:
        return [
            "subsample",
            *(["kalman"] if self.is_garch else []),
            *([GIVEN] if uncertain else []),
        ]

    @property
    @abstractmethod
    def default_size(self) -> int:
        """The subsample size of a strategy that names none."""

    @property
    def auto_alphas(self) -> list[float]:
        """The grid from which level ``auto`` chooses."""
        return ALPHAS

    @abstractmethod
    def chosen_strategies(self, uncertain: bool = False) -> list[Strategy]:
        """Each with its level. Forecasts that are ``uncertain`` add to the defaults."""

    def columns(self, uncertain: bool = False) -> int:
        """How many series of positions the run holds, those behind ``auto`` included."""
        strategies = self.chosen_strategies(uncertain)
        return len(strategies) + sum(s.level == AUTO for s in strategies) * len(self.auto_alphas)

    @model_validator(mode="after")
    def _feasible_strategies(self) -> Self:
        require_strategies_fit(len(self.chosen_strategies()))
        for strategy in self.chosen_strategies():
            label, distribution = strategy.label, strategy.distribution
            if distribution in ON_GARCH and not self.is_garch:
                raise UsageError(
                    f"{label} draws GARCH parameters, which this forecaster lacks.",
                    say("use {model=garch}, or a subsample, bootstrap or calibrated strategy."),
                )
            if distribution == GIVEN and not self.has_own_forecasts:
                raise UsageError(
                    f"{label} needs forecasts that state their own uncertainty.", STATE_UNCERTAINTY
                )
            if distribution == "refit" and self.engine != "fast":
                raise UsageError(
                    say("{} would take hours with {engine=arch}.", label), say("use {engine=fast}.")
                )
            models = self.models or DEFAULT_MODELS.get(distribution or "", 1)
            if distribution == "refit":
                require_draws_fit(models, self.window, "window")
            elif distribution in SIZED:
                require_draws_fit(models, strategy.size or self.default_size, "subsample_size")
        return self


class BasketSettings(TradingSettings):
    """What only a run on a single pair or basket has."""

    pair: Pair | None = setting(
        None, "A B", "The two tickers. A positive position is long A and short B."
    )
    basket: LegWeights | None = setting(
        None, "LIST", "In place of a pair: one ticker, or fixed weights as in A=1,B=-0.5,C=-0.5."
    )
    cash_rate: Rate = cash_setting()
    forecasts: Table = setting(
        None,
        "FILE",
        "In place of a model: a table of date and mean, with any of variance, "
        "mean_error, or several models as in mean_1 and mean_2.",
    )

    @property
    def has_table(self) -> bool:
        """Whether the forecasts were made elsewhere."""
        return (
            bool(self.forecasts) if isinstance(self.forecasts, str) else self.forecasts is not None
        )

    @property
    def has_own_forecasts(self) -> bool:
        return self.has_own_model or self.has_table

    @property
    def is_garch(self) -> bool:
        return super().is_garch and not self.has_table

    @property
    def legs(self) -> list[str] | None:
        return list(self.basket) if self.basket else self.pair

    @property
    def leg_weights(self) -> list[float] | None:
        return list(self.basket.values()) if self.basket else None

    @model_validator(mode="after")
    def _sound_basket(self) -> Self:
        # The type admits it, so that a backtest can take a scan's config and name the ratio.
        if self.hedge_ratio == COINTEGRATION:
            raise UsageError(
                say("Only a scan finds {hedge_ratio=cointegration}, on the days before its split."),
                "pass the number that the scan's summary gives for this pair.",
            )
        if self.basket is None:
            return self
        if self.pair:
            raise UsageError(say("{basket} takes the place of {pair}."), "omit one of them.")
        if self.hedge_ratio != 1:
            raise UsageError(say("A basket has fixed weights, and no {hedge_ratio}."), "omit it.")
        if not (self.basket and all(0 < abs(weight) <= 1e6 for weight in self.basket.values())):
            raise UsageError(
                say(
                    "Each weight in {basket} must be other than zero, and at most a million in "
                    "size."
                ),
                "leave out a ticker that is not held.",
            )
        if self.cost_aware and len(self.basket) > 2:
            raise UsageError(
                say(
                    "{cost_aware=True} sizes one or two legs, and the basket has {}.",
                    len(self.basket),
                ),
                "omit it; costs are still charged.",
            )
        return self

    @model_validator(mode="after")
    def _one_forecaster(self) -> Self:
        if self.has_table and self.model != "garch":
            raise UsageError(say("{forecasts} takes the place of {model}."), "omit one of them.")
        return self


class StrategySettings(TradingSettings):
    """Strategies named one by one."""

    strategies: List[str] | None = setting(
        None,
        "LIST",
        "Labels, separated by commas: flat, plug-in, calibrated, z-score, or one of subsample, "
        "kalman, bootstrap, refit and given with one of mixture, cvar and entropic, as in "
        "kalman-cvar:0.3.",
        max_length=MOST_STRATEGIES,
    )
    alpha: Alpha | Literal["auto"] = setting(
        0.15, "X", "The share of worst models that cvar sizes for, from 0 to 1, or auto."
    )
    uncertainty_aversion: float = setting(
        100.0, "X", "How far entropic leans toward the worst models.", ge=0, le=MOST_AVERSION
    )
    subsample_size: Size = setting(
        30, "N", "The days of data that subsample trusts each estimate to be worth."
    )
    entry: float = setting(2.0, "X", "The deviations from the mean at which z-score opens.", gt=0)
    exit: float = setting(0.0, "X", "The deviations from the mean at which z-score closes.")

    def default_labels(self, uncertain: bool) -> list[str]:
        solved = [f"{d}-{m}" for d in self.default_distributions(uncertain) for m in MEASURES]
        return [FLAT, PLUG_IN, *solved, CALIBRATED]

    @property
    def default_size(self) -> int:
        return self.subsample_size

    def chosen_strategies(self, uncertain: bool = False) -> list[Strategy]:
        return [
            Strategy.parse(label, BASKET_NAMES).with_levels(
                alpha=self.alpha, uncertainty_aversion=self.uncertainty_aversion
            )
            for label in self.strategies or self.default_labels(uncertain)
        ]

    @model_validator(mode="after")
    def _closes_inside(self) -> Self:
        if self.exit >= self.entry:
            raise UsageError(
                say("{} would close z-score as soon as it opens.", option("exit", self.exit)),
                say("keep it below {}.", option("entry", self.entry)),
            )
        return self
