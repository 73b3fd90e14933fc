"""Turns a command's settings into its flags, so that a flag is spelled alike everywhere."""

import inspect
from collections.abc import Callable, Collection, Mapping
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

_ARGUMENTS = {"tickers": "TICKER", "records": "FILE"}

# The panels of --help, in their order after the first. Every other setting goes under "Method".
_PANELS: dict[str | None, str] = {
    "Prices": "pair basket tickers pairs start end prices returns source universe today",
    "Bets": "mix weights scores signals expected_returns keep pair_rule top formation trading",
    "Method": "",
    "Account": "capital deposit flows holdings cash_balance",
    "Costs": "cost_bps borrow_bps costs impact volumes cash_rate",
    "Trading": "lag band accept strategy min_trade",
    "Limits": "max_leverage max_weight max_volatility groups bounds max_turnover max_holdings",
    "Switches": """compound long_only fully_invested neutral zero_returns cost_aware strict
        buy_only fractional offline""",
    "Ambiguous files": " ".join(["kind", *ReadingSettings.model_fields]),
}


def running_option(name: str, text: str, metavar: str | None = None) -> Any:
    return typer.Option(name, help=text, metavar=metavar, rich_help_panel="Running and output")


Config = Annotated[Path | None, running_option("--config", "A TOML file of settings.", "FILE")]
Out = Annotated[Path | None, typer.Option("--out", help="A new folder for the run.", metavar="DIR")]
Workers = Annotated[int | None, running_option("--workers", "Cores to use. By default all.", "N")]
NoCache = Annotated[
    bool, running_option("--no-cache", "Neither read nor write cached fits and downloads.")
]
Explain = Annotated[
    bool, typer.Option("--explain", help="Print every table and warning, and what each word means.")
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
    explain: Explain = False


@dataclass(frozen=True)
class Job:
    """What a command needs besides its settings."""

    runtime: Runtime
    json: bool
    quiet: bool
    explain: bool


def with_settings(
    kind: type[Settings], first: str, *, explains: bool = True
) -> Callable[[Command], Command]:
    """Make ``command(settings, job, *own flags)`` a command with a flag for each setting.

    ``first`` names the few settings that most people need, with which its help begins.
    """
    panels = {None: first} | _PANELS

    def decorate(command: Command) -> Command:
        shared = dict(inspect.signature(Running).parameters)
        if not explains:
            del shared["explain"]
        own = dict(list(inspect.signature(command).parameters.items())[2:])

        def run(**flags: Any) -> None:
            running = Running(**{name: flags.pop(name) for name in shared})
            arguments = {name: flags.pop(name) for name in own}
            with console.narration(quiet=running.quiet) as progress:
                settings = from_flags(kind, flags, running.config)
                command(settings, _job(running, progress), **arguments)

        parameters = [
            _parameter(name, kind.model_fields[name], panel)
            for name, panel in _in_help(kind.model_fields, panels).items()
        ]
        parameters += [*own.values(), *shared.values()]
        # So that an argument without a default may follow the flags.
        parameters = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        run.__name__, run.__doc__ = command.__name__, command.__doc__
        return run

    return decorate


def _job(running: Running, progress: Progress | None) -> Job:
    runtime = Runtime(running.workers, not running.no_cache, progress)
    return Job(runtime, running.json, running.quiet, running.explain)


def _in_help(names: Collection[str], panels: Mapping[str | None, str]) -> dict[str, str | None]:
    """The settings in their order, each with the first panel that lists it."""
    listed, placed = " ".join(panels.values()).split(), dict[str, str | None]()
    for panel, own in panels.items():
        for name in own.split() or [name for name in names if name not in listed]:
            if name in names:
                placed.setdefault(name, panel)
    return placed


def _parameter(name: str, field: FieldInfo, panel: str | None) -> inspect.Parameter:
    """Flags arrive as text and default to None, so that the settings alone parse and default."""
    shapes: dict[str | None, Any] = {
        "A B": tuple[str, str],
        "PATH": list[str],
        "[NAME=]FILE": list[str],
        "NAME=LOW:HIGH": list[str],
        "HELD=TICKER": list[str],
        "BET": list[str],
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
        rich_help_panel=panel,
    )
    shape = shapes.get(field.title, str)
    if name in _ARGUMENTS:
        option = typer.Argument(
            help=field.description, metavar=_ARGUMENTS[name], show_default=False
        )
        shape = list[str]
    annotation = Annotated[shape | None, option]  # type: ignore[valid-type]
    return inspect.Parameter(
        name, inspect.Parameter.POSITIONAL_OR_KEYWORD, default=None, annotation=annotation
    )


def _default_text(default: Any) -> str:
    values = default if isinstance(default, list) else [default]
    if default is None or default is False or default in ({}, "none") or not 0 < len(values) < 8:
        return ""
    return f" Default: {','.join(f'{v:g}' if isinstance(v, float) else str(v) for v in values)}."
