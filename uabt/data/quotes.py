"""Days on which prices move, or stand still, only because of how they are quoted.

Each close is judged on the prices up to it.
"""

import numpy as np

from uabt.data.panel import Panel
from uabt.data.spread import Spread
from uabt.numerics.arrays import Array, Mask, spells

STILL_ROWS = 10
"""A leg that has not moved for this many rows is taken for halted or delisted."""

RECENT_ROWS = 20
ONLY_ROUNDING = 0.4
"""Above this share of the spread's variance, what is left cannot be told from rounding's luck."""
FINEST_SPREAD = 1e-3
"""Of a leg's own deviation. The closest real pairs differ by ten times as much."""
SINGLE_PRECISION = 1.5e-7
"""Vendors that store 32-bit floats write 50.36 as 50.360001."""
MOST_DECIMALS = 9

_MEAN = np.full(RECENT_ROWS, 1 / RECENT_ROWS)


def still_legs(spread: Spread) -> Mask:
    """``[windows, legs]``: which held legs have stopped. One that never moved stands for cash."""
    moves = np.cumsum(spread.leg_changes[:-1] != 0, axis=0)
    known = moves[spread.window - 1 :]
    earlier = moves[spread.window - 1 - STILL_ROWS : -STILL_ROWS]
    still: Mask = (known == earlier) & (known > 0) & (spread.legs != 0)
    return still


def stopped(closes: Array) -> Mask:
    """``[rows, assets]``: where a price was last repeated for ``STILL_ROWS`` rows or more."""
    still = np.zeros(closes.shape, dtype=bool)
    for asset, prices in enumerate(closes.T):
        rows = np.flatnonzero(~np.isnan(prices))
        priced, rows = prices[rows], np.append(rows, len(prices))
        starts, stops = spells(priced[1:] == priced[:-1])
        long = stops - starts >= STILL_ROWS
        for first, moved in zip(
            rows[starts[long] + STILL_ROWS], rows[stops[long] + 1], strict=True
        ):
            still[first:moved, asset] = True
    return still


def halted(panel: Panel) -> Mask:
    """Where an unchanged price is taken for no price. A zero return that was given is a return."""
    return np.zeros(panel.closes.shape, dtype=bool) if panel.zero_returns else stopped(panel.closes)


def never_moved(closes: Array) -> Mask:
    """``[rows, assets]``: where all prices so far are the same."""
    same: Mask = np.fmax.accumulate(closes) == np.fmin.accumulate(closes)
    return same


def rounding_share(spread: Spread) -> Array:
    """For each window, the share of the spread's recent variance that its ticks alone explain."""
    windows, noise = spread.windows, np.zeros(len(spread.legs))

    def recent(daily: Array) -> Array:
        return np.convolve(daily[-len(noise) - RECENT_ROWS + 1 :], _MEAN, "valid")

    first, second, hedge = windows.first, windows.second, windows.hedge
    variance = recent(first**2) - 2 * hedge * recent(first * second) + hedge**2 * recent(second**2)
    for leg, held in enumerate(spread.legs.T):
        closes, own = spread.closes[:-1, leg], recent(spread.leg_changes[:-1, leg] ** 2)
        tick = _ticks(closes[spread.window - RECENT_ROWS + 1 :])
        step = tick if spread.kind == "price" else tick / closes[spread.window :]
        # A change holds two uniform errors, and no leg has more noise than it has movement.
        noise += held**2 * np.clip(step**2 / 6, FINEST_SPREAD**2 * own, own)
    share: Array = noise / np.maximum(np.maximum(variance, noise), np.finfo(float).tiny)
    return share


def _ticks(closes: Array) -> Array:
    """The decimal place to which the recent prices are written. Any one may be round by chance."""
    scaled, decimals = np.abs(closes), np.zeros(len(closes), dtype=np.int8)
    for _ in range(MOST_DECIMALS):
        decimals += np.abs(np.rint(scaled) - scaled) > SINGLE_PRECISION * scaled
        scaled *= 10
    days = len(closes) - RECENT_ROWS + 1
    places = np.maximum.reduce([decimals[k : k + days] for k in range(RECENT_ROWS)])
    ticks: Array = np.append(0.1 ** np.arange(MOST_DECIMALS), 0.0)[places]
    return ticks
