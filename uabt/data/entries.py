"""The values of ``--prices``: ``PATH`` or ``TICKER=FILE``."""

import os
from pathlib import Path


def split_entry(entry: str, base: Path = Path()) -> tuple[str | None, Path]:
    """The ticker, if one is named, and the path, taken from ``base``.

    Tickers and paths can both hold "=", so the entry is split where that leaves a path that exists.
    """
    cuts = [k for k, letter in enumerate(entry) if letter == "=" and 0 < k < len(entry) - 1]
    written = [(None, entry), *((entry[:k], entry[k + 1 :]) for k in cuts)]
    readings = [(ticker, base / os.path.expanduser(path)) for ticker, path in written]  # noqa: PTH111
    return next((reading for reading in readings if os.path.lexists(reading[1])), readings[-1])
