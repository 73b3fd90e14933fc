"""What tells compiled code from that of other sources. It imports nothing heavy."""

import functools
import os
import zlib
from pathlib import Path

from platformdirs import user_cache_path


@functools.cache
def source_stamp() -> str:
    """Changes with any source that takes part in a fit, or that a kernel can inline."""
    package = Path(__file__).parents[1]
    patterns = ("numerics/*.py", "sizing/*.py", "models/**/*.py", "data/windows.py")
    sources = sorted(source for pattern in patterns for source in package.glob(pattern))
    return f"{zlib.crc32(b''.join(source.read_bytes() for source in sources)):08x}"


def seems_compiled(folder: str, kernel: str) -> bool:
    """Whether one of numba's caches holds a kernel from this ``folder`` of the package."""
    index = f"*.{kernel}_{source_stamp()}-*.nbi"
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return any(Path(chosen).glob(f"{folder}_*/{index}"))
    beside = Path(__file__).parents[1].glob(f"{folder}/__pycache__/{index}")
    return any(beside) or any(user_cache_path("numba").glob(f"{folder}_*/{index}"))
