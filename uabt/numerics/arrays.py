"""The array types used throughout, and the runs in a mask."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]


def spells(holds: Mask) -> tuple[Integers, Integers]:
    """Where each unbroken run of true values starts, and the place after its end."""
    edges = np.flatnonzero(np.diff(holds, prepend=False, append=False))
    return edges[::2], edges[1::2]


def rows_where(chosen: Mask, table: Array) -> Array:
    """``table[chosen]``, without a copy if that is all of it."""
    return table if chosen.all() else table[chosen]
