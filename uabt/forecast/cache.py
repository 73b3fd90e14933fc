"""Fits kept on disk, by the data and settings that made them."""

import contextlib
import hashlib
import logging
from pathlib import Path

import numpy as np

from uabt.core.arrays import Array
from uabt.files import cache_folder, write_atomically

MOST_BYTES = 256 * 2**20
CHECKSUM_BYTES = hashlib.sha256().digest_size

log = logging.getLogger("uabt")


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
