"""The settings of a comparison of runs."""

from typing import ClassVar

from uabt.commands.settings.fields import Settings, setting
from uabt.commands.settings.spellings import BenchmarkName
from uabt.commands.settings.terms_settings import recommend_setting


class CompareSettings(Settings):
    command: ClassVar[str] = "compare"

    trials: int = setting(0, "N", "Variants that you ran, and did not keep.", ge=0, le=10**9)
    risk_aversion: float | None = setting(
        None, "X", "The aversion that judges all runs. By default their own.", ge=1e-6, le=1e6
    )
    recommend: str | None = recommend_setting()
    benchmark: BenchmarkName | None = setting(
        None,
        "LABEL|MIX",
        "A strategy, a ticker, or a mix as in VTI=0.6,AGG=0.4. By default the best run's own.",
    )
