"""The settings of the commands that apply a saved run to current prices."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, model_validator

from uabt.commands.settings.fields import Date, as_items, setting
from uabt.commands.settings.source_settings import ReadingSettings
from uabt.commands.settings.terms_settings import (
    Accepted,
    Rate,
    Table,
    accept_setting,
    as_models,
    as_table,
)
from uabt.errors import UsageError
from uabt.messages import say


def _as_entries(value: Any) -> Any:
    """A config or a caller may give ``NAME=VALUE`` as a dict."""
    if isinstance(value, dict):
        return [f"{name}={item or ''}" for name, item in value.items()]
    return as_items(value)


def _as_tables(value: Any) -> Any:
    """Each file as ``[NAME=]FILE``, and each of a caller's tables as a pair with any name."""
    named = value.items() if isinstance(value, dict) else (("", item) for item in as_items(value))
    tables = ((str(name), as_table(table)) for name, table in named)
    return [(f"{k}={t}" if k else t) if isinstance(t, str) else (k, t) for k, t in tables]


Entries = Annotated[list[str], BeforeValidator(_as_entries)]
Tables = Annotated[list[Any], BeforeValidator(_as_tables)]


class CurrentSettings(ReadingSettings):
    """What has changed since a run was saved. All else is the run's own."""

    prices: Entries = setting(
        [], "PATH", "Current prices: a file, a folder or TICKER=FILE. Repeatable. By default Yahoo."
    )
    returns: Entries = setting([], "PATH", "Refused, since returns are no share prices.")
    source: Literal["auto", "sample", "yahoo"] = setting(
        "auto", "NAME", say("Without {prices}: sample or yahoo. Here auto is Yahoo.")
    )
    offline: bool = setting(False, "", "Open no connection, as with UABT_OFFLINE=1.")
    today: Date | None = setting(None, "DATE", "Act as on this day, and ignore later prices.")
    weights: Tables = setting([], "[NAME=]FILE", "Fresh weights for a book's bet. Repeatable.")
    scores: Tables = setting([], "[NAME=]FILE", "Fresh scores for a book's bet. Repeatable.")
    universe: Table = setting(None, "FILE", "A fresh universe, for an allocation or a book.")
    forecasts: Table = setting(None, "FILE", "Fresh forecasts, with a row for the next day.")
    expected_returns: Annotated[Any, BeforeValidator(as_models)] = setting(
        None, "FILE", "Fresh expected returns, for an allocation that was made with some."
    )
    cash_rate: Rate = setting(None, "X|FILE", "Fresh cash rates, in place of the run's.")
    accept: Accepted = accept_setting()

    @model_validator(mode="after")
    def _share_prices(self) -> Self:
        if self.returns or self.returns_unit:
            raise UsageError(
                "Returns are no share prices, so they cannot be turned into shares.",
                say("pass {prices}, even for a run that was made from {returns}."),
            )
        return self


class OrdersSettings(CurrentSettings):
    command: ClassVar[str] = "orders"

    strategy: str | None = setting(
        None, "LABEL", "Which of the run's strategies to trade. By default the recommended."
    )
    capital: float | None = setting(
        None, "X", "The account's value today. By default its holdings and cash.", gt=0, le=1e15
    )
    cash_balance: float | None = setting(
        None, "X", "The cash in the account. By default that in your holdings.", ge=-1e15, le=1e15
    )
    buy_only: bool = setting(
        False, "", "Sell nothing. Spend the cash on what is most below target."
    )
    alias: Entries = setting(
        [],
        "HELD=TICKER",
        "A symbol in your holdings is this ticker, or with HELD= another security. Repeatable.",
    )
    min_trade: float = setting(0.0, "X", "Drop an order that is worth less than this.", ge=0)
    fractional: bool = setting(False, "", "Trade fractions of a share.")


class ReconcileSettings(CurrentSettings):
    command: ClassVar[str] = "reconcile"
