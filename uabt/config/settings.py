"""The settings of the commands that size a pair or a basket from its forecasts."""

from abc import abstractmethod
from typing import Annotated, Any, ClassVar, Final, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from uabt.config.fields import ALPHAS, Alpha, Date, List, Pair, Size, setting
from uabt.config.limits import MOST_STRATEGIES, require_draws_fit, require_strategies_fit
from uabt.config.spellings import MODEL_NAMES, Holdings, LegWeights, ModelName
from uabt.config.terms import (
    NO_LIMIT,
    Accepted,
    Limit,
    Rate,
    Table,
    TermsSettings,
    accept_setting,
    cash_setting,
    leverage_setting,
)
from uabt.engine.strategy import (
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
from uabt.errors import UsageError
from uabt.messages import option, say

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


class JudgedSettings(BasketSettings):
    benchmark: Literal["hold"] | None = setting(
        None, "NAME", "With hold, the strategies must also beat holding the pair or basket."
    )
    trials: int | None = setting(
        None,
        "N",
        "Other runs that this one was picked from, for p to allow for. A scan's config sets it.",
        ge=0,
        le=10**9,
    )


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


class BacktestSettings(StrategySettings, JudgedSettings):
    command: ClassVar[str] = "backtest"


class SignalSettings(StrategySettings, BasketSettings):
    command: ClassVar[str] = "signal"

    holdings: Holdings = setting({}, "LIST", "The shares that you hold now, as in PEP=100,KO=-250.")
    strict: bool = setting(False, "", "Exit 3 with no order if the last prices are unfit.")
    accept: Accepted = accept_setting()


class ScanSettings(StrategySettings):
    command: ClassVar[str] = "scan"

    tickers: List[str] | None = setting(
        None, "TICKERS", "Every pair of these is run. By default all tickers in the source."
    )
    pairs: str | list[Pair] | None = setting(None, "FILE", "A file with a pair on each line.")
    split: Date | None = setting(
        None, "DATE", "Rank on the days before this one, and judge on the days from it on."
    )
    screen: Literal["correlation", "cointegration"] | None = setting(
        None, "NAME", "Run only pairs that show correlation, or cointegration, before the split."
    )
    screen_level: float | None = setting(
        None,
        "X",
        "The least correlation (by default 0.5), or the largest cointegration p-value (0.05).",
        ge=-1,
        le=1,
    )

    def default_labels(self, uncertain: bool) -> list[str]:
        """A scan's columns are fixed before any forecast is made."""
        return [PLUG_IN, "subsample-cvar", CALIBRATED]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.tickers and self.pairs:
            raise UsageError(say("Tickers and {pairs} both say what to scan."), "omit one.")
        if self.screen_level is not None and not self.screen:
            raise UsageError(say("{screen_level} needs a {screen}."), "add one, or omit it.")
        if self.hedge_ratio == COINTEGRATION and self.screen != COINTEGRATION:
            raise UsageError(
                say("{hedge_ratio=cointegration} trades the relation that its screen finds."),
                say("add {screen=cointegration} and {split=DATE}."),
            )
        if self.screen and not self.split:
            raise UsageError(
                "A screen would pick pairs on the very days that judge them.",
                say("add {split=DATE}."),
            )
        return self


class SweepSettings(JudgedSettings):
    command: ClassVar[str] = "sweep-alpha"

    alphas: List[Alpha] = setting(
        ALPHAS,
        "LIST",
        "The shares of worst models to size for, from 0 to 1. By default 0.05, 0.1, ..., 1.",
        max_length=200,
    )
    subsample_size: List[Size] = setting(
        [30], "LIST", "Draws in each subsample. Several sizes give a sweep each.", max_length=20
    )

    @property
    def default_size(self) -> int:
        return self.subsample_size[0]

    @property
    def auto_alphas(self) -> list[float]:
        return self.alphas

    def chosen_strategies(self, uncertain: bool = False) -> list[Strategy]:
        sizes = list(dict.fromkeys(self.subsample_size))
        families = [("subsample", size if len(sizes) > 1 else None) for size in sizes]
        families += [(name, None) for name in self.default_distributions(uncertain)[1:]]
        strategies = [Strategy(FLAT), Strategy(PLUG_IN), Strategy(CALIBRATED)]
        for distribution, size in families:
            strategies.append(Strategy(f"{distribution}-mixture", size=size))
            strategies += [Strategy(f"{distribution}-cvar", a, size) for a in sorted(self.alphas)]
            strategies.append(Strategy(f"{distribution}-cvar", AUTO, size))
        return strategies
