"""The settings of the commands that read track records."""

from typing import Any, Literal

from uabt.commands.settings.fields import seed_setting, setting
from uabt.commands.settings.source_settings import ReadingSettings


def prior_setting(default: str) -> Any:
    text = f"The yearly Sharpe ratio to expect before any record. By default {default}."
    return setting(None, "X", text, ge=-10, le=10)


def capital_setting(text: str) -> Any:
    return setting(None, "X", text, gt=0, le=1e15)


class RecordSettings(ReadingSettings):
    kind: Literal["returns", "pnl", "equity", "trades"] | None = setting(
        None, "NAME", "What a file holds, if it does not say: returns, pnl, equity or trades."
    )
    seed: int = seed_setting()
