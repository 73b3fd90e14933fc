"""Imports arch for a command without the plots, tests and filters that it never calls.

They take longer to import than a backtest takes to run. arch gets stand-ins for them, each of
which imports the real thing when it is first used. A Python caller's arch is left as it is.
"""

import sys
import threading
from importlib import import_module
from importlib.metadata import version
from types import ModuleType
from typing import Any

from uabt.boundary import is_command_line

SLOW = (
    "matplotlib",
    "matplotlib.figure",
    "scipy.signal",
    "scipy.stats",
    "statsmodels.regression.linear_model",
)

_LOCK = threading.Lock()


def import_arch() -> None:
    """After this, importing from ``arch`` and ``arch.bootstrap`` costs nothing more."""
    with _LOCK:
        if "arch" in sys.modules or not is_command_line():
            return
        stand_ins = {name: _Module(name) for name in SLOW if name not in sys.modules}
        sys.modules.update(stand_ins)
        try:
            import_module("arch.bootstrap")
        except Exception:
            # Another version of arch may need one of them at once. The plain import then follows.
            for name in [name for name in sys.modules if name.partition(".")[0] == "arch"]:
                del sys.modules[name]
        finally:
            for name in stand_ins:
                del sys.modules[name]


class _Module(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if sys.modules.get(self.__name__) is not self:
            return getattr(import_module(self.__name__), name)
        if name == "__version__":
            return version(self.__name__)
        if name.startswith("__"):
            raise AttributeError(name)
        return _Member(self, name)


class _Member:
    """The function or class that ``from module import name`` binds from a stand-in."""

    def __init__(self, module: _Module, name: str) -> None:
        self._module, self._name = module.__name__, name

    def _real(self) -> Any:
        return getattr(import_module(self._module), self._name)

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return self._real()(*arguments, **options)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real(), name)
