"""A scan's folder while it is unfinished: its inputs, and a line for each batch that is done.

The manifest comes last, so the folder never passes for a finished run.
"""

import base64
import json
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from uabt.errors import UabtError
from uabt.numerics.arrays import Array
from uabt.shell import quoted
from uabt.store import folder


@dataclass(frozen=True)
class Batch:
    """Finished pairs, by their place in the scan. ``values``: ``[pairs, strategies, columns]``."""

    places: list[int]
    statuses: list[str]
    columns: list[str]
    values: Array


def begin(
    run: Path,
    header: Mapping[str, Any],
    config: Mapping[str, Any],
    tables: Mapping[str, pd.DataFrame],
) -> Path:
    """Make the folder. ``header`` is whatever a resumed scan must agree with."""
    with folder.drafting(run) as draft:
        folder.write_inputs(draft, config, tables)
        (draft / folder.JOURNAL).write_bytes(_line(header))
    return run


def append(run: Path, batch: Batch) -> None:
    numbers = base64.b64encode(batch.values.astype("<f8").tobytes()).decode()
    with (run / folder.JOURNAL).open("ab") as file:
        file.write(_line(vars(batch) | {"values": numbers, "shape": batch.values.shape}))


def read_header(run: Path) -> dict[str, Any]:
    if not (run / folder.JOURNAL).is_file():
        raise UabtError(
            f"{run} is not an unfinished scan.", "pass a folder that `uabt scan` began."
        )
    header = next(_records(run), {})
    if "settings" not in header:
        raise UabtError(
            f"{run / folder.JOURNAL} is damaged.",
            f"scan again: uabt scan --config {quoted(run / folder.CONFIG)}",
        )
    return header


def read_batches(run: Path) -> Iterator[Batch]:
    for record in _records(run):
        if "values" in record:
            numbers = np.frombuffer(base64.b64decode(record["values"]), dtype="<f8")
            values = numbers.reshape(record["shape"])
            yield Batch(record["places"], record["statuses"], record["columns"], values)


def _line(record: Mapping[str, Any]) -> bytes:
    """It starts on a new line, so that it stands clear of one that a crash cut short."""
    text = json.dumps(record).encode()
    return b"\n%08x %s" % (zlib.crc32(text), text)


def _records(run: Path) -> Iterator[dict[str, Any]]:
    """The whole lines. The pairs of a damaged one are simply run again."""
    with (run / folder.JOURNAL).open("rb") as file:
        for line in file:
            checksum, _, text = line.rstrip(b"\n").partition(b" ")
            if checksum == b"%08x" % zlib.crc32(text):
                yield json.loads(text)
