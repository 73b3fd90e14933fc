"""The past, cut into the windows that forecasts are allowed to see."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from uabt.numerics.arrays import Array, Integers
from uabt.runtime import blocks

BLOCK_VALUES = 80_000
"""Changes in a block of windows. Larger temporaries cost more in page faults than in arithmetic."""


@dataclass(frozen=True)
class Windows:
    """For day ``i``, the spread's changes ``i`` to ``i + length - 1``, under that day's hedge.

    ``first`` and ``second`` are the legs' changes. They stop before the last day's own change.
    """

    first: Array
    second: Array
    hedge: Array
    length: int

    def __len__(self) -> int:
        return len(self.hedge)

    def take(self, days: slice | Integers) -> Array:
        """A fresh ``[days, length]`` array."""
        if self._fixed is not None:
            return self._fixed[days].copy()
        first = sliding_window_view(self.first, self.length)[days]
        second = sliding_window_view(self.second, self.length)[days]
        return hedged(first, second, self.hedge[days, None])

    @cached_property
    def _fixed(self) -> Array | None:
        """Under one hedge for all days, the windows are views of one series."""
        if len(self) == 0 or (self.hedge != self.hedge[0]).any():
            return None
        return sliding_window_view(hedged(self.first, self.second, self.hedge[:1]), self.length)

    def blocks(self, most_days: int = 1024) -> list[slice]:
        return blocks(len(self), min(most_days, max(BLOCK_VALUES // self.length, 64)))

    def fingerprint(self) -> str:
        digest = hashlib.sha256(f"{self.length} {len(self)}".encode())
        for values in (self.first, self.second, self.hedge):
            digest.update(values.tobytes())
        return digest.hexdigest()


def hedged(first: Array, second: Array, hedge: Array) -> Array:
    """``first - hedge * second``, exactly zero where the legs cancel up to rounding.

    Positions grow as the spread shrinks, so rounding noise must never pass for a spread.
    """
    spread = first - hedge * second
    spread[np.abs(spread) <= 1e-9 * np.abs(first)] = 0.0
    return spread


def rolling_slopes(first: Array, second: Array, length: int) -> Array:
    """Each window's OLS slope of ``first`` on ``second``, and zero where ``second`` is still."""
    first, second = sliding_window_view(first, length), sliding_window_view(second, length)
    slopes = np.zeros(len(first))
    for days in blocks(len(first), BLOCK_VALUES // length):
        centred = second[days] - second[days].mean(axis=1, keepdims=True)
        variation = (centred * centred).sum(axis=1)
        covariation = (centred * first[days]).sum(axis=1)
        np.divide(covariation, variation, out=slopes[days], where=variation > 0)
    return slopes
