"""Volatilities, correlations and Sharpe ratios, from the returns known at a decision."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from uabt.errors import UsageError
from uabt.numerics.arrays import Array, Integers, Mask
from uabt.numerics.jit import kernel
from uabt.sizing.portfolio.record import CLIP, Record
from uabt.sizing.portfolio.variances import LEAST_RETURNS

LEAST_SHRINKAGE = 0.1
# Were all bets copies of one, shrinking to their mean correlation would leave a singular matrix.
HIGHEST_TARGET = 0.9999
# A bet that the others explain to within this share of its variance is a combination of them.
UNEXPLAINED = 1e-10
# Rows added at a time, which bounds the working memory.
BLOCK = 1024


@dataclass(frozen=True)
class Estimates:
    """What is known of the bets that can be sized, per period and in the order of ``bets``.

    ``bets`` are columns of the returns, ``error`` is the covariance of the error in ``sharpe``,
    and ``periods`` counts a year's. Only a sample covariance can be ``singular``.
    """

    bets: Integers
    volatility: Array
    correlation: Array
    sharpe: Array
    error: Array
    periods: float
    singular: bool = False

    @cached_property
    def covariance(self) -> Array:
        return self.correlation * np.outer(self.volatility, self.volatility)

    def among(self, places: Integers) -> "Estimates":
        """Of some of its bets, by their ascending places."""
        if len(places) == len(self.bets):
            return self
        vectors = {name: getattr(self, name)[places] for name in ("bets", "volatility", "sharpe")}
        return replace(
            self,
            correlation=_among(self.correlation, places),
            error=_among(self.error, places),
            **vectors,
        )


class Estimator:
    """Estimates from the first rows of excess ``returns`` [rows, bets], where NaN is no return.

    ``periods`` [rows] is the number of rows a year, as known at each. ``own_periods`` [rows, bets]
    is each bet's number of returns a year, where that differs. Estimates are per row all the same.

    - By default weights decay with age and the correlation is shrunk. A bet is sized once it has
      a year of returns, and at least 12. Its record may start again, as ``Variances`` says.
    - ``window`` weighs the last rows equally and forgets the rest. A bet needs half of them.
    - ``sample_covariance`` takes the sample mean and covariance, unshrunk, of all the rows that
      the bets with a year of returns have in common.
    - Both give the textbook's estimates, of the bets that have the whole window.
    """

    def __init__(
        self,
        returns: Array,
        periods: Array,
        own_periods: Array | None = None,
        *,
        window: int | None = None,
        sample_covariance: bool = False,
    ) -> None:
        if window is not None and window < 2:
            raise UsageError(
                f"A window of {window} is too short to estimate a variance.",
                "give it at least 2 rows, and far more than there are assets.",
            )
        self._returns = np.ascontiguousarray(returns, dtype=float)
        self._periods = np.array(periods, dtype=float)
        if self._returns.ndim != 2 or self._periods.shape != self._returns.shape[:1]:
            raise ValueError("returns must be [rows, bets], and periods [rows].")
        if own_periods is None:
            own_periods = np.repeat(self._periods[:, None], self._returns.shape[1], axis=1)
        self._own_periods = own_periods
        self._window = window
        self._sample_covariance = sample_covariance
        self._record = Record(self._returns.shape[1])

    @property
    def restarts(self) -> Integers:
        """The row on which each bet's record last started again, or 0, at the latest estimate."""
        return self._record.variances.restarts.copy()

    def at(self, known: int, tradable: Mask | None = None) -> Estimates:
        """Estimates from the first ``known`` rows alone, as if only ``tradable`` bets existed.

        Ascending calls are the cheap ones: each adds only the rows since the last.
        """
        if not 0 <= known <= len(self._returns):
            raise ValueError(f"{known} rows are not among the {len(self._returns)} given.")
        if tradable is None:
            tradable = np.ones(self._returns.shape[1], dtype=bool)
        periods = float(self._periods[known - 1]) if known else 1.0
        if known == 0 or not tradable.any():
            return _nothing(periods)
        return _per_row(self._per_return(known, tradable, periods), self._own_periods[known - 1])

    def _per_return(self, known: int, tradable: Mask, periods: float) -> Estimates:
        if self._window is None and not self._sample_covariance:
            return _decayed(self._record_at(known), tradable, periods)
        if self._window is None:
            rows = self._returns[:known]
            year = np.maximum(self._own_periods[known - 1], LEAST_RETURNS)
            return _sample(rows, tradable & (np.isfinite(rows).sum(axis=0) >= year), periods)
        if known < self._window:
            return _nothing(periods)
        rows = self._returns[known - self._window : known]
        counts = np.isfinite(rows).sum(axis=0)
        if self._sample_covariance:
            return _sample(rows, tradable & (counts == self._window), periods)
        return _windowed(rows, tradable & (counts >= max(self._window / 2, 2)), periods)

    def _record_at(self, known: int) -> Record:
        if known < self._record.variances.rows:
            self._record = Record(self._returns.shape[1])
        for first in range(self._record.variances.rows, known, BLOCK):
            block = slice(first, min(first + BLOCK, known))
            self._record.add(self._returns[block], self._periods[block], self._own_periods[block])
        return self._record


def _per_row(estimates: Estimates, own_periods: Array) -> Estimates:
    """A return that spans several rows spreads its mean and its variance over them."""
    root = np.sqrt(own_periods[estimates.bets] / estimates.periods)
    if (root == 1).all():
        return estimates
    return replace(
        estimates,
        volatility=estimates.volatility * root,
        sharpe=estimates.sharpe * root,
        error=estimates.error * np.outer(root, root),
    )


def _decayed(record: Record, eligible: Mask, periods: float) -> Estimates:
    variance = record.variance
    bets = np.flatnonzero(eligible & (variance > 0) & (record.sharpe_mass > 0))
    if not len(bets):
        return _nothing(periods)
    pairwise = _pairwise(_among(record.products, bets), _among(record.squares, bets))
    correlation = _shrunk(_repaired(pairwise), record.correlation_mass[bets].min())
    mass = record.sharpe_mass[bets]
    error = correlation * _among(record.overlap, bets) / np.outer(mass, mass)
    sharpe = record.totals[bets] / mass
    return Estimates(bets, np.sqrt(variance[bets]), correlation, sharpe, error, periods)


def _windowed(rows: Array, eligible: Mask, periods: float) -> Estimates:
    filled = np.where(np.isfinite(rows), rows, 0.0)
    bets = np.flatnonzero(eligible & filled.any(axis=0))
    if not len(bets):
        return _nothing(periods)
    present = np.isfinite(rows[:, bets]).astype(float)
    counts = present.sum(axis=0)
    volatility = np.sqrt((filled[:, bets] ** 2).sum(axis=0) / counts)
    scores = filled[:, bets] / volatility
    clipped = scores.clip(-CLIP, CLIP)
    pairwise = _pairwise(clipped.T @ clipped, (clipped**2).T @ present)
    correlation = _shrunk(_repaired(pairwise), counts.min())
    error = correlation * (present.T @ present) / np.outer(counts, counts)
    return Estimates(bets, volatility, correlation, scores.sum(axis=0) / counts, error, periods)


def _sample(rows: Array, eligible: Mask, periods: float) -> Estimates:
    bets = np.flatnonzero(eligible)
    rows = rows[:, bets]
    rows = rows[np.isfinite(rows).all(axis=1)]
    # Rounding gives a constant column a tiny variance, so it is told by its values.
    varies = (rows != rows[:1]).any(axis=0)
    bets, rows = bets[varies], rows[:, varies]
    if not len(bets):
        return _nothing(periods)
    mean, volatility = rows.mean(axis=0), rows.std(axis=0, ddof=1)
    scores = (rows - mean) / volatility
    correlation = scores.T @ scores / (len(rows) - 1)
    singular = len(rows) <= len(bets) or not _definite(correlation)
    error = correlation / len(rows)
    return Estimates(bets, volatility, correlation, mean / volatility, error, periods, singular)


def _nothing(periods: float) -> Estimates:
    vector, matrix = np.zeros(0), np.zeros((0, 0))
    return Estimates(np.zeros(0, dtype=np.int64), vector, matrix, vector, matrix, periods)


def _among(matrix: Array, bets: Integers) -> Array:
    return matrix if len(bets) == len(matrix) else matrix.take(bets, axis=0).take(bets, axis=1)


def _pairwise(products: Array, squares: Array) -> Array:
    """Each pair's uncentred correlation on the rows that both have, and zero if they have none."""
    correlation = np.empty(products.shape)
    _normalise(products, squares, correlation)
    return correlation


@kernel
def _normalise(products: Array, squares: Array, correlation: Array) -> None:
    for one in range(len(products)):
        correlation[one, one] = 1.0
        for other in range(one):
            norm = math.sqrt(squares[one, other] * squares[other, one])
            value = products[one, other] / norm if norm > 0 else 0.0
            correlation[one, other] = correlation[other, one] = value


def _definite(correlation: Array) -> bool:
    factor, failed = lapack.dpotrf(correlation.T, lower=True, clean=False)
    return not failed and bool(factor.diagonal().min() ** 2 > UNEXPLAINED)


def _repaired(correlation: Array) -> Array:
    """Pairs measured on different rows can contradict each other, as negative eigenvalues."""
    if _definite(correlation):
        return correlation
    eigenvalues, vectors = np.linalg.eigh(correlation)
    root = vectors * np.sqrt(np.maximum(eigenvalues, 0.0))
    root /= np.linalg.norm(root, axis=1, keepdims=True)
    repaired: Array = root @ root.T
    return repaired


def _shrunk(correlation: Array, observations: float) -> Array:
    """Shrunk to the mean correlation, the more so the more bets there are per observation."""
    bets = len(correlation)
    mean = (correlation.sum() - bets) / max(bets * (bets - 1), 1)
    share = max(LEAST_SHRINKAGE, bets / (bets + observations))
    shrunk: Array = (1 - share) * correlation + share * min(max(mean, 0.0), HIGHEST_TARGET)
    np.fill_diagonal(shrunk, 1.0)
    return shrunk
