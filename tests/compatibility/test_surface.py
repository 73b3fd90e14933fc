"""The promised names, arguments, flags and defaults. surface.txt may grow, and never change."""

import dataclasses
import inspect
from pathlib import Path
from typing import is_typeddict

import pytest
import typer.main

import uabt
from uabt.cli.main import app
from uabt.commands.settings.fields import Settings

NEVER_CALLED = [
    "Ascent",
    "Forecaster",
    "Orders",
    "OutOfSample",
    "Policy",
    "Reconciliation",
    "Result",
    "Signal",
]
INTERNAL = ("Policy.option", "Policy.parameters")
NEED_JAX = ("cvar_gradient(", "cvar_sgd(")


def parameters(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        where = "" if parameter.kind is parameter.KEYWORD_ONLY else f" #{place}"
        default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
        yield f"{name}({parameter.name}{default}) {parameter.kind.description}{where}"


def members(kind):
    fields = (
        [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    )
    names = [name for base in kind.__mro__ if "uabt" in base.__module__ for name in vars(base)]
    for name in {*fields, *(name for name in names if not name.startswith("_"))}:
        yield f"{kind.__name__}.{name}"
        if inspect.isfunction(member := getattr(kind, name, None)):
            yield from parameters(f"{kind.__name__}.{name}", member)


def python_surface():
    for name in uabt.__all__:
        exported = getattr(uabt, name)
        yield name
        if is_typeddict(exported):
            yield from (f"{name}[{key}]" for key in exported.__annotations__)
            continue
        if name not in NEVER_CALLED:
            yield from parameters(name, exported)
        if inspect.isclass(exported):
            yield from members(exported)


def descendants(kind):
    for child in kind.__subclasses__():
        yield child
        yield from descendants(child)


def command_surface():
    commands = typer.main.get_command(app).commands
    studies = {f"study {name}": command for name, command in commands["study"].commands.items()}
    for name, command in (commands | studies).items():
        yield from (
            f"uabt {name} {flag}" for p in command.params for flag in (*p.opts, *p.secondary_opts)
        )
    for kind in descendants(Settings):
        if hasattr(kind, "command") and kind.__module__.startswith("uabt."):
            yield from (
                f"{kind.command}: {key} = {f.default!r}" for key, f in kind.model_fields.items()
            )
            if hasattr(kind, "chosen_strategies"):
                yield from (f"{kind.command} runs {s.label}" for s in kind().chosen_strategies())


def surface():
    return {*python_surface(), *command_surface()} - set(INTERNAL)


@pytest.mark.parametrize("with_jax", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_every_promise_is_kept_and_nothing_is_promised_by_accident(with_jax):
    def chosen(lines):
        return {line for line in lines if line.startswith(NEED_JAX) == with_jax}

    promised = chosen(Path(__file__).with_name("surface.txt").read_text().splitlines())
    offered = chosen(surface())
    # An argument that was required may become optional.
    kept = offered | {line.replace(" = None)", ")") for line in offered}
    assert not promised - kept, "these are promised, and must stay"
    assert not offered - promised, "add these to surface.txt, if they are meant to last"
