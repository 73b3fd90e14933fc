"""The settings that find and read prices."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, model_validator

from uabt.commands.settings.fields import Date, Label, Settings, as_items, setting
from uabt.errors import UsageError
from uabt.messages import say


def _as_mark(value: Any) -> Any:
    return {".": "point", "dot": "point", ",": "comma"}.get(str(value), value)


def _as_encoding(name: str) -> str:
    try:
        b"text".decode(name, "replace")
    except (LookupError, ValueError):
        raise UsageError(
            f"There is no text encoding {name}.", "name one such as utf-8, cp1252 or gbk."
        ) from None
    return name


class ReadingSettings(Settings):
    """What settles a file that could be read in more than one way."""

    date_order: Literal["dmy", "mdy", "ymd"] | None = setting(
        None, "ORDER", "The order of day, month and year: dmy, mdy or ymd."
    )
    decimal: Annotated[Literal["point", "comma"] | None, BeforeValidator(_as_mark)] = setting(
        None, "MARK", "The decimal mark: point or comma."
    )
    encoding: Annotated[str, AfterValidator(_as_encoding)] | None = setting(
        None, "NAME", "The encoding of text files, such as cp1252 or gbk, if the guess is wrong."
    )
    price_column: Label | None = setting(
        None, "NAME", "The heading of the prices, or their column's number from 1."
    )
    date_column: Label | None = setting(
        None, "NAME", "The heading of the dates, or their column's number from 1."
    )
    ticker_column: Label | None = setting(
        None, "NAME", "The heading of a long table's tickers, or their column's number from 1."
    )
    returns_unit: Literal["decimal", "percent"] | None = setting(
        None, "UNIT", say("How {returns} writes a gain of 1%: decimal for 0.01, or percent for 1.")
    )
    sheet: Label | None = setting(None, "NAME", "A workbook's sheet, by name or number from 1.")


class SourceSettings(ReadingSettings):
    """Where prices come from."""

    prices: Annotated[list[str], BeforeValidator(as_items)] = setting(
        [],
        "PATH",
        "A file of prices, a folder of files named by ticker, or TICKER=FILE. Repeatable.",
    )
    returns: Annotated[list[str], BeforeValidator(as_items)] = setting(
        [], "PATH", say("Simple returns, given as for {prices} and in their place.")
    )
    source: Literal["auto", "sample", "yahoo"] = setting(
        "auto",
        "NAME",
        say(
            "Without {prices}: sample, yahoo, or auto, which takes the bundled sample if it has "
            "the tickers and the dates."
        ),
    )
    offline: bool = setting(False, "", "Open no connection, as with UABT_OFFLINE=1.")
    end: Date | None = setting(None, "DATE", "The last day.")


class PeriodSettings(SourceSettings):
    """Prices between two dates."""

    start: Date | None = setting(None, "DATE", "The first day. A run's warm-up comes before it.")

    @model_validator(mode="after")
    def _dates_in_order(self) -> Self:
        if self.start and self.end and self.start > self.end:
            raise UsageError(f"start, {self.start}, is after end, {self.end}.", "swap them.")
        return self


SOURCE_KEYS = frozenset(SourceSettings.model_fields) - {"end"}
"""The settings that find and read prices. Once those are read, they change nothing."""

SPELLING_KEYS = frozenset({"date_order", "decimal", "encoding"})
"""Of those, the ones that hold for weights and every other table too."""
