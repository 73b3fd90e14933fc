"""The settings of ``outlook``."""

from typing import Annotated, Any, ClassVar

from pydantic import BeforeValidator

from uabt.commands.settings.fields import setting
from uabt.commands.settings.record_settings import RecordSettings, capital_setting, prior_setting
from uabt.commands.settings.terms_settings import Table, as_rate
from uabt.messages import say

MOST_YEARS = 100


def _as_share(value: Any) -> Any:
    if isinstance(value, str) and value.endswith("%"):
        return float(value[:-1]) / 100
    return value


class OutlookSettings(RecordSettings):
    command: ClassVar[str] = "outlook"

    strategy: str | None = setting(
        None, "LABEL", "By default the one that the run's answer is about."
    )
    years: int = setting(5, "N", "How far to look ahead.", ge=1, le=MOST_YEARS)
    size: float = setting(1.0, "X", "The multiple of the record's own size to hold.", ge=0, le=1000)
    capital: float | None = capital_setting("The value now. By default that at the run's end.")
    deposit: float | None = setting(
        None,
        "AMOUNT",
        "Paid in each month, or taken out if negative. By default as in the run.",
        ge=-1e15,
        le=1e15,
    )
    cash_rate: Annotated[float | None, BeforeValidator(as_rate)] = setting(
        None, "X", "What cash will earn, a decimal a year. By default the run's last rate."
    )
    prior_sharpe: float | None = prior_setting("0.25, or a judged run's own")
    goal: float | None = setting(
        None, "AMOUNT", "Give the chance of having this much.", gt=0, le=1e18
    )
    max_loss: Annotated[float | None, BeforeValidator(_as_share)] = setting(
        None, "X", "Give the size at which so deep a fall is rare, as in 0.2 for 20%.", gt=0, lt=1
    )
    live: Table = setting(
        None,
        "FILE|JOURNAL",
        say("Results since the record, at that {size}. An alarm exits with code 4."),
    )
