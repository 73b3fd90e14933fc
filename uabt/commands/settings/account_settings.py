"""The settings of a run that is booked in one account, and judged."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from uabt.commands.settings.fields import setting
from uabt.commands.settings.terms_settings import Table, TermsSettings, as_table, recommend_setting
from uabt.errors import UsageError, did_you_mean, listing
from uabt.messages import say
from uabt.rules.strategy import FLAT, Strategy, among


def compound_setting(default: bool) -> Any:
    usual = "Gains and losses change" if default else "Let gains and losses change"
    return setting(default, "", f"{usual} the size of the account. Or keep the capital constant.")


def as_ticker_table(value: Any) -> Any:
    if isinstance(value, Mapping):
        import pandas as pd

        return pd.Series(value, dtype=object)
    return as_table(value)


class AccountSettings(TermsSettings):
    recommend: str | None = recommend_setting()
    compound: bool = compound_setting(False)
    deposit: float | None = setting(
        None, "AMOUNT", "Paid in each month, or taken out if negative.", ge=-1e15, le=1e15
    )
    flows: Table = setting(None, "FILE", "Money paid in or taken out, as date,amount.")
    costs: Annotated[Any, BeforeValidator(as_ticker_table)] = setting(
        None, "FILE", "Costs of single assets, as ticker,cost_bps and perhaps borrow_bps."
    )
    impact: float | None = setting(
        None, "B", "Market impact by the square-root law; 1 is usual. Needs volumes.", ge=0, le=1000
    )
    volumes: Table = setting(
        None, "FILE", "Dollars traded, by date and ticker. By default those beside the prices."
    )
    factors: Table = setting(
        None,
        "FILE",
        "Factor returns to find its alpha against, such as French's. By default the market.",
    )

    def recommended_among(self, strategies: Sequence[Strategy]) -> str | None:
        if self.recommend is None:
            return None
        known = list(dict.fromkeys([Strategy(FLAT), *strategies]))
        if found := among(self.recommend, known):
            return found.label
        labels = [strategy.label for strategy in known]
        raise UsageError(
            say("{recommend} names {}, which is not one of the run's strategies.", self.recommend),
            f"{did_you_mean(self.recommend, labels)}Choose one of {listing(labels, 14)}.",
        )

    @property
    def needs_source_volumes(self) -> bool:
        return bool(self.impact) and self.volumes is None

    @model_validator(mode="after")
    def _flows_compound(self) -> Self:
        if (self.deposit or self.flows is not None) and not self.compound:
            raise UsageError(
                "Deposits and withdrawals change the capital, and this run keeps it constant.",
                say("pass {compound=True}, or omit {deposit} and {flows}."),
            )
        return self
