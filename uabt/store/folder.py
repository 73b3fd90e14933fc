"""The run folder: written whole or not at all, and never over another."""

import csv
import datetime as dt
import itertools
import json
import os
import re
import shutil
import tomllib
import zlib
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
import tomli_w

from uabt.errors import UabtError, UsageError
from uabt.files import draft_of, real_path, write_atomically
from uabt.messages import say, spellings_in, with_spellings
from uabt.shell import quoted
from uabt.store import csv_tables
from uabt.store.migration import migrated

FORMAT_VERSION = 1
MANIFEST, CONFIG, JOURNAL = "manifest.json", "config.toml", "unfinished.log"
RUNS = Path("runs")


def default_folder(name: str) -> Path:
    """An unused ``runs/<time>-<name>``. Nothing in ``name`` can lead out of ``runs``."""
    stem = f"{dt.datetime.now():%Y%m%d-%H%M%S}-{re.sub(r'[^A-Za-z0-9]+', '-', name)[:60]}"
    stem = stem.rstrip("-")
    names = itertools.chain([stem], (f"{stem}-{count}" for count in itertools.count(2)))
    return next(RUNS / name for name in names if not os.path.lexists(RUNS / name))


def save_as_new(save: Callable[[Path], Path], name: str) -> Path:
    """Save under ``runs``, and take the next name if another run has just taken this one."""
    while True:
        run = default_folder(name)
        try:
            return save(run)
        except UsageError:
            if not os.path.lexists(run):
                raise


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
    return {real_path(run / name) for name in names}


def require_free(out: Path, hint: str = say("pass a new folder to {out}.")) -> None:
    if os.path.lexists(out):
        raise UsageError(f"{out} already exists, and a run never overwrites anything.", hint)


def require_writable(out: Path) -> None:
    """Fail before the work, not after it, where ``out`` cannot be made."""
    nearest = next(parent for parent in real_path(out).parents if parent.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise UabtError(
            f"The run cannot be saved in {nearest}, which is not a writable folder.",
            say("pass {out} with a folder elsewhere."),
        )


def write(
    out: Path,
    manifest: Mapping[str, Any],
    config: Mapping[str, Any],
    tables: Mapping[str, pd.DataFrame],
) -> None:
    with drafting(out) as draft:
        write_inputs(draft, config, {})
        complete(draft, manifest, config, tables, written=())


@contextmanager
def drafting(out: Path) -> Iterator[Path]:
    """A hidden folder that becomes ``out`` if the block succeeds, and vanishes otherwise."""
    require_free(out)
    draft = draft_of(out)
    try:
        draft.mkdir(parents=True)
        yield draft
        require_free(out)
        draft.rename(out)
    except OSError as error:
        require_free(out)
        raise UabtError(
            f"The run could not be saved as {out}: {error.strerror}.",
            say("free some space, or pass {out} with a folder elsewhere."),
        ) from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def write_inputs(run: Path, config: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> None:
    write_atomically(run / CONFIG, tomli_w.dumps(config).encode(errors="replace"))
    _write_tables(run, tables)


def complete(
    run: Path,
    manifest: Mapping[str, Any],
    config: Mapping[str, Any],
    tables: Mapping[str, pd.DataFrame],
    written: Container[str],
) -> None:
    """Add the tables not yet ``written``, and then the manifest, which makes the folder a run."""
    _write_tables(run, {name: table for name, table in tables.items() if name not in written})
    described = {
        name: csv_tables.describe(table) | {"crc32": _checksum(run / f"{name}.csv")}
        for name, table in tables.items()
    }
    record = {**manifest, "settings": list(config), "tables": described}
    if spellings := spellings_in(record):
        record["keywords"] = spellings
    write_atomically(run / MANIFEST, json.dumps(record, indent=2, allow_nan=False).encode() + b"\n")
    (run / JOURNAL).unlink(missing_ok=True)


def _checksum(path: Path) -> int:
    """It ignores carriage returns, which git and editors add on Windows."""
    checksum = 0
    with path.open("rb") as file:
        while chunk := file.read(2**24):
            checksum = zlib.crc32(chunk.replace(b"\r", b""), checksum)
    return checksum


def _write_tables(run: Path, tables: Mapping[str, pd.DataFrame]) -> None:
    for name, table in tables.items():
        write_atomically(run / f"{name}.csv", csv_tables.csv_chunks(table))


def read(run: Path) -> tuple[dict[str, Any], dict[str, Any], dict[str, pd.DataFrame]]:
    """The manifest, the config and the tables of a run folder."""
    if not (run / MANIFEST).is_file():
        if (run / JOURNAL).is_file():
            raise UabtError(
                f"{run} is an unfinished scan.", f"run: uabt scan --resume {quoted(run)}"
            )
        cause = f"it has no {MANIFEST}" if run.exists() else "it does not exist"
        raise UabtError(
            f"{run} is not a finished run: {cause}.", "name a folder that a uabt command saved."
        )
    with _naming(run / MANIFEST) as path:
        manifest = _read_manifest(path)
        manifest = with_spellings(manifest, manifest.pop("keywords", {}))
        settings, described = manifest.pop("settings"), dict(manifest.pop("tables"))
        config = migrated(read_config(run, settings), manifest)
    tables = {}
    for name, description in described.items():
        with _naming(run / f"{name}.csv") as path:
            if _checksum(path) != description["crc32"]:
                raise ValueError("it is cut short, or has changed since the run")
            tables[name] = csv_tables.from_csv(path.read_bytes(), description)
    return manifest, config, tables


def read_config(run: Path, settings: Iterable[str] = ()) -> dict[str, Any]:
    """A run's config, which must hold the ``settings``."""
    with _naming(run / CONFIG) as path:
        config = tomllib.loads(path.read_bytes().decode("utf-8-sig"))
        _require_keys(config, settings)
    return config


def _read_manifest(path: Path) -> dict[str, Any]:
    manifest: dict[str, Any] = json.loads(path.read_bytes())
    if manifest["format_version"] > FORMAT_VERSION:
        raise UabtError(
            f"{path.parent} has format {manifest['format_version']}, and this uabt reads up to "
            f"format {FORMAT_VERSION}.",
            "upgrade uabt.",
        )
    _require_keys(manifest, ("command", "versions", "warnings", "verdict"))
    if not all(re.fullmatch(r"\w+", name) for name in manifest["tables"]):
        raise ValueError("it names a table outside the folder")
    return manifest


def _require_keys(content: Mapping[str, Any], keys: Iterable[str]) -> None:
    if missing := [key for key in keys if key not in content]:
        raise KeyError(missing[0])


@contextmanager
def _naming(path: Path) -> Iterator[Path]:
    """Turns whatever goes wrong in reading a run's file into an error that names it."""
    try:
        yield path
    except (OSError, ValueError, KeyError, TypeError, RecursionError, csv.Error) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        repeat = f"repeat the run: uabt COMMAND --config {quoted(path.with_name(CONFIG))}"
        raise UabtError(
            f"{path} is damaged: {getattr(error, 'strerror', None) or cause}.",
            f"restore it, or {'start a new run.' if path.name == CONFIG else repeat}",
        ) from error
