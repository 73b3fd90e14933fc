"""What a cost is. A new one needs only ``rates``."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Self

from uabt.data.panel import Panel
from uabt.numerics.arrays import Array


class Rates(NamedTuple):
    """Each is a number, or an array that broadcasts to a panel's closes. The rates of costs add up.

    A trade of ``u`` dollars pays ``trade_bps`` basis points of ``|u|`` and, on a panel with
    volumes, ``impact * |u| ** 1.5``. A short position pays ``borrow_bps`` a year.
    """

    trade_bps: float | Array = 0.0
    impact: float | Array = 0.0
    borrow_bps: float | Array = 0.0


@dataclass(frozen=True)
class Cost(ABC):
    """The value of its ``setting``, if a run has one, constructs it."""

    setting: ClassVar[str]

    @classmethod
    def of(cls, config: Mapping[str, Any]) -> Self | None:
        value = config.get(cls.setting)
        return cls(*[value]) if value else None

    @abstractmethod
    def rates(self, panel: Panel) -> Rates:
        """A row of them may use the closes up to its own."""
