"""What a cost is. A new one needs only ``rates``."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from uabt.data.panel import Panel
from uabt.numerics.arrays import Array


class Rates(NamedTuple):
    """Each is a number, or an array that broadcasts to a panel's closes. The rates of costs add up.

    A trade of ``u`` dollars per dollar of capital pays ``trade_bps`` basis points of ``|u|``, and
    ``impact * |u| ** 1.5``. A short position pays ``borrow_bps`` a year.
    """

    trade_bps: float | Array = 0.0
    impact: float | Array = 0.0
    borrow_bps: float | Array = 0.0


@dataclass(frozen=True)
class Cost(ABC):
    """The value of its ``setting``, if a run has one, constructs it."""

    setting: ClassVar[str]

    @abstractmethod
    def rates(self, panel: Panel) -> Rates:
        """A row of them may use the closes up to its own."""
