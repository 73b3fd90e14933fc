"""The array types used throughout, and two small things done to arrays everywhere."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]


def spells(holds: Mask) -> tuple[Integers, Integers]:
    """Where each unbroken run of true values starts, and the place after its end."""
    edges = np.flatnonzero(np.diff(holds, prepend=False, append=False))
    return edges[::2], edges[1::2]


def clipped(values: Array) -> Array:
    """Each column within about four deviations of its mean, so that no crash decides a test."""
    centre = values.mean(axis=0)
    reach = 5 * np.abs(values - centre).mean(axis=0)
    bounded: Array = np.clip(values, centre - reach, centre + reach)
    return bounded
