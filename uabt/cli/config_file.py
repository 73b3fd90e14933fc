"""Settings from a command's flags and its config file."""

import contextlib
import logging
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from uabt.commands.allocate.allocate_settings import AllocateSettings
from uabt.commands.backtest.backtest_settings import BacktestSettings, SweepSettings
from uabt.commands.book.book_settings import BookSettings
from uabt.commands.scan.scan_settings import ScanSettings
from uabt.commands.settings.fields import Settings, as_items
from uabt.commands.settings.resolve import Kind, worded
from uabt.commands.settings.source_settings import PeriodSettings
from uabt.data.entries import split_entry
from uabt.errors import UsageError, listing
from uabt.live.signal_settings import SignalSettings
from uabt.messages import option, say
from uabt.store.migration import migrated_copy, migrated_file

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
        changes = migrated_file(stored | given, config)
        stored |= {key: changes[key] for key in changes.keys() & kind.model_fields.keys()}
    with worded(kind, stored | given, option):
        return kind.model_validate(stored | given)


def _read_config(kind: type[Settings], path: Path) -> dict[str, Any]:
    written = _read_toml(path)
    stored = {key.replace("-", "_"): value for key, value in written.items()}
    if len(stored) < len(written):
        raise UsageError(f"{path} spells one setting both with - and with _.", "keep one of them.")
    stored = migrated_copy(stored)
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
    with worded(kind, values, lambda key: f"{path}: {key}"), contextlib.suppress(UsageError):
        kind.model_validate(values, strict=True)
    for key in values.keys() & {"prices", "returns", "weights", "scores", "records"}:
        if isinstance(named := values[key], dict):
            values[key] = {name: str(path.parent / file) for name, file in named.items()}
        else:
            values[key] = [_beside(path, entry) for entry in as_items(named)]
    for key in values.keys() & {
        "forecasts",
        "pairs",
        "universe",
        "cash_rate",
        "flows",
        "costs",
        "volumes",
        "live",
        "groups",
        "factors",
        "expected_returns",
    }:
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
