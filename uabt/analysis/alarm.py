"""Are live results within what the record led one to expect? One may look as often as one likes."""

from dataclasses import dataclass

import numpy as np

from uabt.analysis.curves import drawdown
from uabt.analysis.paths import RARE, Futures, Paths
from uabt.numerics.arrays import Array

SLACK = 0.15
"""Of a month, by which its last close may miss its end."""


@dataclass(frozen=True)
class Check:
    """Shares are of the paths that did as badly. ``month`` is that of the first alarm, if any."""

    total: float
    fall: float
    total_share: float
    fall_share: float
    threshold: float
    month: int | None


def months_of(elapsed: Array) -> Array:
    """The month, from 1, in which each row lies."""
    return np.maximum(np.ceil(elapsed - SLACK), 1)


def check(futures: Futures, size: float, returns: Array, elapsed: Array) -> Check:
    """``returns`` are in excess of cash, and end so many months after the live start."""
    paths = futures.at(size)
    totals = paths.values()
    threshold = _threshold(paths, totals)
    months = months_of(elapsed).astype(int)
    ends = np.flatnonzero(np.diff(months, append=0))
    is_over = np.append(np.ones(len(ends) - 1, dtype=bool), elapsed[-1] >= months[-1] - SLACK)
    total = np.cumprod(1 + returns)
    if len(futures.shocks) > 1:
        # A fall so far is no deeper than it will be at the month's end, so it may ring at once.
        fall, can_ring = np.minimum.accumulate(drawdown(returns, True))[ends], np.ones_like(is_over)
    else:
        monthly = total[ends] / np.maximum(np.append(1.0, total[ends][:-1]), 1e-300) - 1
        fall, can_ring = np.minimum.accumulate(drawdown(monthly, True)), is_over
    rows = months[ends] - 1
    total_shares = (totals[rows] <= total[ends, None]).mean(axis=1)
    fall_shares = (paths.fall[rows] <= fall[:, None]).mean(axis=1)
    rings = (is_over & (total_shares < threshold)) | (can_ring & (fall_shares < threshold))
    if not is_over[-1]:
        so_far = futures.at(size, months=float(elapsed[-1])).values()[-1]
        total_shares[-1] = (so_far <= total[-1]).mean()
    first = int(months[ends][rings.argmax()]) if rings.any() else None
    shares = float(total_shares[-1]), float(fall_shares[-1])
    return Check(float(total[-1] - 1), float(fall[-1]), *shares, threshold, first)


def _threshold(paths: Paths, totals: Array) -> float:
    """The share below which only a rare path's total or fall ever gets, in any month."""
    lowest = np.ones(totals.shape[1])
    for row in (*totals, *paths.fall):
        lowest = np.minimum(lowest, np.sort(row).searchsorted(row, side="right") / len(row))
    return float(np.quantile(lowest, RARE, method="lower"))
