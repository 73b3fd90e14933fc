"""The settings of every command that trades: what it costs, and how its P&L is judged."""

import os
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from uabt.commands.settings.fields import Label, as_items, seed_setting, setting
from uabt.commands.settings.source_settings import PeriodSettings

NO_LIMIT = "none"


def as_table(value: Any) -> Any:
    """A file's name or, from Python, the DataFrame or Series itself."""
    if isinstance(value, str | os.PathLike):
        return os.fspath(value)
    if not hasattr(value, "iloc"):
        raise ValueError("should be a file, a DataFrame or a Series")
    return value


def as_models(value: Any) -> Any:
    """From Python, a dict of wide tables by model stands for one long table."""
    if not isinstance(value, dict):
        return as_table(value)
    import pandas as pd

    if not (value and all(isinstance(table, pd.DataFrame) for table in value.values())):
        raise ValueError("should have a DataFrame by date and ticker for each model")
    return pd.concat(
        table.melt(var_name="ticker", value_name="mean", ignore_index=False).assign(model=str(name))
        for name, table in value.items()
    ).rename_axis("date")


def as_rate(value: Any) -> Any:
    if not isinstance(value, str | int | float):
        return as_table(value)
    try:
        rate = float(value.removesuffix("%")) if isinstance(value, str) else float(value)
    except ValueError:
        return value
    rate /= 100 if str(value).endswith("%") else 1
    if not -1 < rate < 1:
        raise ValueError("should be a decimal a year, such as 0.04 for 4%")
    return rate


def _as_limit(value: Any) -> Any:
    return NO_LIMIT if str(value).lower() == NO_LIMIT else value


Accepted = Annotated[list[Label], BeforeValidator(as_items)]
Table = Annotated[Any, BeforeValidator(as_table)]
Rate = Annotated[Any, BeforeValidator(as_rate)]
Limit = Annotated[Annotated[float, Field(gt=0)] | Literal["none"], BeforeValidator(_as_limit)]


def cost_setting(default: float) -> Any:
    return setting(
        default, "X", "Basis points paid on each dollar traded; 1 is 0.01%.", ge=0, le=10_000
    )


def aversion_setting(default: float) -> Any:
    return setting(
        default,
        "X",
        "Risk is charged at about half this times the variance. More means smaller bets.",
        ge=1e-6,
        le=1e6,
    )


def leverage_setting(default: float | str | None) -> Any:
    return setting(default, "X", "The most dollars held, long and short, per dollar, or none.")


def cash_setting() -> Any:
    return setting(
        None, "X|FILE", "The rate on net exposure, a decimal a year, or a file of them by date."
    )


def recommend_setting() -> Any:
    return setting(None, "LABEL", "The strategy that the answer and the orders are to be about.")


def accept_setting() -> Any:
    return setting([], "TICKER", "Pass a large move that you have checked. Repeatable.")


class TermsSettings(PeriodSettings):
    risk_aversion: float = aversion_setting(0.87)
    seed: int = seed_setting()
    cost_bps: float = cost_setting(0.0)
    borrow_bps: float = setting(
        0.0, "X", "Basis points a year paid on short positions.", ge=0, le=100_000
    )
    lag: int = setting(0, "N", "Days by which each trade is late.", ge=0, le=10_000)
    capital: float | None = setting(
        None, "X", "The capital to begin with. By default 100,000.", gt=0, le=1e15
    )
