"""What a rule wants to hold: the one seam between deciding and booking."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from uabt.numerics.arrays import Array, Integers
from uabt.numerics.jit import kernel


@dataclass(frozen=True)
class Targets:
    """``values[k]`` is decided at the close of the panel's row ``rows[k]``. Other rows hold.

    Values are dollars of each asset per dollar of the account or, ``in_shares``, shares.
    Strategies that differ only in size share their values, and each has its own ``sizes``, one
    per row. A benchmark is ``exempt`` from the run's limits and its band.
    """

    rows: Integers
    values: Array
    sizes: Array | None = None
    in_shares: bool = False
    exempt: bool = False

    @classmethod
    def flat(cls, row: int, assets: int) -> Self:
        return cls(np.array([row]), np.zeros((1, assets)))

    def since(self, row: int) -> "Targets":
        """For a run that begins at ``row``, and there takes up the last earlier decision."""
        first = max(int(self.rows.searchsorted(row, side="right")) - 1, 0)
        sizes = None if self.sizes is None else self.sizes[first:]
        rows = np.maximum(self.rows[first:], row)
        return Targets(rows, self.values[first:], sizes, self.in_shares, self.exempt)


def netted(bets: Sequence[Targets], sizes: Targets, multiples: Array, closes: Array) -> Targets:
    """The sum of some bets in weights, each times its column of ``multiples``, by the panel's row.

    It has a row wherever the ``sizes`` have one, or a bet that has a size. A bet that holds there
    counts at its drifted weights.
    """
    active = (bet.rows[multiples[bet.rows, k] != 0] for k, bet in enumerate(bets))
    rows = np.unique(np.concatenate([sizes.rows, *active]))
    total = np.zeros((len(rows), closes.shape[1]))
    for column, bet in enumerate(bets):
        if (factors := multiples[rows, column]).any():
            _add_drifted(total, rows, factors, bet.rows, bet.values, closes)
    return Targets(rows, total)


def part_of(bet: Targets, multiples: Array, rows: Integers, closes: Array) -> Array:
    """What one bet adds to a netted sum at each of its ``rows``."""
    part = np.zeros((len(rows), closes.shape[1]))
    _add_drifted(part, rows, multiples[rows], bet.rows, bet.values, closes)
    return part


def _add_drifted(
    total: Array, rows: Integers, factors: Array, decided: Integers, values: Array, closes: Array
) -> None:
    """A weight moves with its price from the first close that it has after its decision."""
    weights, last = np.zeros(closes.shape[1]), np.full(closes.shape[1], np.nan)
    _drift(total, rows, factors, decided, values, closes, weights, last)


@kernel
def _drift(
    total: Array,
    rows: Integers,
    factors: Array,
    decided: Integers,
    values: Array,
    closes: Array,
    weights: Array,
    last: Array,
) -> None:
    """``weights`` and the ``last`` prices are its running state."""
    decision = wanted = 0
    for row in range(rows[-1] + 1):
        is_decided = decision < len(decided) and decided[decision] == row
        for asset in range(len(weights)):
            price = closes[row, asset]
            if is_decided:
                weights[asset], last[asset] = values[decision, asset], price
            elif price > 0:
                if last[asset] > 0:
                    weights[asset] *= price / last[asset]
                last[asset] = price
        decision += is_decided
        if rows[wanted] == row:
            for asset in range(len(weights)):
                total[wanted, asset] += factors[wanted] * weights[asset]
            wanted += 1
