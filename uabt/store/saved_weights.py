"""Where a run keeps each strategy's target weights."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd


def table_names(labels: Iterable[str]) -> dict[str, str]:
    """A label may hold any text, and so names no file."""
    return {label: f"weights_{number}" for number, label in enumerate(labels, 1)}


class BasketWeights(Mapping[str, pd.DataFrame]):
    """A run on a pair or a basket keeps positions, from which its weights follow on demand."""

    def __init__(self, config: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> None:
        self._config, self._tables = config, tables

    def __getitem__(self, label: str) -> pd.DataFrame:
        config, lag, prices = self._config, self._config["lag"], self._tables["prices"]
        positions = self._tables["positions"][label].to_numpy()
        closes, decisions = prices[-len(positions) - 1 : -1], max(len(positions) - lag, 0)
        if "basket" in config:
            legs = np.array([config["basket"][ticker] for ticker in prices])
        else:
            hedge = self._tables["forecasts"]["hedge_ratio"].to_numpy()[:decisions]
            legs = np.column_stack([np.ones(decisions), -hedge])
        weights = positions[lag:, None] * legs
        if config["spread"] == "price":
            weights *= closes.to_numpy()[lag:]
        return pd.DataFrame(weights + 0.0, closes.index[:decisions], prices.columns)

    def __iter__(self) -> Iterator[str]:
        return iter(map(str, self._tables["positions"]))

    def __len__(self) -> int:
        return self._tables["positions"].shape[1]

    def __repr__(self) -> str:
        return f"<weights of {', '.join(self)}>"
