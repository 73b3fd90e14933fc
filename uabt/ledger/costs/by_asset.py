"""Rates of their own for some assets, in place of those that all others pay."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from uabt.data.panel import Panel
from uabt.ledger.costs.cost import Cost, Rates
from uabt.numerics.arrays import Array


@dataclass(frozen=True)
class CostsByAsset(Cost):
    """``table`` is by ticker, with NaN for an asset that pays the ``usual`` rate of that column."""

    setting = "costs"
    table: pd.DataFrame
    usual: Mapping[str, Any]

    @classmethod
    def of(cls, config: Mapping[str, Any]) -> Self | None:
        return None if (table := config.get(cls.setting)) is None else cls(table, config)

    def rates(self, panel: Panel) -> Rates:
        trade, borrow = (self._beyond_usual(name, panel) for name in ("cost_bps", "borrow_bps"))
        return Rates(trade_bps=trade, borrow_bps=borrow)

    def _beyond_usual(self, name: str, panel: Panel) -> Array:
        extra, places = np.zeros(len(panel.tickers)), panel.places_of(self.table.index)
        extra[places[places >= 0]] = (self.table[name] - self.usual[name]).fillna(0)[places >= 0]
        return extra

    def __str__(self) -> str:
        return "some assets at costs of their own"
