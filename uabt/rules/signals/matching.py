"""The best pairs of one formation period, by distance or by cointegration.

Every sum over a pair's spread is a quadratic form in its two legs, so a few matrix products give
it for all pairs at once, and in both orders. A table ``[2, some, others]`` has each of ``some``
columns against each of the ``others``, and then each of the ``others`` against it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from uabt.data.quotes import FINEST_SPREAD, MOST_DECIMALS, ONLY_ROUNDING, SINGLE_PRECISION
from uabt.numerics.arrays import Array, Mask
from uabt.runtime import blocks

BLOCK_PAIRS = 50_000
"""Pairs judged at a time, so that memory does not grow with the square of the assets."""
UNHEDGED = np.ones((1, 1, 1))
"""A hedge of one, for which the first order stands for both."""


@dataclass(frozen=True)
class Match:
    """Two columns of prices, and their spread in the formation's deviations as ``scores``.

    A position of one is long a dollar of ``first``, and short ``hedge`` dollars of ``second``.
    """

    first: int
    second: int
    scores: Callable[[Array], Array]
    hedge: float = 1.0
    half_life: float = math.nan
    distance: float = math.nan
    p_value: float = math.nan


def closest(prices: Array, top: int) -> list[Match]:
    """The pairs with the least sum of squared gaps between their prices, rebased to 1."""
    growth, changes = prices / prices[0] - 1, np.diff(np.log(prices), axis=0)
    noise = _rounding(prices, changes)

    def distances(some: slice, others: slice) -> Array:
        real = _beyond_rounding(changes, noise, some, others, UNHEDGED)
        return np.where(real[0], _spread_sums(growth, growth, some, others, UNHEDGED)[0], np.inf)

    return [by_distance(prices, *legs) for legs in _least(distances, prices.shape[1], top)]


def by_distance(prices: Array, first: int, second: int) -> Match:
    base = prices[0, [first, second]]

    def gaps(legs: Array) -> Array:
        gap: Array = legs[:, 0] / base[0] - legs[:, 1] / base[1]
        return gap

    formed = gaps(prices[:, [first, second]])
    deviation, distance = formed.std(ddof=1), float(formed @ formed)
    return Match(
        first, second, lambda legs: gaps(legs) / deviation, 1.0, _half_life(formed), distance
    )


def most_cointegrated(prices: Array, top: int) -> list[Match]:
    """The pairs with the least mean of Engle and Granger's statistics for their two orders.

    Two assets that move against each other would be held on one side, and so are no pair.
    """
    logs = np.log(prices) - np.log(prices).mean(axis=0)
    changes = np.diff(logs, axis=0)
    noise = _rounding(prices, changes)

    def both_ways(some: slice, others: slice) -> Array:
        statistic, hedge = engle_granger(logs, some, others)
        real = _beyond_rounding(changes, noise, some, others, hedge)
        usable = real & (hedge > 0) & np.isfinite(statistic)
        mean: Array = np.where(usable, statistic, np.inf).mean(axis=0)
        return mean

    return [_by_cointegration(prices, *legs) for legs in _least(both_ways, prices.shape[1], top)]


def engle_granger(logs: Array, some: slice, others: slice) -> tuple[Array, Array]:
    """``[2, some, others]``: the statistic and the slope of one centred column on another.

    The statistic is the t-value of ``a`` in ``change = a * level + b * earlier change``, fitted
    to the residual.
    """
    squares, products = np.einsum("ti,ti->i", logs, logs), logs[:, some].T @ logs[:, others]
    hedge = np.array([products / second for _, second in _orders(squares, some, others)])
    changes = np.diff(logs, axis=0)
    change, level, earlier = changes[1:], logs[1:-1], changes[:-1]

    def total(left: Array, right: Array) -> Array:
        return _spread_sums(left, right, some, others, hedge)

    # A column against itself or a copy leaves no residual to divide by.
    with np.errstate(divide="ignore", invalid="ignore"):
        lagged = total(earlier, earlier)
        of_level, of_change = total(level, earlier), total(change, earlier)
        levels = total(level, level) - of_level**2 / lagged
        joint = total(level, change) - of_level * of_change / lagged
        errors = total(change, change) - of_change**2 / lagged - joint**2 / levels
        return joint / np.sqrt(levels * errors / (len(change) - 2)), hedge


def _by_cointegration(prices: Array, first: int, second: int) -> Match:
    """The order with the stronger statistic is traded, so that no ticker's name decides it."""
    from statsmodels.tsa.adfvalues import mackinnonp

    logs = np.log(prices[:, [first, second]])
    centre = logs.mean(axis=0)
    statistics, slopes = map(np.ravel, engle_granger(logs - centre, slice(1), slice(1, 2)))
    if statistics[1] < statistics[0]:
        first, second, logs, centre = second, first, logs[:, ::-1], centre[::-1]
        slopes = slopes[::-1]
    basket = np.array([1.0, -slopes[0]])

    def residuals(legs: Array) -> Array:
        residual: Array = ((np.log(legs) - centre) * basket).sum(axis=1)
        return residual

    formed = residuals(prices[:, [first, second]])
    deviation, mean = formed.std(ddof=1), statistics.mean()
    return Match(
        first,
        second,
        lambda legs: residuals(legs) / deviation,
        float(slopes[0]),
        _half_life(formed),
        p_value=float(mackinnonp(mean, regression="c", N=2)),
    )


def _least(judge: Callable[[slice, slice], Array], assets: int, top: int) -> list[tuple[int, int]]:
    """The ``top`` pairs with the least finite figures. Ties go to the earlier columns."""
    found: list[tuple[float, int, int]] = []
    for some in blocks(assets, BLOCK_PAIRS // assets):
        figures = judge(some, slice(some.start, assets))
        figures[~np.triu(np.isfinite(figures), 1)] = np.inf
        # Sorting them all would cost more than judging them.
        last = min(top, figures.size) - 1
        bar = np.partition(figures, last, axis=None)[last]
        firsts, seconds = np.nonzero((figures <= bar) & (figures < np.inf))
        for k in np.argsort(figures[firsts, seconds], kind="stable")[:top]:
            first, second = int(firsts[k]), int(seconds[k])
            found.append((figures[first, second], some.start + first, some.start + second))
    return [(first, second) for _, first, second in sorted(found)[:top]]


def _orders(figures: Array, some: slice, others: slice) -> list[tuple[Array, Array]]:
    """A figure of each column, for the first and the second leg of a table's two orders."""
    return [(figures[some, None], figures[others]), (figures[others], figures[some, None])]


def _spread_sums(left: Array, right: Array, some: slice, others: slice, hedge: Array) -> Array:
    """For each order's hedge ``h``, the sum of ``(left_i - h left_j) * (right_i - h right_j)``."""
    cross = left[:, some].T @ right[:, others]
    cross += cross if left is right else right[:, some].T @ left[:, others]
    orders = zip(hedge, _orders(np.einsum("ti,ti->i", left, right), some, others), strict=False)
    return np.array([first - slope * (cross - slope * second) for slope, (first, second) in orders])


def _beyond_rounding(
    changes: Array, noise: Array, some: slice, others: slice, hedge: Array
) -> Mask:
    """Copies of one series are the closest pair of all, and revert only by their rounding."""
    orders = zip(hedge, _orders(noise, some, others), strict=False)
    rounding = np.array([first + slope**2 * second for slope, (first, second) in orders])
    beyond: Mask = ONLY_ROUNDING * _spread_sums(changes, changes, some, others, hedge) > rounding
    return beyond


def _rounding(prices: Array, changes: Array) -> Array:
    """The part of each column's sum of squared log changes that its last decimal explains."""
    ticks = np.zeros(prices.shape[1])
    for decimals in reversed(range(MOST_DECIMALS)):
        scaled = prices * 10**decimals
        ticks[(np.abs(np.rint(scaled) - scaled) <= SINGLE_PRECISION * scaled).all(axis=0)] = (
            0.1**decimals
        )
    # A change holds two uniform errors, and no leg has more noise than it has movement.
    own = (changes**2).sum(axis=0)
    noise: Array = np.clip(((ticks / prices[1:]) ** 2).sum(axis=0) / 6, FINEST_SPREAD**2 * own, own)
    return noise


def _half_life(spread: Array) -> float:
    """The rows in which an AR(1) fit halves a gap. It is NaN where the fit does not revert."""
    before = spread[:-1] - spread[:-1].mean()
    kept = float(before @ spread[1:] / (before @ before)) if before.any() else math.nan
    if kept <= 0:
        return 0.0
    return -math.log(2) / math.log(kept) if kept < 1 else math.nan
