"""A journal of orders: a header, and one small file a day that lists that day's versions.

A file is replaced whole under a lock that ends with its process, so neither a crash nor a second
job can double or lose an entry.
"""

import contextlib
import datetime as dt
import hashlib
import json
import os
import sys
from collections.abc import Collection, Iterator
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, FiniteFloat, TypeAdapter, ValidationError

from uabt.errors import UabtError, UsageError
from uabt.files import real_path, write_atomically
from uabt.store.run_record import Result

FORMAT_VERSION = 1
HEADER, LOCK, DAYS = "journal.json", ".lock", "[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9].json"


@dataclass(frozen=True)
class Owner:
    """``run`` is where the run lay, and ``beside`` the way there from the journal.

    Both are empty for a run that was never saved.
    """

    run: str
    beside: str
    fingerprint: str
    strategy: str

    @classmethod
    def of(cls, journal: Path, run: Path | None, fingerprint: str, strategy: str) -> "Owner":
        if run is None:
            return cls("", "", fingerprint, strategy)
        beside = whole = real_path(run)
        # On Windows no relative path leads to another drive.
        with contextlib.suppress(ValueError):
            beside = Path(os.path.relpath(whole, real_path(journal)))
        return cls(str(whole), beside.as_posix(), fingerprint, strategy)


@dataclass(frozen=True)
class Line:
    """``exact`` is the target before rounding. ``closes`` are those of the entry's ``dates``.

    A close times its ``unit`` is in the account's currency. Version 0.2 did not record that.
    """

    held: FiniteFloat
    exact: FiniteFloat
    shares: FiniteFloat
    closes: list[FiniteFloat | None]
    unit: FiniteFloat = field(default=1.0, compare=False)


@dataclass(frozen=True)
class Entry:
    """One run of the job: its ``lines`` by ticker, or else the reason that it was ``refused``.

    A few earlier closes are kept with the last, to tell a rescaled history from a revised price.
    The orders are due ``rows_ahead`` closes after ``as_of``. The tickers whose large moves were
    ``accepted`` are not known of a journal's oldest entries.
    """

    today: str
    inputs: dict[str, Any]
    holdings: dict[str, FiniteFloat] | None = None
    as_of: str | None = None
    capital: Annotated[FiniteFloat, Field(ge=0)] = 0.0
    dates: list[str] = field(default_factory=list)
    lines: dict[str, Line] = field(default_factory=dict)
    refused: str | None = None
    recorded: str = field(default="", compare=False)
    rows_ahead: Annotated[int, Field(ge=0, le=1)] = 0
    accepted: list[str] | None = None


@dataclass(frozen=True)
class _Day:
    versions: Annotated[list[Entry], Field(min_length=1)]


_DAY = TypeAdapter(_Day)


def fingerprint(result: Result) -> str:
    """It tells a run from any other, wherever its folder lies."""
    # A journal may be older than the setting.
    config = {k: v for k, v in result.config.items() if (k, v) != ("compound", False)}
    digest = hashlib.sha256(json.dumps(config, sort_keys=True, default=str).encode())
    for table in (result.prices, result.pnl):
        digest.update(table.fillna(0.0).to_numpy(dtype="<f8").tobytes())
    return digest.hexdigest()[:32]


def record(journal: Path, owner: Owner, entry: Entry) -> int:
    """Add the entry unless it repeats its day's last. Returns the number of its version."""
    require_owner(journal, owner)
    try:
        journal.mkdir(parents=True, exist_ok=True)
        with _locked(journal / LOCK):
            for draft in journal.glob(".*.json.*.partial"):
                draft.unlink()
            if not require_owner(journal, owner):
                _write(journal / HEADER, {"format_version": FORMAT_VERSION, **asdict(owner)})
            path = journal / f"{entry.today}.json"
            versions = _read_day(path) if path.exists() else []
            if versions[-1:] != [entry]:
                now = dt.datetime.now(dt.UTC).isoformat(timespec="seconds")
                versions.append(replace(entry, recorded=now))
                orders = [k for k, version in enumerate(versions, 1) if not version.refused]
                counts = max(orders, default=len(versions))
                _write(path, {"counts": counts, "versions": list(map(asdict, versions))})
            return len(versions)
    except OSError as error:
        raise UabtError(
            f"The journal {journal} cannot be written: {error.strerror}.",
            "check the path, its permissions and the disk.",
        ) from error


def require_owner(journal: Path, owner: Owner) -> bool:
    """Whether the journal has been begun. It must then be that of ``owner``."""
    # Listed first, since another job may begin the journal at any moment, and the header leads.
    is_used = journal.is_file() or any(journal.glob("[!.]*"))
    if not (journal / HEADER).exists():
        if is_used:
            raise UsageError(f"{journal} exists, and is not a journal.", "name a new folder.")
        return False
    found = read_owner(journal)
    if (found.fingerprint, found.strategy) != (owner.fingerprint, owner.strategy):
        raise UsageError(
            f"The journal {journal} belongs to {found.strategy} of "
            + (f"the run that was saved as {found.run}." if found.run else "another run."),
            "keep one journal for each run and strategy.",
        )
    return True


def read_owner(journal: Path) -> Owner:
    if not (journal / HEADER).is_file():
        raise UabtError(
            f"{journal} is not a journal: it has no {HEADER}.",
            "name a folder that `uabt orders --journal` wrote.",
        )
    with _reading(journal / HEADER) as header:
        if (version := header["format_version"]) > FORMAT_VERSION:
            raise UabtError(
                f"{journal} has format {version}, and this uabt reads up to {FORMAT_VERSION}.",
                "upgrade uabt.",
            )
        return Owner(*(str(header[key]) for key in Owner.__annotations__))


def newest_first(
    journal: Path, today: dt.date, tickers: Collection[str] | None = None
) -> Iterator[Entry]:
    """Every version of every day up to ``today``. Its orders must be in the run's ``tickers``."""
    for path in sorted(journal.glob(DAYS), reverse=True):
        if path.stem <= today.isoformat():
            yield from reversed(_read_day(path, tickers))


def _read_day(path: Path, tickers: Collection[str] | None = None) -> list[Entry]:
    with _reading(path) as day:
        entries = _DAY.validate_python(day).versions
        for entry in entries:
            as_of = [] if entry.refused and entry.as_of is None else [entry.as_of]
            for date in (entry.today, *entry.dates, *as_of):
                dt.datetime.strptime(str(date), "%Y-%m-%d")
            if tickers is not None and (strangers := entry.lines.keys() - set(tickers)):
                raise ValueError(f"it has an order for {min(strangers)}, which the run lacks")
        return entries


@contextlib.contextmanager
def _reading(path: Path) -> Iterator[Any]:
    try:
        yield json.loads(path.read_bytes())
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        if isinstance(error, ValidationError):
            first = error.errors()[0]
            cause = f"{'.'.join(map(str, first['loc']))}: {first['msg']}"
        raise UabtError(
            f"{path} is damaged: {cause}.", "restore it, or move it out of the journal."
        ) from error


def _write(path: Path, content: dict[str, Any]) -> None:
    text = json.dumps(content, allow_nan=False, separators=(",", ":"))
    write_atomically(path, text.encode() + b"\n")


@contextlib.contextmanager
def _locked(path: Path) -> Iterator[None]:
    with path.open("ab") as file:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_LOCK, 1)
            try:
                yield
            finally:
                msvcrt.locking(file.fileno(), msvcrt.LK_UNLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX)
            yield
