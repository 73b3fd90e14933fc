"""The settings of the commands that trade many assets at once."""

import os
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, model_validator

from uabt.config.fields import Label, List, setting
from uabt.config.terms import (
    NO_LIMIT,
    Limit,
    Rate,
    Table,
    TermsSettings,
    as_table,
    aversion_setting,
    cash_setting,
    cost_setting,
    leverage_setting,
)
from uabt.engine.strategy import AS_GIVEN, FLAT
from uabt.errors import UsageError, did_you_mean
from uabt.market.entries import split_entry


def _as_bets(value: Any) -> Any:
    """Tables by name. A file that is given no name has its own, and a lone frame the empty one."""
    if isinstance(value, Mapping):
        return {str(name): as_table(table) for name, table in value.items()}
    bets = {}
    for entry in map(as_table, value if isinstance(value, list | tuple) else [value]):
        name, table = "", entry
        if isinstance(entry, str):
            given, path = split_entry(entry)
            name, table = given or path.name.partition(".")[0], os.fspath(path)
        if name in bets:
            raise ValueError("should give each bet a name of its own")
        bets[name] = table
    return bets


Bets = Annotated[dict[str, Any], BeforeValidator(_as_bets)]


class PanelSettings(TermsSettings):
    tickers: List[Label] | None = setting(None, "TICKERS", "By default all tickers in the source.")
    universe: Table = setting(
        None, "FILE", "A column per ticker, with 1 from each date on which it may be held, or 0."
    )
    risk_aversion: float = aversion_setting(3.0)
    cost_bps: float = cost_setting(5.0)
    cash_rate: Rate = cash_setting()
    max_leverage: Limit = leverage_setting(NO_LIMIT)
    max_weight: Limit = setting(NO_LIMIT, "X", "The most dollars in one asset per dollar, or none.")


class BookSettings(PanelSettings):
    command: ClassVar[str] = "book"

    weights: Bets = setting(
        {}, "[NAME=]FILE", "Dollars per dollar of capital, by date and ticker. Repeatable."
    )
    strategies: List[str] = setting(
        [FLAT, AS_GIVEN], "LIST", "Labels, separated by commas: flat, as-given."
    )
    benchmark: Label = setting(AS_GIVEN, "LABEL|TICKER", "What else the strategies must beat.")

    @model_validator(mode="after")
    def _known_strategies(self) -> Self:
        for label in self.strategies:
            if label not in (FLAT, AS_GIVEN):
                raise UsageError(
                    f"There is no strategy {label!r}.",
                    f"{did_you_mean(label, (FLAT, AS_GIVEN))}Choose flat or as-given.",
                )
        return self
