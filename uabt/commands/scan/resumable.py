"""A scan that saves each batch as it arrives, and can go on after an interruption."""

import hashlib
import json
import logging
import os
import shutil
from functools import partial
from pathlib import Path
from typing import Any

from uabt import __version__
from uabt.cluster import Distribute
from uabt.commands.inputs.market_inputs import load
from uabt.commands.scan.scan_run import NothingRan, Plan, plan_scan, run_scan
from uabt.commands.scan.scan_settings import ScanSettings
from uabt.commands.settings.resolve import from_keywords
from uabt.commands.settings.source_settings import SOURCE_KEYS
from uabt.data.entries import split_entry
from uabt.errors import UabtError, UsageError
from uabt.messages import option, say
from uabt.runtime import Runtime
from uabt.shell import quoted
from uabt.store import folder, scan_journal
from uabt.store.run_record import Result, load_run

log = logging.getLogger("uabt")


def start_scan(
    out: Path | None, settings: ScanSettings, runtime: Runtime, distribute: Distribute
) -> tuple[Result, Path]:
    plan = _plan(settings, runtime)
    begin = partial(
        scan_journal.begin, header=_header(plan), config=plan.config, tables=plan.inputs
    )
    run = begin(out) if out else folder.save_as_new(begin, settings.command)
    log.info("If the scan is interrupted, finish it with: uabt scan --resume %s", quoted(run))
    return _finish(run, plan, distribute, runtime), run


def resume_scan(run: Path, asked: ScanSettings, runtime: Runtime, distribute: Distribute) -> Result:
    """``asked`` may repeat the scan's settings, or name another copy of its prices."""
    if (run / folder.MANIFEST).is_file() and load_run(run).command == asked.command:
        log.info("%s is finished already.", run)
        return load_run(run)
    header = scan_journal.read_header(run)
    if header["version"] != __version__:
        raise UabtError(
            f"{run} was begun by uabt {header['version']}, whose results may differ.",
            "resume it with that version, or scan again: "
            f"uabt scan --config {quoted(run / folder.CONFIG)}",
        )
    settings = _agreed_settings(run, header["settings"], asked)
    config, saved = folder.read_config(run), run / "prices.csv"
    hint = say("to finish it on the prices that it began with, add {}", option("prices", saved))
    try:
        plan = _plan(settings, runtime)
    except UabtError as error:
        raise UabtError(error.message, hint) from error
    now, snapshot = _header(plan), hashlib.sha256(saved.read_bytes()).hexdigest()
    if not header["prices"] == now["prices"] == snapshot:
        raise UabtError(f"The prices have changed since {run} began.", hint)
    if header["pairs"] != now["pairs"]:
        raise UsageError(f"The pairs have changed since {run} began.", "start a new scan.")
    if config != plan.config:
        raise UsageError(f"{run / folder.CONFIG} has changed.", "restore it, or start a new scan.")
    return _finish(run, plan, distribute, runtime)


def _plan(settings: ScanSettings, runtime: Runtime) -> Plan:
    return plan_scan(settings, partial(load, settings=settings, runtime=runtime, lenient=True))


def _finish(run: Path, plan: Plan, distribute: Distribute, runtime: Runtime) -> Result:
    try:
        result = run_scan(
            plan,
            distribute,
            runtime,
            scan_journal.read_batches(run),
            partial(scan_journal.append, run),
        )
    except NothingRan:
        shutil.rmtree(run)
        raise
    except UabtError as error:
        hint = error.hint + f" Then finish the scan with: uabt scan --resume {quoted(run)}"
        raise UabtError(error.message, hint) from error
    folder.complete(run, result.manifest, result.config, result.tables, written=plan.inputs)
    return result


def _header(plan: Plan) -> dict[str, Any]:
    return {
        "version": __version__,
        "settings": _portable(plan.settings),
        "prices": plan.data["sha256"],
        "pairs": hashlib.sha256(json.dumps(plan.pairs).encode()).hexdigest(),
    }


def _portable(settings: ScanSettings) -> dict[str, Any]:
    """The settings as JSON, with paths that hold from any folder."""
    values = settings.model_dump(mode="json")
    for key in ("prices", "returns"):
        entries = [split_entry(entry, Path.cwd()) for entry in values[key]]
        values[key] = [f"{ticker}={path}" if ticker else str(path) for ticker, path in entries]
    if isinstance(settings.pairs, str):
        values["pairs"] = os.fspath(Path(settings.pairs).absolute())
    return values


def _agreed_settings(run: Path, stored: dict[str, Any], asked: ScanSettings) -> ScanSettings:
    given = {key: value for key, value in _portable(asked).items() if key in asked.model_fields_set}
    for key in given.keys() - {*SOURCE_KEYS, "pairs"}:
        if given[key] != stored[key]:
            raise UsageError(
                say("{} began with {} {}, not {}.", run, option(key), stored[key], given[key]),
                "omit the settings to resume it, or start a new scan.",
            )
    if given.keys() & {"prices", "returns", "source"}:
        stored = {key: value for key, value in stored.items() if key not in SOURCE_KEYS}
    return from_keywords(ScanSettings, stored | given)
