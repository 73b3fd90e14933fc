"""What a position of one holds of each leg, day by day."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from uabt.ledger.ledger import Ledger
from uabt.ledger.targets import Targets
from uabt.numerics.arrays import Array


@dataclass(frozen=True)
class Basket:
    """``legs`` is ``[days, legs]``, in dollars per unit of capital or, ``in_shares``, in shares.

    A pair is the basket ``[1, -hedge]``.
    """

    legs: Array
    in_shares: bool
    ledger: Ledger

    @cached_property
    def closes(self) -> Array:
        """The close at which each day's position is opened."""
        return self.ledger.panel.closes[self.ledger.start : -1]

    def targets(self, decisions: Array, *, exempt: bool = False) -> Targets:
        rows = self.ledger.start + np.arange(len(decisions))
        return Targets(rows, self.legs, np.array(decisions), self.in_shares, exempt)

    def shares_per_unit(self) -> Array:
        return self.legs if self.in_shares else self.legs / self.closes

    def dollars_per_unit(self) -> Array:
        return self.legs * self.closes if self.in_shares else self.legs

    @cached_property
    def largest_position(self) -> Array:
        gross = sum(np.abs(self.dollars_per_unit()).T)
        with np.errstate(divide="ignore"):
            return np.asarray(self.ledger.constraints.max_leverage / gross)
