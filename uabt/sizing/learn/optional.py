"""The way in to the ``learn`` extra. This module alone imports without it."""

from importlib import import_module
from importlib.util import find_spec
from typing import Any, NoReturn

from uabt.errors import missing_extra

_HOMES = {"cvar_gradient": "uabt.sizing.learn.gradient", "cvar_sgd": "uabt.sizing.learn.optimiser"}


def require_learn(feature: str) -> None:
    if not all(map(find_spec, ("jax", "optax", "sklearn"))):
        raise missing_extra(feature, "learn")


def __getattr__(name: str) -> Any:
    """Without the extra a function fails when called, so that ``from uabt import *`` works."""
    if name not in _HOMES:
        raise AttributeError(name)
    if find_spec("jax") and find_spec("optax"):
        return getattr(import_module(_HOMES[name]), name)

    def unavailable(*arguments: object, **options: object) -> NoReturn:
        raise missing_extra(f"uabt.{name}", "learn")

    return unavailable
