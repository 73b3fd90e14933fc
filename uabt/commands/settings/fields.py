"""What settings are made of.

Each is declared once, with its type, default, limits and help. It is then at the same time a flag,
a config key and a keyword of the Python API.
"""

import datetime as dt
from typing import Annotated, Any, ClassVar, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

Item = TypeVar("Item")

ALPHAS = [step / 20 for step in range(1, 21)]


def setting(default: Any, metavar: str, text: str, **limits: Any) -> Any:
    return Field(default, title=metavar, description=text, **limits)


def seed_setting() -> Any:
    return setting(0, "N", "Seeds every random draw.", ge=0, lt=2**63)


def as_list(value: Any) -> Any:
    if isinstance(value, str):
        return [item.strip() for item in value.split(",")]
    return as_items(value)


def as_items(value: Any) -> Any:
    return list(value) if isinstance(value, list | tuple | range) else [value]


def _as_date(value: Any) -> Any:
    # pandas' NaT passes for a datetime, and is the only one that differs from itself.
    if isinstance(value, dt.date) and value != value:
        raise ValueError("should be a date")
    if isinstance(value, dt.datetime):
        return value.date()
    if isinstance(value, str):
        try:
            return dt.date.fromisoformat(value)
        except ValueError:
            pass
    if not isinstance(value, dt.date):
        raise ValueError("should be a date written as YYYY-MM-DD")
    return value


Label = Annotated[str, BeforeValidator(lambda value: str(value) if type(value) is int else value)]
List = Annotated[list[Item], BeforeValidator(as_list), Field(min_length=1)]
Pair = Annotated[List[Label], Field(min_length=2, max_length=2)]
Date = Annotated[dt.date, BeforeValidator(_as_date)]
Alpha = Annotated[float, Field(ge=0, le=1)]
Size = Annotated[int, Field(ge=1, le=10_000)]


class Settings(BaseModel):
    """The settings of one command. An unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)
    command: ClassVar[str]
