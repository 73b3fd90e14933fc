"""Compilation of numerical kernels with numba."""

import contextlib
import functools
import logging
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event

Function = TypeVar("Function", bound=Callable[..., Any])

log = logging.getLogger("uabt")


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code between runs.

    Kernels are serial and release the GIL, and threads run them side by side. numba's own
    parallel mode is unsafe under both forks and threads.
    """
    # numba names its cache files after the function, and watches only the function's own file.
    function.__qualname__ += f"_{_source_stamp()}"
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    # With no writable cache folder, each run compiles afresh.
    with contextlib.suppress(RuntimeError):
        compiled._cache = _ForgivingCache(function)
    return cast(Function, compiled)


def step(function: Function) -> Function:
    """Compile a function that only kernels call, as part of them."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
    return cast(Function, numba.njit(error_model="numpy", **options)(function))


@functools.cache
def _source_stamp() -> str:
    """Changes with any source that a kernel can inline from a file other than its own."""
    package = Path(__file__).parents[1]
    sources = sorted([*package.glob("core/*.py"), *package.glob("forecast/**/*.py")])
    return f"{zlib.crc32(b''.join(source.read_bytes() for source in sources)):08x}"


class _ForgivingCache(caching.FunctionCache):  # type: ignore[misc]
    """numba's own cache stops a run for a damaged file or a full disk. This one compiles anew."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:
            # Unpickling damaged bytes can raise anything.
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(signature, compiled)


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Says once why the first run is slow."""

    said = False

    def on_start(self, started: Any) -> None:
        if not self.said and started.data["dispatcher"].py_func.__module__.startswith("uabt."):
            self.said = True
            log.info("Compiling the numerical kernels. Later runs reuse them and start at once.")

    def on_end(self, ended: Any) -> None:
        """numba requires this method, and the end needs no notice."""


event.register("numba:compile", _CompileNotice())
