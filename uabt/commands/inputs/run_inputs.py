"""What a run keeps of its inputs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from uabt.data.history import Market


@dataclass(frozen=True)
class Inputs:
    """What repeats a run: ``tables`` with its prices, and the settings that have been ``resolved``.

    ``warnings`` are about those inputs.
    """

    market: Market
    tables: Mapping[str, pd.DataFrame]
    resolved: Mapping[str, Any]
    warnings: Sequence[str]
