"""What the config of an earlier release's run must say today to mean the same."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

ONCE_BY_ARCH = ("gjr", "egarch", "garch-t")


def migrated(config: Mapping[str, Any], manifest: Mapping[str, Any]) -> dict[str, Any]:
    """Version 0.1.0 fitted GARCH's relatives with arch, whichever engine its config names."""
    if config.get("model") in ONCE_BY_ARCH and manifest["versions"]["uabt"] == "0.1.0":
        return {**config, "engine": "arch"}
    return dict(config)


def migrated_file(config: Mapping[str, Any], path: Path) -> dict[str, Any]:
    """The ``config`` read from ``path``, migrated if that is the config of a run."""
    if path.name != "config.toml":
        return dict(config)
    try:
        return migrated(config, json.loads(path.with_name("manifest.json").read_bytes()))
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return dict(config)
