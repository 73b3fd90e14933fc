"""A result for programs to read."""

import json
import math
from pathlib import Path
from typing import Any

import pandas as pd

from uabt.store.run_record import Result

MOST_ROWS = 10_000
"""Of a scan's summary, which runs from the best row down. summary.csv has them all."""


def to_json(result: Result, run: Path) -> str:
    """The manifest, with the run's folder and its summary. What is undefined is null."""
    content = {**result.manifest, "run": str(run), "summary": records(result.summary[:MOST_ROWS])}
    return json.dumps(content, indent=2, allow_nan=False)


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    rows = table.reset_index(drop=not table.index.name).to_dict("records")
    return [{str(name): _defined(value) for name, value in row.items()} for row in rows]


def _defined(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value
