"""Merges defaults, a config file and flags, and words what is wrong with them."""

import contextlib
import logging
import os
import re
import tomllib
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from uabt.config.fields import Settings, as_items
from uabt.config.panels import AllocateSettings, BookSettings
from uabt.config.settings import BacktestSettings, ScanSettings, SignalSettings, SweepSettings
from uabt.config.sources import PeriodSettings
from uabt.errors import UsageError, did_you_mean, listing
from uabt.market.entries import split_entry
from uabt.messages import Message, flag, option, say
from uabt.store.migration import migrated_file

Kind = TypeVar("Kind", bound=Settings)

SIBLINGS = (
    BacktestSettings,
    SweepSettings,
    SignalSettings,
    ScanSettings,
    AllocateSettings,
    BookSettings,
)
"""One file can serve all these commands, each of which takes its own keys."""

RIVALS = (
    {"prices", "returns", "source"},
    {"pair", "basket"},
    {"model", "forecasts"},
    {"tickers", "pairs"},
)
TABLES = frozenset({"weights", "scores", "signals", "universe", "cash_rate", "forecasts"})
"""The keywords that take a DataFrame or a Series in place of a file."""

MOST_CONFIG_BYTES = 10 * 2**20

log = logging.getLogger("uabt")


def from_flags(kind: type[Kind], flags: Mapping[str, Any], config: Path | None) -> Kind:
    """Flags beat the config file, which beats the defaults. A flag left out is None."""
    given = {key: value for key, value in flags.items() if value is not None and value != []}
    stored = _read_config(kind, config) if config else {}
    # A book takes its pairs from among its tickers.
    for rivals in RIVALS if kind is not BookSettings else RIVALS[:-1]:
        if given.keys() & rivals:
            # Either flag replaces the file's whole choice.
            stored = {key: value for key, value in stored.items() if key not in rivals}
    if config:
        # A flag may choose another model, or overrule the engine.
        stored = migrated_file(stored | given, config)
    with _worded(kind, stored | given, option):
        return kind.model_validate(stored | given)


def from_keywords(kind: type[Kind], keywords: Mapping[str, Any]) -> Kind:
    """Settings from a Python call, in which None stands for the default."""
    given = {
        key: value if key in TABLES and not isinstance(value, os.PathLike) else _plain(value)
        for key, value in keywords.items()
        if value is not None
    }
    if hasattr(given.get("basket") and keywords["basket"], "to_dict"):
        given["basket"] = keywords["basket"].to_dict()
    with _worded(kind, given, str):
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


def _read_config(kind: type[Settings], path: Path) -> dict[str, Any]:
    written = _read_toml(path)
    stored = {key.replace("-", "_"): value for key, value in written.items()}
    if len(stored) < len(written):
        raise UsageError(f"{path} spells one setting both with - and with _.", "keep one of them.")
    siblings = SIBLINGS if issubclass(kind, PeriodSettings) else ()
    foreign = [
        key
        for key in stored
        if key not in kind.model_fields and any(key in other.model_fields for other in siblings)
    ]
    if foreign:
        log.info("%s does not use %s from %s.", kind.command, listing(foreign), path)
    values = {key: value for key, value in stored.items() if key not in foreign}
    # Only the types are checked here. Whether settings fit together depends on the flags too.
    with _worded(kind, values, lambda key: f"{path}: {key}"), contextlib.suppress(UsageError):
        kind.model_validate(values, strict=True)
    for key in values.keys() & {"prices", "returns", "weights", "scores"}:
        if isinstance(named := values[key], dict):
            values[key] = {name: str(path.parent / file) for name, file in named.items()}
        else:
            values[key] = [_beside(path, entry) for entry in as_items(named)]
    for key in values.keys() & {"forecasts", "pairs", "universe", "cash_rate"}:
        if isinstance(values[key], str) and not values[key].endswith("%"):
            values[key] = str(path.parent / values[key])
    return values


def _beside(config: Path, entry: str) -> str:
    """A config file's paths start from its own folder, so that the two can move together."""
    ticker, path = split_entry(entry, config.parent)
    return f"{ticker}={path}" if ticker else str(path)


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            content = file.read(MOST_CONFIG_BYTES + 1)
    except OSError as error:
        raise UsageError(
            f"The config {path} cannot be read: {error.strerror}.",
            say("pass a TOML file to {config}."),
        ) from error
    if len(content) > MOST_CONFIG_BYTES:
        raise UsageError(
            f"{path} is too large to be a config.", say("pass a TOML file to {config}.")
        )
    utf16 = content.startswith((b"\xff\xfe", b"\xfe\xff"))
    try:
        text = content.decode("utf-16" if utf16 else "utf-8-sig")
        return tomllib.loads(re.sub("\r\n?", "\n", text))
    except UnicodeDecodeError as error:
        raise UsageError(f"{path} is not UTF-8 text.", "save it again as UTF-8.") from error
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise UsageError(
            f"{path} is not valid TOML: {error}.",
            'write one setting a line, with text in straight quotes, as in: spread = "log"',
        ) from error


@contextlib.contextmanager
def _worded(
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
