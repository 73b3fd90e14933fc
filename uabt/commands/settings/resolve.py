"""Checks settings, and words what is wrong with them."""

import contextlib
import os
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

from pydantic import ValidationError

from uabt.commands.settings.fields import Settings
from uabt.errors import UsageError, did_you_mean, listing
from uabt.messages import Message, flag, say

Kind = TypeVar("Kind", bound=Settings)


TABLES = {"weights", "scores", "signals", "universe", "cash_rate", "forecasts"}
TABLES |= {"flows", "costs", "volumes", "live", "groups", "factors", "expected_returns"}
"""The keywords that take a DataFrame or a Series in place of a file."""


def from_keywords(kind: type[Kind], keywords: Mapping[str, Any]) -> Kind:
    """Settings from a Python call, in which None stands for the default."""
    given = {
        key: value if key in TABLES and not isinstance(value, os.PathLike) else _plain(value)
        for key, value in keywords.items()
        if value is not None
    }
    for key in given.keys() & {"basket", "mix", "benchmark"}:
        if hasattr(keywords[key], "to_dict"):
            given[key] = keywords[key].to_dict()
    with worded(kind, given, str):
        return kind.model_validate(given)


def _plain(value: Any) -> Any:
    """Paths as text, and NumPy and pandas values as Python's own."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if type(value).__name__ == "datetime64":
        # tolist would turn NaT into None, and nanoseconds into a number.
        return str(value.astype("datetime64[D]"))
    return value.tolist() if hasattr(value, "tolist") else value


@contextlib.contextmanager
def worded(
    kind: type[Settings], values: Mapping[str, Any], place: Callable[[str], str]
) -> Iterator[None]:
    """Turns pydantic's findings on ``values`` into a sentence about the first of them."""
    for key, value in values.items():
        if key not in kind.model_fields:
            known = kind.model_fields
            raise UsageError(
                place(key) + f" is not a setting of {kind.command}.",
                f"{did_you_mean(key, known)}Its settings are {listing(known, len(known))}.",
            )
        if kind.model_fields[key].annotation is not bool and (found := _booleans(value)):
            verb = "be" if isinstance(value, bool) else "hold"
            raise UsageError(place(key) + f" cannot {verb} {found[0]}.", _help(kind, key))
    try:
        yield
    except ValidationError as error:
        key = str(error.errors()[0]["loc"][0])
        raise UsageError(place(key) + f" {_complaint(error, key)}.", _help(kind, key)) from None


def _booleans(value: Any) -> list[bool]:
    """Those at any depth, which pydantic would take for 0 and 1."""
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list | tuple):
        return [found for item in value for found in _booleans(item)]
    is_boolean = type(value).__name__ == "bool"  # NumPy's has the same name.
    return [bool(value)] if is_boolean else []


def _complaint(error: ValidationError, key: str) -> str:
    """A union fails once for each of its types. Those that got furthest into the value count."""
    findings = [finding for finding in error.errors() if finding["loc"][0] == key]
    deepest = max(findings, key=lambda finding: len(finding["loc"]))
    given, causes = _quote(deepest["input"]), []
    for finding in findings:
        if len(finding["loc"]) == len(deepest["loc"]) and _quote(finding["input"]) == given:
            cause = re.sub(
                r"^(Input|Value error,|Value|List) | after validation", "", finding["msg"]
            )
            causes.append(re.sub(r", unable to parse.*|, not \d+$", "", cause))
    first, *others = dict.fromkeys(causes)
    wanted = ", or ".join([first, *(other.removeprefix("should be ") for other in others)])
    return f"{wanted}, not {given}"


def _quote(value: object) -> str:
    text = f"a {type(value).__name__}" if hasattr(value, "iloc") else repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def _help(kind: type[Settings], key: str) -> str:
    field = kind.model_fields[key]
    usage = Message(f"{flag(key)} {field.title}".rstrip(), key, [key])
    return say("{}: {}", usage, field.description)
