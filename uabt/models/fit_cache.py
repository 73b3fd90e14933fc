"""Fits kept on disk, by the data, the settings and the machinery that made them."""

import contextlib
import hashlib
import logging
import os
import platform
from importlib.metadata import version
from pathlib import Path

import numpy as np
from llvmlite import binding

from uabt import __version__
from uabt.files import cache_folder, write_atomically
from uabt.numerics.arrays import Array
from uabt.numerics.stamp import source_stamp

MOST_BYTES = 256 * 2**20
CHECKSUM_BYTES = hashlib.sha256().digest_size
PACKAGES = ("arch", "llvmlite", "numba", "numpy", "pandas", "scipy", "statsmodels")
PROCESSOR_SWITCHES = (
    "NUMBA_CPU_NAME",
    "NUMBA_CPU_FEATURES",
    "NUMBA_ENABLE_AVX",
    "NPY_DISABLE_CPU_FEATURES",
    "OPENBLAS_CORETYPE",
)

log = logging.getLogger("uabt")


def machinery() -> str:
    """All that shapes a fit besides its data and settings.

    The processor counts, as its instructions decide the rounding, and on a flat likelihood
    rounding decides where an optimiser stops.
    """
    code = [__version__, source_stamp(), platform.python_version(), *map(version, PACKAGES)]
    processor = [binding.get_process_triple(), binding.get_host_cpu_name()]
    # LLVM cannot list the features of every processor.
    with contextlib.suppress(RuntimeError):
        processor.append(binding.get_host_cpu_features().flatten())
    return repr([*code, *processor, *map(os.environ.get, PROCESSOR_SWITCHES)])


def recall(key: str) -> Array | None:
    """The numbers kept under ``key``, flat. A damaged entry counts as none."""
    try:
        content = _path(key).read_bytes()
    except OSError:
        return None
    checksum, numbers = content[:CHECKSUM_BYTES], content[CHECKSUM_BYTES:]
    if hashlib.sha256(numbers).digest() != checksum:
        return None
    return np.frombuffer(numbers, dtype="<f8").copy()


def keep(key: str, values: Array) -> None:
    """Store ``values`` if the cache can be written. A run never fails for want of it."""
    numbers = values.astype("<f8").tobytes()
    path = _path(key)
    try:
        write_atomically(path, hashlib.sha256(numbers).digest() + numbers)
    except OSError as error:
        log.info("The fits were not cached, since %s cannot be written: %s.", path.parent, error)
        return
    # Another run may be trimming the same folder.
    with contextlib.suppress(OSError):
        _trim(path.parent)


def _path(key: str) -> Path:
    return cache_folder() / "fits" / f"{hashlib.sha256(key.encode()).hexdigest()}.bin"


def _trim(folder: Path) -> None:
    entries = [(path.stat(), path) for path in folder.glob("*.bin")]
    total = 0
    for stat, path in sorted(entries, key=lambda entry: -entry[0].st_mtime):
        total += stat.st_size
        if total > MOST_BYTES:
            path.unlink()
