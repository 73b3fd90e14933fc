"""A range for the net weight of a group, or of one ticker."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from uabt.sizing.limits.limit import Constraints, Exposure, Limit


@dataclass(frozen=True)
class Bound(Limit):
    """``members`` are the group's tickers. Names match in any case."""

    setting = "bounds"
    name: str
    low: float
    high: float
    members: Sequence[str]

    @classmethod
    def all_in(cls, config: Mapping[str, Any]) -> list[Self]:
        """``groups`` is a table of tickers and groups, unless the limits are only to be named."""
        groups, bounds = config.get("groups"), []
        for name, ends in config.get(cls.setting, {}).items():
            low, high = ends.split(":")
            members = [name]
            if not isinstance(groups, str | None):
                members = (
                    list(groups["ticker"][groups["group"].str.casefold() == name.casefold()])
                    or members
                )
            bounds.append(cls(name, float(low or -math.inf), float(high or math.inf), members))
        return bounds

    def constraints(self, tickers: Sequence[str]) -> Constraints:
        inside = np.isin([t.casefold() for t in tickers], [t.casefold() for t in self.members])
        return Constraints(
            exposures=(Exposure(inside.astype(float), self.low, self.high, self.name),)
        )

    def __str__(self) -> str:
        low, high = (f"{100 * end:g}%" for end in (self.low, self.high))
        if math.isinf(self.high - self.low):
            return (
                f"{self.name} at least {low}"
                if math.isinf(self.high)
                else f"{self.name} at most {high}"
            )
        return f"{self.name} at {low}" if low == high else f"{self.name} from {low} to {high}"
