"""The settings of ``allocate``."""

from typing import ClassVar, Literal

from uabt.commands.settings.fields import List, setting
from uabt.commands.settings.panel_settings import (
    PanelSettings,
    benchmark_setting,
    strategies_setting,
)
from uabt.commands.settings.spellings import BenchmarkName
from uabt.commands.settings.terms_settings import Limit, leverage_setting
from uabt.rules.allocation_labels import EQUAL, OF_ASSETS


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
