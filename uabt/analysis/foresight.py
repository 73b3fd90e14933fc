"""Whether a supplied signal knows the change that it trades.

uabt cannot see how a file was made. But an honest signal is built from the past, or from weak
outside news, and so adds little to what the past changes already explain. One that lacks a
``.shift(1)`` gives the change away, however long its window.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import fdtrc

from uabt.numerics.arrays import Array, Mask

TOO_GOOD = 0.4
"""A daily signal with this correlation would have a Sharpe ratio of 7."""
TOO_GOOD_RARELY = 0.5
"""For a few chosen rows, or for changes over many, of which an honest signal may know more."""
CHANCE = 1e-5
MOST_LAGS = 25
RECENT_LAGS = 5
FEWEST_ROWS = 24


def foresight(signal: Array, changes: Array, least: float = TOO_GOOD) -> float | None:
    """The partial correlation of ``signal`` with ``changes``, where it is too high to be honest.

    Both are ``[rows, assets]``, and row t of the signal is held over row t of the changes, which
    may be NaN. One asset that leaks among many honest ones is enough.
    """
    if len(signal) < FEWEST_ROWS:
        return None
    known = ~np.isnan(changes)
    signal, changes = standardised(signal), standardised(changes)
    found = _among(signal, changes, known, least, CHANCE)
    if found is None and (assets := signal.shape[1]) > 1:
        steps = np.diff(signal, axis=0, prepend=0.0)
        fit = np.abs([_cosines(signal, changes), _cosines(steps, changes * (steps != 0))])
        worst = [int(fit.max(axis=0).argmax())]
        found = _among(signal[:, worst], changes[:, worst], known[:, worst], least, CHANCE / assets)
    return found


def _among(signal: Array, changes: Array, known: Mask, least: float, chance: float) -> float | None:
    """The signal's earlier rows count too, since a centred window gives a change away rows ahead.

    A long or short that is held for weeks gives it away only on the rows where it turns.
    """
    lags = min(MOST_LAGS, len(signal) // 12)
    signals, moves = (sliding_window_view(x, lags + 1, axis=0) for x in (signal, changes))
    now, before, known = signals[..., -1], signals[..., -2], known[lags:]
    # A book of a few names among many says nothing about the others.
    in_play, turning = ((now != 0) | (before != 0)) & known, (now != before) & known
    # A pair is traded on the past of both its legs.
    shared = moves[..., -1 - RECENT_LAGS : -1 if signal.shape[1] > 1 else 0]
    shared = np.broadcast_to(shared.mean(axis=1, keepdims=True), shared.shape)
    correlation = _beyond_chance(signals, np.dstack([shared, moves]), in_play, chance)
    if correlation > least:
        return correlation
    if turning.sum() < in_play.sum() / 2:
        recent = np.dstack([shared, moves[..., -1 - RECENT_LAGS :]])
        correlation = _beyond_chance(signals[..., -2:], recent, turning, chance)
        if correlation > TOO_GOOD_RARELY:
            return correlation
    return None


def _beyond_chance(signals: Array, moves: Array, chosen: Mask, chance: float) -> float:
    """What windows of the signal add to earlier moves about the last, or 0 if it may be luck."""
    rows, signals, moves = np.nonzero(chosen)[0], signals[chosen], moves[chosen]
    lags = moves.shape[1] - 1
    if len(rows) < max(FEWEST_ROWS - lags, 5 * lags):
        return 0.0
    target, past = moves[:, -1], np.column_stack([np.ones(len(moves)), moves[:, :-1]])
    without, free = residuals(target, past)
    within, left = residuals(target, np.column_stack([past, signals]))
    if left == free or not without @ without > 1e-12 * (target @ target):
        return 0.0

    ratio = max(float(within @ within / (without @ without)), 1e-300)
    # Assets that move together are fewer observations than they seem.
    scores = (without - within) * within
    crowding = float((np.bincount(rows, scores) ** 2).sum() / (scores @ scores or 1.0))
    evidence = left / max(crowding, 1.0)
    by_chance = fdtrc(free - left, evidence, (1 / ratio - 1) * evidence / (free - left))
    return float(np.sqrt(max(1 - ratio * free / left, 0.0))) if by_chance < chance else 0.0


def _cosines(first: Array, second: Array) -> Array:
    lengths = np.linalg.norm(first, axis=0) * np.linalg.norm(second, axis=0)
    cosines: Array = (first * second).sum(axis=0) / np.where(lengths > 0, lengths, 1.0)
    return cosines


def standardised(values: Array) -> Array:
    """Each column in its own typical sizes, with no outliers and no blanks."""
    known = np.nan_to_num(values)
    typical = np.abs(known).sum(axis=0) / np.maximum(np.count_nonzero(known, axis=0), 1)
    scaled: Array = np.clip(known / np.where(typical > 0, typical, 1.0), -5, 5)
    return scaled


def residuals(target: Array, regressors: Array) -> tuple[Array, int]:
    """What least squares leaves, and its degrees of freedom."""
    # With thousands of rows for each regressor, the normal equations are many times faster.
    slopes, _, rank, _ = np.linalg.lstsq(regressors.T @ regressors, target @ regressors, 1e-13)
    return target - regressors @ slopes, len(target) - int(rank)
