"""What every run records about itself."""

import platform
from collections.abc import Sequence
from functools import cache
from importlib.metadata import version
from typing import Any

from uabt import __version__
from uabt.messages import condensed, kind_of
from uabt.store.folder import FORMAT_VERSION

PACKAGES = ("arch", "numba", "numpy", "pandas", "scipy")
_version = cache(version)


def manifest_for(
    command: str,
    warnings: Sequence[str],
    also: Sequence[str] = (),
    in_brief: Sequence[str] | None = None,
    **details: Any,
) -> dict[str, Any]:
    """With no clock time, equal runs give equal files. ``also`` names more packages.

    The short answer condenses the warnings ``in_brief``, if those differ.
    """
    brief = condensed(warnings if in_brief is None else in_brief)
    packages = {name: _version(name) for name in (*PACKAGES, *also)}
    return {
        "format_version": FORMAT_VERSION,
        "command": command,
        "versions": {"uabt": __version__, "python": platform.python_version(), **packages},
        "warnings": list(warnings),
        "warnings_in_brief": brief,
        "warning_kinds": list(map(kind_of, brief)),
        **details,
    }
