"""Returns with a true mean of zero, in the shapes that fool a test of the mean.

Each of the ``SHAPES`` has a long-run variance of 1: the sum of n rows has a variance near n.
"""

import numpy as np
from scipy.signal import lfilter

from tests import simulate

WARM_UP = 200


def smoothed(rng, rows, echo=0.8):
    """An appraisal, which moves only part of the way to the true value on each row."""
    return lfilter([1 - echo], [1, -echo], rng.standard_normal(rows + WARM_UP))[WARM_UP:]


def stale(rng, rows):
    """Each move shows over three rows."""
    return np.convolve(rng.standard_normal(rows + 2), [0.5, 0.3, 0.2], "valid")


def skewed(rng, rows, skew):
    shape = 4 / skew**2
    return np.sign(skew) * (rng.gamma(shape, size=rows) - shape) / np.sqrt(shape)


def clustered(rng, rows):
    seed = rng.integers(2**32)
    return simulate.garch_changes(rows, ar=0, arch=0.12, garch=0.85, deviation=1, seed=seed)


def insurance(rng, months):
    """A premium of 0.5% a month, and a loss of 25% once in fifty."""
    return 0.005 - 0.25 * (rng.random(months) < 0.02) + rng.normal(0, 0.003, months)


SHAPES = {
    "normal": lambda rng, rows: rng.standard_normal(rows),
    "smoothed": smoothed,
    "lightly smoothed": lambda rng, rows: smoothed(rng, rows, 0.4),
    "stale": stale,
    "skewed left": lambda rng, rows: skewed(rng, rows, -2),
    "skewed right": lambda rng, rows: skewed(rng, rows, 2),
    "fat-tailed": lambda rng, rows: rng.standard_t(3, rows) / np.sqrt(3),
    "clustered": clustered,
}
