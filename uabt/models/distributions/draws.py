"""Random draws that depend on the seed alone: never on the day, the block or the worker."""

from enum import IntEnum

import numpy as np

from uabt.numerics.arrays import Array, Integers


class Stream(IntEnum):
    """Independent streams of one seed. Their numbers are part of every seeded result."""

    SUBSAMPLE = 0
    KALMAN = 1
    BOOTSTRAP = 2
    REFIT = 3


def antithetic_normals(rows: int, columns: int, *, seed: int, stream: Stream) -> Array:
    """Standard normals in which each row's mirror image is another row.

    An odd number of rows is rounded up, so that long and short are treated alike.
    """
    half = np.random.default_rng([seed, stream]).standard_normal(((rows + 1) // 2, columns))
    return np.concatenate([half, -half])


def balanced_picks(rows: int, columns: int, pool: int, *, seed: int, stream: Stream) -> Integers:
    """Random picks from ``range(pool)`` that hold each number equally often, give or take one.

    The models then pool to the data itself, with no sampling noise in their common mean.
    """
    rng = np.random.default_rng([seed, stream])
    return rng.permutation(np.resize(rng.permutation(pool), rows * columns)).reshape(rows, columns)
