"""The settings of ``scan``."""

from typing import ClassVar, Literal, Self

from pydantic import model_validator

from uabt.commands.settings.basket_settings import COINTEGRATION, StrategySettings
from uabt.commands.settings.fields import Date, List, Pair, setting
from uabt.errors import UsageError
from uabt.messages import say
from uabt.rules.strategy import CALIBRATED, PLUG_IN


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
