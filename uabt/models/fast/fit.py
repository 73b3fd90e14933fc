"""Each model's fast fit: where its search starts, within which limits, and which peak stands.

Every fit takes windows of unit variance. It returns rows that stop before the status, or for
GARCH's relatives go on to the extras, and whether each search converged.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from uabt.models.fast import egarch, garch, gjr, sixes, student
from uabt.models.fast.search import highest, searcher
from uabt.models.fits import AR, ARCH, CONST, LOGLIK, OMEGA, STATUS, VARIANCE, Status
from uabt.models.likelihood import backcast, least_squares
from uabt.models.relatives import SHAPE, rows_of
from uabt.numerics.arrays import Array, Mask, rows_where

# One start lies near each kind of local maximum that short windows have: slow clustering, fast
# clustering, pure ARCH, and a variance that only drifts.
GARCH_STARTS = np.array([(0.02, 0.95), (0.3, 0.45), (0.5, 0.0), (0.0, 0.995)])
GJR_STARTS = np.array([(0.01, 0.95, 0.01), (0.15, 0.45, 0.15), (0.25, 0, 0.25), (0, 0.995, 0)])
STUDENT_STARTS = np.column_stack([GARCH_STARTS, np.full(4, 0.12)])
EGARCH_STARTS = np.array([(0.5, 0.95, 0.5), (0.3, 0, 0.1), (0.3, 0.9, -0.3), (0.05, 0.95, 0.05)])
RESTRICTED_STARTS = np.array([(0.05, 0.95, 0.05), (0.2, 0.4, 0.2)])
NUDGES = [radius * np.exp(2j * np.pi * np.arange(3) / 3) for radius in (0.5, -0.1)]
"""Rounds of moves of ``const + 1j * ar``, in standard errors."""

LEAST_RESIDUAL_VARIANCE = 1e-10
"""Below this an AR(1) explains the window outright, and variances could underflow."""
FREE = 1e6
FLOOR_SHARE = 0.5
"""EGARCH's least forecast variance, as a share of the restricted fit's."""

_garch = searcher(garch, kept=STATUS, most_passes=500)
_gjr = searcher(gjr, kept=sixes.GRADIENT, most_passes=500)
_student = searcher(student, kept=sixes.GRADIENT, most_passes=500)
_egarch = searcher(egarch, kept=sixes.GRADIENT, most_passes=100)


@dataclass(frozen=True)
class _Seeds:
    """What least squares says about the ``windows`` that are ``live``, as columns."""

    live: Mask
    windows: Array
    const: Array
    ar: Array
    variance: Array
    backcast: Array

    @classmethod
    def of(cls, windows: Array) -> Self:
        ols = least_squares(windows)
        live = ols.variance > LEAST_RESIDUAL_VARIANCE
        columns = (values[live, None] for values in (*ols, backcast(windows, ols)))
        return cls(live, rows_where(live, windows), *columns)

    def starts(self, omega: Array, rest: Array) -> Array:
        starts = np.empty((len(self.windows), len(rest), ARCH + rest.shape[1]))
        starts[..., CONST], starts[..., AR] = self.const, self.ar
        starts[..., OMEGA], starts[..., ARCH:] = omega, rest
        return starts

    def of_all(self, rows: Array, settled: Mask) -> tuple[Array, Mask]:
        every, done = np.full((len(self.live), rows.shape[1]), np.nan), np.zeros_like(self.live)
        every[self.live], done[self.live] = rows, settled
        return every, done


def fit_garch(windows: Array) -> tuple[Array, Mask]:
    seeds = _Seeds.of(windows)
    # Each start's long-run variance is the residuals'.
    omega = seeds.variance * (1 - GARCH_STARTS[:, 0] - GARCH_STARTS[:, 1])
    constants = np.hstack([seeds.backcast, seeds.variance])
    peaks, settled = _garch(seeds.windows, constants, seeds.starts(omega, GARCH_STARTS))
    return seeds.of_all(*highest(peaks, settled, peaks[..., LOGLIK]))


def fit_gjr(windows: Array) -> tuple[Array, Mask]:
    seeds = _Seeds.of(windows)
    constants = _constants(seeds.backcast, _omega_limits(seeds), (0, 0.5, 1), (0, 1, 1), (0, 1, 1))
    starts = seeds.starts(seeds.variance * (1 - GJR_STARTS.sum(axis=1)), GJR_STARTS)
    peaks, settled = _gjr(seeds.windows, constants, starts)
    best, settled = highest(peaks, settled, peaks[..., sixes.LOGLIK])
    best[:, ARCH], best[:, SHAPE] = 2 * best[:, ARCH], 2 * (best[:, SHAPE] - best[:, ARCH])
    return seeds.of_all(_rows("gjr", best), settled)


def fit_student(windows: Array) -> tuple[Array, Mask]:
    seeds, tail = _Seeds.of(windows), (1 / 500, 1 / 2.05, 0)
    constants = _constants(seeds.backcast, _omega_limits(seeds), (0, 1, 1), (0, 1, 1), tail)
    starts = seeds.starts(seeds.variance * (1 - GARCH_STARTS.sum(axis=1)), STUDENT_STARTS)
    peaks, settled = _student(seeds.windows, constants, starts)
    best, settled = highest(peaks, settled, peaks[..., sixes.LOGLIK])
    best[:, SHAPE] = 1 / best[:, SHAPE]
    return seeds.of_all(_rows("garch-t", best), settled)


def fit_egarch(windows: Array) -> tuple[Array, Mask]:
    """The highest peak whose recursion is stable, so that it forgets where it began.

    Among unstable recursions the likelihood climbs without end, by tuning chaos to the window.
    So a second search is restricted to shocks that never lower the variance, which is nearly
    always stable. Where that one wins, the status says so. It also sets a floor, since even a
    stable fit can forecast calm after a crash, just when the forecast mean is largest.
    """
    seeds = _Seeds.of(windows)
    level = np.log(seeds.variance)

    def search(least: float, starts: Array, hold_mean: bool = False) -> Array:
        omega, news = (level - np.log(1e4), level + np.log(1e4), 0), (least, FREE, 0)
        constants = _constants(np.log(seeds.backcast), omega, news, (0, 1, 0), news)
        for bound in (sixes.LOW, sixes.HIGH) if hold_mean else ():
            constants[:, bound : bound + OMEGA] = starts[:, 0, :OMEGA]
        return _egarch(seeds.windows, constants, starts)[0]

    def most_likely(*found: Array) -> Array:
        peaks = np.concatenate(found, axis=1)
        stable = peaks[..., sixes.ECHO] <= 1
        return highest(peaks, stable, np.where(stable, peaks[..., sixes.LOGLIK], -np.inf))[0]

    free, restricted = (
        search(least, seeds.starts(level * (1 - starts[:, 1]), starts))
        for least, starts in ((-FREE, EGARCH_STARTS), (0.0, RESTRICTED_STARTS))
    )
    best = most_likely(free, restricted)
    # The likelihood has a kink wherever a residual is zero, and a climb can stall on one. So it
    # starts again from nearby, and at last holds the mean, which leaves no kink in its way.
    for moves in NUDGES:
        nudges = np.column_stack([moves.real, moves.imag, np.zeros((len(moves), 4))])
        starts = best[:, None, : sixes.SIZE] + nudges / np.sqrt(windows.shape[1])
        best = most_likely(best[:, None], search(-FREE, starts))
    best = most_likely(best[:, None], search(-FREE, best[:, None, : sixes.SIZE], hold_mean=True))
    rise, fall = best[:, ARCH].copy(), best[:, SHAPE].copy()
    best[:, ARCH], best[:, SHAPE] = (rise + fall) / 2, (rise - fall) / 2
    rows = _rows("egarch", best)
    rows[np.minimum(rise, fall) == 0, STATUS] = Status.RESTRICTED
    least = FLOOR_SHARE * most_likely(restricted)[:, sixes.VARIANCE]
    low = rows[:, VARIANCE] < least
    rows[low, VARIANCE], rows[low, STATUS] = least[low], Status.FLOORED
    return seeds.of_all(rows, np.isfinite(rows[:, LOGLIK]))


Limits = tuple[Array | float, Array | float, float]
"""A parameter's low bound, high bound and cost in the budget."""


def _omega_limits(seeds: _Seeds) -> Limits:
    return garch.LEAST_OMEGA * seeds.variance, garch.MOST_OMEGA * seeds.variance, 0


def _constants(start: Array, *of_variance: Limits) -> Array:
    lows, highs, costs = zip(*[(-FREE, FREE, 0)] * OMEGA, *of_variance, strict=True)
    return np.hstack(np.broadcast_arrays(start, *lows, *highs, *costs))


def _rows(model: str, peaks: Array) -> Array:
    forecasts = np.insert(peaks[:, sixes.LOGLIK : sixes.ECHO], 3, Status.OK, axis=1)
    return rows_of(model, peaks[:, : sixes.SIZE], forecasts)
