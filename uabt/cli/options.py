"""Turns a command's settings into its flags, so that a flag is spelled alike everywhere."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic.fields import FieldInfo

from uabt.cli import console
from uabt.cli.config_file import from_flags
from uabt.commands.settings.fields import Settings
from uabt.commands.settings.source_settings import ReadingSettings
from uabt.messages import flag
from uabt.runtime import Progress, Runtime

Command = Callable[..., None]

# The panels of --help, in their order. Every other setting goes under "Method".
_PANELS = {
    "Prices": "pair basket tickers pairs start end prices returns source universe today",
    "Bets": "mix weights scores signals pair_rule top formation trading",
    "Method": "",
    "Account": "capital deposit flows holdings cash_balance",
    "Costs": "cost_bps borrow_bps costs impact volumes cash_rate",
    "Trading": "lag band accept strategy min_trade",
    "Limits": "max_leverage max_weight max_volatility",
    "Switches": """compound long_only neutral zero_returns cost_aware strict buy_only fractional
        offline""",
    "Ambiguous files": " ".join(ReadingSettings.model_fields),
}


def running_option(name: str, text: str, metavar: str | None = None) -> Any:
    return typer.Option(name, help=text, metavar=metavar, rich_help_panel="Running and output")


Config = Annotated[Path | None, running_option("--config", "A TOML file of settings.", "FILE")]
Out = Annotated[Path | None, running_option("--out", "A new folder for the run.", "DIR")]
Workers = Annotated[int | None, running_option("--workers", "Cores to use. By default all.", "N")]
NoCache = Annotated[
    bool, running_option("--no-cache", "Neither read nor write cached fits and downloads.")
]
Json = Annotated[bool, running_option("--json", "Print the result as JSON.")]
Quiet = Annotated[bool, running_option("--quiet", "Show no progress and no notes, only warnings.")]


@dataclass(frozen=True)
class Running:
    """The flags that say how a command runs. Only the config can change its result."""

    config: Config = None
    workers: Workers = None
    no_cache: NoCache = False
    json: Json = False
    quiet: Quiet = False


@dataclass(frozen=True)
class Job:
    """What a command needs besides its settings."""

    runtime: Runtime
    json: bool
    quiet: bool


def with_settings(kind: type[Settings]) -> Callable[[Command], Command]:
    """Make ``command(settings, job, *own flags)`` a command with a flag for each setting."""

    def decorate(command: Command) -> Command:
        shared = inspect.signature(Running).parameters
        own = dict(list(inspect.signature(command).parameters.items())[2:])

        def run(**flags: Any) -> None:
            running = Running(**{name: flags.pop(name) for name in shared})
            arguments = {name: flags.pop(name) for name in own}
            with console.narration(quiet=running.quiet) as progress:
                settings = from_flags(kind, flags, running.config)
                command(settings, _job(running, progress), **arguments)

        fields = sorted(kind.model_fields.items(), key=lambda field: _place_in_help(field[0]))
        parameters = [*(_parameter(*field) for field in fields), *own.values(), *shared.values()]
        # So that an argument without a default may follow the flags.
        parameters = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        run.__name__, run.__doc__ = command.__name__, command.__doc__
        return run

    return decorate


def _job(running: Running, progress: Progress | None) -> Job:
    runtime = Runtime(running.workers, not running.no_cache, progress)
    return Job(runtime, running.json, running.quiet)


def _place_in_help(name: str) -> tuple[int, int]:
    """The number of a setting's panel, and its place there."""
    listed = [names.split() for names in _PANELS.values()]
    panel = next((k for k, names in enumerate(listed) if name in names), listed.index([]))
    return panel, listed[panel].index(name) if listed[panel] else 0


def _parameter(name: str, field: FieldInfo) -> inspect.Parameter:
    """Flags arrive as text and default to None, so that the settings alone parse and default."""
    shapes: dict[str | None, Any] = {
        "A B": tuple[str, str],
        "PATH": list[str],
        "[NAME=]FILE": list[str],
        "SIGNALS": list[str],
        "TICKER": list[str],
        "TICKERS": list[str],
        "": bool,
    }
    option = typer.Option(
        # A config can switch a setting on, so a flag must be able to switch it off.
        f"{flag(name)}/{flag(f'no_{name}')}" if field.annotation is bool else flag(name),
        help=f"{field.description}{_default_text(field.default)}",
        metavar=field.title,
        show_default=False,
        rich_help_panel=list(_PANELS)[_place_in_help(name)[0]],
    )
    if name == "tickers":
        option = typer.Argument(help=field.description, metavar="TICKER", show_default=False)
    annotation = Annotated[shapes.get(field.title, str) | None, option]  # type: ignore[valid-type]
    return inspect.Parameter(
        name, inspect.Parameter.POSITIONAL_OR_KEYWORD, default=None, annotation=annotation
    )


def _default_text(default: Any) -> str:
    values = default if isinstance(default, list) else [default]
    if default is None or default is False or default in ({}, "none") or not 0 < len(values) < 8:
        return ""
    return f" Default: {','.join(f'{v:g}' if isinstance(v, float) else str(v) for v in values)}."
