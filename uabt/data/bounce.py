"""Closes that jump between bid and ask, by Roll's model: a random walk plus an error each row."""

import numpy as np

from uabt.numerics.arrays import Array

FEWEST_MOVES = 60
STRONG = -0.15
"""The autocorrelation from an error of half a usual move. Liquid stocks stay above it."""


def bounce_size(closes: Array) -> float:
    """The error in one asset's closes, as a share of the price, or 0 if they do not bounce.

    An error makes a move correlate with the next and with no later one. A real reversal echoes
    at the second lag, and a spread that closes slowly goes on closing there.
    """
    moves = np.diff(np.log(closes[closes > 0]))
    if len(moves) < FEWEST_MOVES or not np.ptp(moves):
        return 0.0
    moves -= moves.mean()
    reach = 5 * np.abs(moves).mean()
    moves = np.clip(moves, -reach, reach)
    squares = moves @ moves
    next_row, row_after = moves[1:] * moves[:-1] / squares, moves[2:] * moves[:-2] / squares
    first, second, error = next_row.sum(), row_after.sum(), np.linalg.norm(row_after)
    reverses = first < min(STRONG, -4 * np.linalg.norm(next_row))
    # Moves that follow an AR(1) have the square of the first autocorrelation as their second.
    ends_there = first / 4 - 2 * error < second < min(first**2 / 2, first**2 - 2 * error)
    return float(np.sqrt(-first * squares / len(moves))) if reverses and ends_there else 0.0
