"""Whether the rows of two price series stand for the same moments.

Where they do not, one leg's close holds news that the other shows only a row later, and any model
finds that "edge".
"""

import itertools
from collections.abc import Iterator

import numpy as np
import pandas as pd

from uabt.data.calendar import weekday_shares
from uabt.doubt import Cause, Doubt, Kind
from uabt.errors import UabtError
from uabt.numerics.arrays import Array, Mask, spells

SKIPPING_ROWS = 20
"""So many shared rows in a row, each with unshared ones before it, show a slower series."""
MOST_LEGS = 12
"""Of a wide basket, only the first legs are compared two by two."""
LEAST_LEAD = 0.15
STANDARD_ERRORS = 4.5
STRETCH = 250
"""Rows in the stretches that are also searched alone, as a file may be wrong in only a part."""


def require_one_frequency(prices: pd.DataFrame, known: Mask) -> None:
    """A weekly bar is often dated Monday and holds Friday's close, which a join would leak."""
    shared = np.flatnonzero(known.all(axis=1))
    skipped = np.diff(np.cumsum(known, axis=0)[shared], axis=0) - 1
    for leg, counts in enumerate(skipped.T):
        starts, stops = spells(counts >= 2)
        if len(long := np.flatnonzero(stops - starts >= SKIPPING_ROWS)):
            first, last = shared[starts[long[0]]], shared[stops[long[0]]]
            slowest = known[first:last].sum(axis=0).argmin()
            raise UabtError(
                f"{prices.columns[leg]} and {prices.columns[slowest]} have different frequencies: "
                f"from {prices.index[first]:%Y-%m-%d} to {prices.index[last]:%Y-%m-%d}, "
                f"{prices.columns[slowest]} has one price for every "
                f"{known[first:last, leg].sum() / known[first:last, slowest].sum():.0f}.",
                "give all legs at one frequency. A weekly or monthly bar is often dated at its "
                "start and holds its last close, so a join by date would leak the future.",
            )


def misalignments(prices: pd.DataFrame) -> Iterator[Doubt]:
    """What suggests that the columns of ``prices``, which has no blanks, are out of step."""
    if prices.shape[1] < 2:
        return
    monday, *midweek, friday, saturday, sunday = weekday_shares(prices.index)
    if len(prices) >= 30 and min(midweek) > 0.15 and min(monday, friday) + saturday + sunday < 0.02:
        weekday = "Friday" if friday < monday else "Monday"
        yield Doubt(Kind.MISSING_WEEKDAY, {"weekday": weekday}, Cause.DATES)
    closes, names = prices.to_numpy(), prices.columns.tolist()
    # A back-adjusted future has no meaningful return.
    moves = _clipped(np.diff(np.log(closes) if (closes > 0).all() else closes, axis=0))
    for first, second in itertools.combinations(range(min(prices.shape[1], MOST_LEGS)), 2):
        if doubt := _lead(moves[:, [first, second]], [names[first], names[second]], prices.index):
            yield doubt


def _lead(moves: Array, names: list[str], dates: pd.Index) -> Doubt | None:
    """A spread that reverts makes each leg follow the other. Wrong dates make only one follow."""
    rows = len(moves) - 1
    if rows < 30:
        return None
    first, second = np.ascontiguousarray((moves - moves.mean(axis=0)).T)
    ahead = np.array([first[:-1] * second[1:], second[:-1] * first[1:]])
    same_day = np.array([first * second, first * first, second * second])[:, :-1]
    edges = np.linspace(0, rows, max(2 * rows // STRETCH, 1) + 1).astype(int)
    halves = np.add.reduceat(np.vstack([ahead, ahead * ahead, same_day]), edges[:-1], axis=1)
    # The whole run comes first, and then stretches that overlap by half.
    sums = np.column_stack([halves.sum(axis=1), halves[:, :-1] + halves[:, 1:]])
    leads, squares, (joint, *own) = np.split(sums, [2, 4])
    starts, stops = np.r_[0, edges[:-2]], np.r_[rows, edges[2:]]
    scale = np.sqrt(np.where(own[0] * own[1] > 0, own[0] * own[1], np.inf))
    (forward, backward), together = np.abs(leads) / scale, np.abs(joint) / scale
    lead, gap = np.maximum(forward, backward), np.abs(forward - backward)
    found = (leads**2 > STANDARD_ERRORS**2 * squares).any(axis=0)
    found &= gap > np.maximum(LEAST_LEAD, lead / 2)
    # Sound prices lead a little in some years, so there it takes more than the same date shows.
    found[1:] &= lead[1:] > together[1:]
    if not found.any():
        return None
    dominant = found & (lead > together / 2)
    k = int((dominant if dominant.any() else found).argmax())
    leader, follower = names if forward[k] > backward[k] else names[::-1]
    when = f" from {dates[starts[k]]:%Y-%m-%d} to {dates[stops[k]]:%Y-%m-%d}" if k else ""
    legs = {"leader": leader, "follower": follower, "when": when}
    figures = {**legs, "lead": float(lead[k]), "together": float(together[k])}
    return Doubt(Kind.LEADING_LEG, figures, Cause.DATES if dominant.any() else None)


def _clipped(values: Array) -> Array:
    """Each column within about four deviations of its mean, so that no crash decides a test."""
    centre = values.mean(axis=0)
    reach = 5 * np.abs(values - centre).mean(axis=0)
    bounded: Array = np.clip(values, centre - reach, centre + reach)
    return bounded
