"""The textbook rule for a spread: open far from the mean, and close on the way back."""

import numpy as np

from uabt.numerics.arrays import Array


def z_score_sides(scores: Array, *, entry: float, exit_at: float) -> Array:
    """The side held after each score: -1 once it has passed ``entry``, until it is ``exit_at``.

    The long side mirrors that. A NaN changes nothing.

    >>> z_score_sides(np.array([1, 2.5, 1, -0.1, -3, 2.5]), entry=2, exit_at=0).tolist()
    [0.0, -1.0, -1.0, 0.0, 1.0, -1.0]
    """
    sides, side = np.zeros(len(scores)), 0.0
    for row, score in enumerate(scores.tolist()):
        if side and -side * score <= exit_at:
            side = 0.0
        if not side and abs(score) > entry:
            side = -1.0 if score > 0 else 1.0
        sides[row] = side
    return sides
