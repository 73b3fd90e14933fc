"""What the API takes or gives can be imported from uabt, and says how it is used."""

import dataclasses
import inspect
import pkgutil
import pydoc
import re
import subprocess
import sys
import typing
from pathlib import Path

import pandas as pd
import pytest

import uabt
from uabt.api import docstrings

PUBLIC = {name: getattr(uabt, name) for name in uabt.__all__}
FUNCTIONS = [name for name, thing in PUBLIC.items() if inspect.isfunction(thing)]
INTERNAL = {(uabt.Policy, "option")}
NEED_JAX = ("cvar_gradient", "cvar_sgd")


def own_types(hint):
    if inspect.isclass(hint) and hint.__module__.startswith("uabt."):
        yield hint
    for part in hint if isinstance(hint, list) else typing.get_args(hint):
        yield from own_types(part)


def hints_of(thing):
    if inspect.isfunction(thing) or typing.is_typeddict(thing) or dataclasses.is_dataclass(thing):
        for name, hint in typing.get_type_hints(thing).items():
            if not name.startswith("_") and (thing, name) not in INTERNAL:
                yield hint
    for name, member in inspect.getmembers(thing) if inspect.isclass(thing) else ():
        member = getattr(member, "fget", member)
        # It returns plotly's own type, which is imported only then.
        if inspect.isfunction(member) and not name.startswith("_") and name != "plot":
            yield from hints_of(member)


def test_every_type_in_a_public_signature_is_exported(monkeypatch):
    # Only its stubs make a Series generic.
    monkeypatch.setattr(pd.Series, "__class_getitem__", lambda _: pd.Series, raising=False)
    hints = [hint for thing in PUBLIC.values() for hint in hints_of(thing)]
    # What takes the record under a Result takes a Result too.
    named = set(own_types(hints)) - {uabt.Result.__base__}
    assert {uabt.Signal, uabt.Policy, uabt.Forecaster, uabt.BookOptions} <= named
    assert not named - set(PUBLIC.values())


def test_the_manual_lists_every_name():
    manual = (Path(__file__).parents[2] / "docs/python.md").read_text(encoding="utf-8")
    assert not [name for name in PUBLIC if not re.search(rf"`{name}[`(]", manual)]


def test_no_name_is_that_of_a_submodule():
    assert not PUBLIC.keys() & {module.name for module in pkgutil.iter_modules(uabt.__path__)}


@pytest.mark.slow
def test_every_name_imports_without_the_extras():
    code = "import sys; sys.modules.update(jax=None, optax=None, dask=None); from uabt import *"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def listed_defaults(function):
    options = inspect.getdoc(function).partition("Options\n-------\n")[2].partition("\n\n")[0]
    entries = re.findall(r"(?m)^(\w+) = (.*(?:\n {8}.*)*)\n {4}\S", options)
    return {name: eval(default) for name, default in entries}


@pytest.mark.parametrize(
    "name",
    [pytest.param(f, marks=pytest.mark.slow) if f in NEED_JAX else f for f in FUNCTIONS],
)
def test_help_has_each_argument_each_default_and_an_example(name):
    function, expected = PUBLIC[name], set()
    shown, listed = pydoc.render_doc(function, renderer=pydoc.plaintext), listed_defaults(function)
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind is parameter.VAR_KEYWORD:
            expected |= typing.get_args(parameter.annotation)[0].__annotations__.keys()
        elif parameter.default is parameter.empty or parameter.name in ("prices", "tickers"):
            assert re.search(rf"``[^`]*\b{parameter.name}\b[^`]*``", function.__doc__)
        else:
            expected.add(parameter.name)
            assert listed[parameter.name] == parameter.default
    assert listed.keys() == expected
    assert re.search(rf">>> .*\b{name}\(", shown)
    assert not re.search(r"--[a-z]|Repeatable", shown)


@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("backtest", {"strategies": "plug-in"}),
        ("sweep_alpha", {"models": 50}),
        ("allocate", {}),
        ("book", {"signals": "reversal", "strategies": "as-given"}),
    ],
)
def test_passing_the_listed_defaults_changes_nothing(prices, name, given):
    function = PUBLIC[name]
    if name == "book":
        prices = uabt.load_prices(["PEP", "KO"], start="2021-01-01")
    spelled = function(prices, **listed_defaults(function) | given)
    assert spelled.config == function(prices, **given).config


def test_no_meaning_is_left_over_from_a_removed_option():
    listed = {key for name in {*FUNCTIONS} - {*NEED_JAX} for key in listed_defaults(PUBLIC[name])}
    assert {*docstrings.RUNNING, *docstrings.IN_PYTHON, *docstrings.ALSO} <= listed
