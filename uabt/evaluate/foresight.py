"""Whether a supplied signal knows the change that it trades.

uabt cannot see how a file was made. But an honest signal is built from the past, or from weak
outside news, and so adds little to what the past changes already explain. One that lacks a
``.shift(1)`` gives the change away, however long its window.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import fdtrc

from uabt.core.arrays import Array

TOO_GOOD = 0.4
"""A daily signal with this correlation would have a Sharpe ratio of 7."""
CHANCE = 1e-5
MOST_LAGS = 25
FEWEST_ROWS = 24


def foresight(signal: Array, changes: Array) -> float | None:
    """The partial correlation of ``signal`` with ``changes``, where it is too high to be honest.

    Both are ``[rows, assets]``, and row t of the signal is held over row t of the changes, which
    may be NaN. Its earlier rows count too, since a centred window gives a change away rows ahead.
    """
    if len(signal) < FEWEST_ROWS:
        return None
    lags = min(MOST_LAGS, len(signal) // 12)
    signals, moves = (
        sliding_window_view(_standardised(x), lags + 1, axis=0) for x in (signal, changes)
    )
    # A book of a few names among many says nothing about the others.
    in_play = ((signal[1:] != 0) | (signal[:-1] != 0))[lags - 1 :] & ~np.isnan(changes[lags:])
    rows, signals, moves = np.nonzero(in_play)[0], signals[in_play], moves[in_play]
    if len(rows) < max(FEWEST_ROWS - lags, 5 * lags):
        return None
    target, past = moves[:, -1], np.column_stack([np.ones(len(moves)), moves[:, :-1]])
    without, free = _residuals(target, past)
    within, left = _residuals(target, np.column_stack([past, signals]))
    if left == free or not without @ without > 1e-12 * (target @ target):
        return None

    ratio = max(float(within @ within / (without @ without)), 1e-300)
    # Assets that move together are fewer observations than they seem.
    scores = (without - within) * within
    crowding = float((np.bincount(rows, scores) ** 2).sum() / (scores @ scores or 1.0))
    evidence = left / max(crowding, 1.0)
    by_chance = fdtrc(free - left, evidence, (1 / ratio - 1) * evidence / (free - left))
    correlation = float(np.sqrt(max(1 - ratio * free / left, 0.0)))
    return correlation if correlation > TOO_GOOD and by_chance < CHANCE else None


def _standardised(values: Array) -> Array:
    """Each column in its own typical sizes, with no outliers and no blanks."""
    known = np.nan_to_num(values)
    typical = np.abs(known).sum(axis=0) / np.maximum(np.count_nonzero(known, axis=0), 1)
    scaled: Array = np.clip(known / np.where(typical > 0, typical, 1.0), -5, 5)
    return scaled


def _residuals(target: Array, regressors: Array) -> tuple[Array, int]:
    """What least squares leaves, and its degrees of freedom."""
    slopes, _, rank, _ = np.linalg.lstsq(regressors, target, rcond=1e-7)
    return target - regressors @ slopes, len(target) - int(rank)
