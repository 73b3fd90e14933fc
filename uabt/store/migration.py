"""What the config of an earlier release's run must say today to mean the same."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

ONCE_BY_ARCH = ("gjr", "egarch", "garch-t")
TRADING = ("backtest", "sweep-alpha", "allocate", "book")
ALWAYS_SAVED = {"seed", "lag", "borrow_bps", "prior_sharpe", "rebalance", "uncertainty_aversion"}


def migrated(config: Mapping[str, Any], manifest: Mapping[str, Any]) -> dict[str, Any]:
    """Before version 0.3 the capital was constant.

    Version 0.1.0 fitted GARCH's relatives with arch, whichever engine its config names.
    """
    changes: dict[str, Any] = {}
    if "compound" not in config and manifest["command"] in TRADING:
        changes["compound"] = False
    if config.get("model") in ONCE_BY_ARCH and manifest["versions"]["uabt"] == "0.1.0":
        changes["engine"] = "arch"
    return {**config, **changes}


def migrated_copy(config: Mapping[str, Any]) -> dict[str, Any]:
    """An allocation or a book saves all its settings, and so is known away from its folder too."""
    is_saved = config.keys() >= ALWAYS_SAVED and config.get("prices") == ["prices.csv"]
    return {"compound": False, **config} if is_saved else dict(config)


def migrated_file(config: Mapping[str, Any], path: Path) -> dict[str, Any]:
    """The ``config`` read from ``path``, migrated if that is the config of a run."""
    if path.name != "config.toml":
        return dict(config)
    try:
        return migrated(config, json.loads(path.with_name("manifest.json").read_bytes()))
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return dict(config)
