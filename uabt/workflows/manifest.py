"""What every run records about itself."""

import platform
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

from uabt import __version__
from uabt.store.folder import FORMAT_VERSION

PACKAGES = ("arch", "numba", "numpy", "pandas", "scipy")


def manifest_for(command: str, warnings: Sequence[str], **details: Any) -> dict[str, Any]:
    """It holds no clock time, so that equal runs give equal files."""
    packages = {name: version(name) for name in PACKAGES}
    return {
        "format_version": FORMAT_VERSION,
        "command": command,
        "versions": {"uabt": __version__, "python": platform.python_version(), **packages},
        "warnings": list(warnings),
        **details,
    }
