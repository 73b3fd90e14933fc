"""The settings of ``backtest`` and ``sweep-alpha``."""

from typing import ClassVar, Literal, Self

from pydantic import model_validator

from uabt.commands.settings.account_settings import AccountSettings
from uabt.commands.settings.basket_settings import BasketSettings, StrategySettings
from uabt.commands.settings.fields import ALPHAS, Alpha, Date, List, Size, setting
from uabt.rules.strategy import AUTO, CALIBRATED, FLAT, PLUG_IN, Strategy


class JudgedSettings(AccountSettings, BasketSettings):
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
    split: Date | None = setting(
        None, "DATE", "Also show the gain before this day, and from it on, as a scan does."
    )

    @model_validator(mode="after")
    def _known_recommendation(self) -> Self:
        self.recommended_among(self.chosen_strategies(uncertain=self.has_own_forecasts))
        return self


class BacktestSettings(StrategySettings, JudgedSettings):
    command: ClassVar[str] = "backtest"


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
