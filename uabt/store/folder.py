"""The run folder: written whole or not at all, and never over another."""

import csv
import datetime as dt
import itertools
import json
import os
import re
import shutil
import tomllib
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
import tomli_w

from uabt.errors import UabtError, UsageError
from uabt.files import draft_of
from uabt.store import tables as csv_tables

FORMAT_VERSION = 1
MANIFEST, CONFIG = "manifest.json", "config.toml"
RUNS = Path("runs")

Content = TypeVar("Content")


def default_folder(name: str) -> Path:
    """An unused ``runs/<time>-<name>``. Nothing in ``name`` can lead out of ``runs``."""
    stem = f"{dt.datetime.now():%Y%m%d-%H%M%S}-{re.sub(r'[^A-Za-z0-9]+', '-', name)[:60]}"
    stem = stem.rstrip("-")
    names = itertools.chain([stem], (f"{stem}-{count}" for count in itertools.count(2)))
    return next(RUNS / name for name in names if not os.path.lexists(RUNS / name))


def latest_folder() -> Path:
    manifests = list(RUNS.glob(f"[!.]*/{MANIFEST}"))
    if not manifests:
        raise UabtError(
            f"There is no saved run in {RUNS.resolve()}.",
            "name a run folder, or make one with: uabt backtest --pair PEP KO",
        )
    return max(manifests, key=lambda path: (path.stat().st_mtime_ns, path)).parent


def files_of(run: Path, tables: Iterable[str]) -> set[Path]:
    names = [MANIFEST, CONFIG, *(f"{table}.csv" for table in tables)]
    return {(run / name).resolve() for name in names}


def require_free(out: Path) -> None:
    if os.path.lexists(out):
        raise UsageError(
            f"{out} already exists, and a run never overwrites anything.",
            "pass a new folder to --out, or leave --out away to get one under runs/.",
        )


def require_writable(out: Path) -> None:
    """Fail before the work, not after it, where ``out`` cannot be made."""
    nearest = next(parent for parent in out.resolve().parents if parent.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise UabtError(
            f"The run cannot be saved in {nearest}, which is not a writable folder.",
            "pass --out with a folder elsewhere.",
        )


def write(
    out: Path,
    manifest: Mapping[str, Any],
    config: Mapping[str, Any],
    tables: Mapping[str, pd.DataFrame],
) -> None:
    require_free(out)
    described = {name: csv_tables.describe(table) for name, table in tables.items()}
    record = {**manifest, "tables": described}
    draft = draft_of(out)
    try:
        draft.mkdir(parents=True)
        for name, table in tables.items():
            _write_text(draft / f"{name}.csv", csv_tables.to_csv(table))
        _write_text(draft / CONFIG, tomli_w.dumps(config))
        # The manifest comes last: a folder without one is not a run.
        _write_text(draft / MANIFEST, json.dumps(record, indent=2, allow_nan=False) + "\n")
        require_free(out)
        draft.rename(out)
    except OSError as error:
        require_free(out)
        raise UabtError(
            f"The run could not be saved as {out}: {error.strerror}.",
            "free some space, or pass --out with a folder elsewhere.",
        ) from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def read(run: Path) -> tuple[dict[str, Any], dict[str, Any], dict[str, pd.DataFrame]]:
    """The manifest, the config and the tables of a run folder."""
    if not (run / MANIFEST).is_file():
        cause = f"it has no {MANIFEST}" if run.exists() else "it does not exist"
        raise UabtError(
            f"{run} is not a finished run: {cause}.", "name a folder that a uabt command saved."
        )
    manifest = _parse(run / MANIFEST, lambda text: _manifest(text, run))
    tables = {
        name: _parse(run / f"{name}.csv", csv_tables.from_csv, description)
        for name, description in manifest.pop("tables").items()
    }
    return manifest, _parse(run / CONFIG, tomllib.loads), tables


def _manifest(text: str, run: Path) -> dict[str, Any]:
    manifest: dict[str, Any] = json.loads(text)
    if manifest["format_version"] > FORMAT_VERSION:
        raise UabtError(
            f"{run} has format {manifest['format_version']}, and this uabt reads up to "
            f"format {FORMAT_VERSION}.",
            "upgrade uabt.",
        )
    if missing := {"command", "warnings", "tables"} - set(manifest):
        raise KeyError(min(missing))
    if not all(re.fullmatch(r"\w+", name) for name in manifest["tables"]):
        raise ValueError("it names a table outside the folder")
    return manifest


def _parse(path: Path, parse: Callable[..., Content], *arguments: object) -> Content:
    try:
        return parse(path.read_bytes().decode("utf-8-sig"), *arguments)
    except (OSError, ValueError, KeyError, TypeError, csv.Error) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise UabtError(
            f"{path} is damaged: {getattr(error, 'strerror', None) or cause}.",
            f"restore it, or repeat the run with --config {path.with_name(CONFIG)}.",
        ) from error


def _write_text(path: Path, text: str) -> None:
    with path.open("wb") as file:
        file.write(text.encode("utf-8", errors="replace"))
        # Otherwise a power cut could leave the renamed folder with empty files.
        file.flush()
        os.fsync(file.fileno())
