"""Compilation of numerical kernels with numba."""

import contextlib
import logging
import multiprocessing
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from uabt.numerics.stamp import source_stamp

Function = TypeVar("Function", bound=Callable[..., Any])

log = logging.getLogger("uabt")

# Without numba's runtime there are no references to count, and far less code to compile.
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code between runs.

    Kernels are serial and release the GIL, and threads run them side by side. numba's own
    parallel mode is unsafe under both forks and threads. They cannot make arrays, so the
    caller passes in their results and their working space.
    """
    # numba names its cache files after the function, and watches only the function's own file.
    function.__qualname__ += f"_{source_stamp()}"
    options = {**_OPTIONS, "nogil": True}
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError:
        # With no writable cache folder, each run compiles afresh.
        return cast(Function, numba.njit(**options)(function))
    # The cache is private. Should it change, numba's own behaviour is all that is left.
    with contextlib.suppress(AttributeError):
        _make_forgiving(compiled._cache)
    return cast(Function, compiled)


def step(function: Function) -> Function:
    """Compile a function that only kernels call, as part of them."""
    return _inlined(function, fastmath=False)


def sum_step(function: Function) -> Function:
    """A step whose sums may be added in any order, which lets them use vector instructions."""
    return _inlined(function, fastmath={"reassoc", "contract"})


def _inlined(function: Function, fastmath: bool | set[str]) -> Function:
    options = {"no_cpython_wrapper": True, "forceinline": True}
    return cast(Function, numba.njit(fastmath=fastmath, **options, **_OPTIONS)(function))


def _make_forgiving(cache: Any) -> None:
    """numba's cache stops a run for a damaged file or a full disk. This makes it compile anew."""
    load, save, flush = cache.load_overload, cache.save_overload, cache.flush

    def load_or_forget(signature: Any, context: Any) -> Any:
        try:
            return load(signature, context)
        except Exception:
            # Unpickling damaged bytes can raise anything.
            with contextlib.suppress(OSError):
                flush()
            return None

    def save_if_possible(*arguments: Any, **options: Any) -> None:
        with contextlib.suppress(OSError):
            save(*arguments, **options)

    cache.load_overload, cache.save_overload = load_or_forget, save_if_possible


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Says once why the first run is slow."""

    said = False

    def on_start(self, started: Any) -> None:
        if not self.said and started.data["dispatcher"].py_func.__module__.startswith("uabt."):
            self.said = True
            # Python shows only warnings by default, and a notebook should not wait in silence.
            unheard = not log.hasHandlers() and multiprocessing.parent_process() is None
            log.log(
                logging.WARNING if unheard else logging.INFO,
                "Compiling the numerical kernels. Later runs reuse them and start at once.",
            )

    def on_end(self, ended: Any) -> None:
        """numba requires this method, and the end needs no notice."""


event.register("numba:compile", _CompileNotice())
