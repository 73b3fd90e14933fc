"""Whether a supplied signal knows the change that it trades.

uabt cannot see how a file was made. But an honest signal is built from the past, or from weak
outside news, and so adds little to what the past changes already explain. One that lacks a
``.shift(1)`` gives the change away, however long its window.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import fdtrc

from uabt.core.arrays import Array, clipped

TOO_GOOD = 0.4
"""A daily signal with this correlation would have a Sharpe ratio of 7."""
CHANCE = 1e-5
MOST_LAGS = 25
FEWEST_ROWS = 24


def foresight(signal: Array, changes: Array) -> float | None:
    """The partial correlation of ``signal`` with ``changes``, where it is too high to be honest.

    Row t of the signal is held over row t of the changes. Its earlier rows count too, since a
    centred window gives a change away some rows ahead.
    """
    if len(signal) < FEWEST_ROWS:
        return None
    lags = min(MOST_LAGS, len(signal) // 12)
    signals, moves = (sliding_window_view(clipped(x), lags + 1) for x in (signal, changes))
    target, past = moves[:, -1], np.column_stack([np.ones(len(moves)), moves[:, :-1]])
    without, free = _unexplained(target, past)
    with_signal, left = _unexplained(target, np.column_stack([past, signals]))
    if left == free or not without > 1e-12 * (target @ target):
        return None
    ratio = max(with_signal / without, 1e-300)
    by_chance = fdtrc(free - left, left, (1 / ratio - 1) * left / (free - left))
    correlation = float(np.sqrt(max(1 - ratio * free / left, 0.0)))
    return correlation if correlation > TOO_GOOD and by_chance < CHANCE else None


def _unexplained(target: Array, regressors: Array) -> tuple[float, int]:
    """The sum of squared residuals, and its degrees of freedom."""
    sizes = np.sqrt((regressors * regressors).sum(axis=0))
    scaled = regressors / np.where(sizes > 0, sizes, 1.0)
    slopes, _, rank, _ = np.linalg.lstsq(scaled, target, rcond=1e-7)
    residuals = target - scaled @ slopes
    return float(residuals @ residuals), len(target) - int(rank)
