"""What it takes for pandas to read back the very floats that were written."""

from typing import Any

import pandas as pd

_VERSION = tuple(map(int, pd.__version__.split(".")[:2]))

# From 3.1 on pandas parses exactly unasked, and warns if it is asked.
EXACT_FLOATS: dict[str, Any] = {"float_precision": "round_trip"} if _VERSION < (3, 1) else {}
"""Keywords for ``pandas.read_csv``."""
