"""The settings of the paper's other three studies. The defaults are the paper's."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from uabt.commands.settings.fields import ALPHAS, Alpha, List, Settings, seed_setting, setting
from uabt.commands.settings.source_settings import SourceSettings
from uabt.errors import UsageError
from uabt.messages import say

NonNegative = Annotated[float, Field(ge=0, le=1e12)]
TrainedAlpha = Annotated[float, Field(ge=0.001, le=1)]
LEVELS = "CVaR levels, separated by commas."


class GaussianSettings(Settings):
    command: ClassVar[str] = "gaussian"

    drift: float = setting(0.2, "X", "The true drift a year.", ge=-100, le=100)
    volatility: float = setting(0.2, "X", "The true volatility a year.", ge=1e-4, le=100)
    days_per_year: int = setting(255, "N", "Steps in a year.", ge=1, le=10**6)
    window: int = setting(140, "N", "Past steps behind the estimate.", ge=2, le=10_000)
    risk_aversion: float = setting(0.84, "X", "Lambda, the risk aversion.", ge=1e-6, le=1e6)
    alphas: List[Alpha] = setting(
        ALPHAS, "LIST", f"{LEVELS} By default 0.05, 0.1, ..., 1.", max_length=200
    )
    uncertainty_aversion: List[NonNegative] = setting(
        [1.0, 10.0, 50.0, 100.0, 214.0, 1000.0], "LIST", "Entropic aversions.", max_length=200
    )
    variance_adjustments: List[NonNegative] = setting(
        [0.5, 2.0, 5.0],
        "LIST",
        "Extra variance for the plug-in, in true variances.",
        max_length=200,
    )
    trials: int = setting(2000, "N", "Histories in the Monte Carlo check.", ge=50, le=50_000)
    models: int = setting(1000, "N", "Resamples of each history.", ge=2, le=10_000)
    seed: int = seed_setting()

    @property
    def mean(self) -> float:
        return self.drift / self.days_per_year

    @property
    def deviation(self) -> float:
        return float(self.volatility / self.days_per_year**0.5)

    @property
    def signal(self) -> float:
        return self.mean / self.deviation


class PortfolioSettings(SourceSettings):
    command: ClassVar[str] = "portfolio"

    tickers: List[str] | None = setting(None, "TICKERS", "By default all tickers in the source.")
    window: int = setting(
        30, "N", say("Returns up to {end} behind the estimates."), ge=3, le=10_000
    )
    covariance: Literal["ledoit-wolf", "pseudo-inverse", "sample"] = setting(
        "ledoit-wolf", "NAME", "ledoit-wolf, sample, or the sample's pseudo-inverse."
    )
    risk_aversion: float = setting(0.84, "X", "Lambda, the risk aversion.", ge=1e-6, le=1e6)
    alphas: List[TrainedAlpha] = setting(
        [0.05, 0.15, 0.3, 0.5, 0.9], "LIST", LEVELS, max_length=200
    )
    memory: List[Annotated[int, Field(ge=1, le=100_000)]] = setting(
        [50, 500], "LIST", "Subsamples whose gradients a solver may hold.", max_length=20
    )
    steps: int = setting(200, "N", "Steps of each solver.", ge=1, le=10**6)
    seed: int = seed_setting()


class HedgeSettings(Settings):
    command: ClassVar[str] = "hedge"

    option: Literal["cliquet", "call"] = setting("cliquet", "NAME", "cliquet, or a European call.")
    days: int = setting(120, "N", "Days to expiry, at 255 a year.", ge=2, le=1500)
    reset: int = setting(40, "N", "Days between a cliquet's resets.", ge=1)
    speed: float = setting(1.0, "X", "Heston's speed of reversion.", ge=0, le=100)
    level: float = setting(0.03, "X", "The variance that it reverts to.", ge=1e-6, le=4)
    vol_of_vol: float = setting(0.2, "X", "The volatility of the variance.", ge=0, le=5)
    correlation: float = setting(-0.8, "X", "Of the spot with its variance.", gt=-1, lt=1)
    initial_variance: float = setting(0.03, "X", "The variance at the start.", ge=1e-6, le=4)
    alphas: List[TrainedAlpha] = setting([0.125, 0.25, 0.5], "LIST", LEVELS, max_length=20)
    subsample_size: List[Annotated[int, Field(ge=2, le=1024)]] = setting(
        [16, 32, 64], "LIST", "Paths in each subsample.", max_length=20
    )
    steps: int = setting(
        600, "N", "Training steps for each hedge, after a shared start.", ge=1, le=10**6
    )
    models: int = setting(200, "N", "Models in each test distribution.", ge=2, le=10_000)
    paths: int = setting(2048, "N", "Paths under each test model.", ge=32, le=16_384)
    seed: int = seed_setting()

    @model_validator(mode="after")
    def _whole_legs(self) -> Self:
        if self.option == "cliquet" and self.days % self.reset:
            raise UsageError(
                f"{self.days} days are no whole number of legs of {self.reset}.",
                say("make {days} a multiple of {reset}."),
            )
        return self
