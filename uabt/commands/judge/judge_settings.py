"""The settings of ``judge``."""

from typing import Annotated, ClassVar

from pydantic import BeforeValidator

from uabt.commands.settings.fields import Alpha, as_items, setting
from uabt.commands.settings.record_settings import RecordSettings, capital_setting, prior_setting
from uabt.commands.settings.terms_settings import Limit, Rate, aversion_setting


class JudgeSettings(RecordSettings):
    command: ClassVar[str] = "judge"

    records: Annotated[list[str], BeforeValidator(as_items)] = setting(
        [], "FILE", "Returns, P&L, equity curves, grids of months or lists of trades, net of costs."
    )
    capital: float | None = capital_setting("What the account began with, for a record in money.")
    cash_rate: Rate = setting(
        None, "X|FILE", "What cash earned, a decimal a year, or a file of such rates by date."
    )
    trials: int = setting(0, "N", "Variants that you tried, and did not keep.", ge=0, le=10**9)
    prior_sharpe: float | None = prior_setting("0.25, or 0 if it is picked from several")
    risk_aversion: float = aversion_setting(3.0)
    alpha: Alpha = setting(0.5, "X", "The share of worst models to size for.")
    max_leverage: Limit = setting(2.0, "X", "The largest multiple of a record to advise, or none.")
    recommend: str | None = setting(None, "NAME", "The record that the answer is to be about.")
