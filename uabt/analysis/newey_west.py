"""Newey and West's standard error, with their rule for its lags."""

import numpy as np

from uabt.numerics.arrays import Array


def long_run_error(terms: Array, overlap: int = 0) -> Array:
    """Of each column's sum, whose terms have a mean of zero. An ``overlap`` adds so many lags."""
    lags = min(int(4 * (len(terms) / 100) ** (2 / 9)) + overlap, len(terms) - 1)
    variance = (terms * terms).sum(axis=0) + 2 * sum(
        (1 - lag / (lags + 1)) * (terms[lag:] * terms[:-lag]).sum(axis=0)
        for lag in range(1, lags + 1)
    )
    return np.asarray(np.sqrt(np.maximum(variance, 0.0)))
