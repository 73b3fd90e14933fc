"""Subsampling: each model is a few draws from the day's Gaussian forecast.

The standard draws ``Z`` are the same on every day. With ``u = aversion * position * sqrt(h)``
and ``s = m / sqrt(h)``, each day's problem is therefore ``max_u u * s - K(u)`` for one convex,
even ``K``. Its slope is tabulated once per measure, and a day costs a look-up.
"""

import functools
from collections.abc import Sequence

import numpy as np

from uabt.models.distributions.draws import Stream, antithetic_normals
from uabt.numerics.arrays import Array
from uabt.numerics.exponential import exp
from uabt.numerics.jit import kernel
from uabt.numerics.lanes import WIDTH, fill, load, store
from uabt.runtime import Runtime
from uabt.sizing.ensemble import Ensemble
from uabt.sizing.measures import CVaR, OuterMeasure

CAP = 2.0
"""The most that a scenario strategy holds, in plug-in positions.

A small sample can hold no losing scenario, and its optimum is then unbounded.
"""

# The grid is fixed, since one fitted to the data would let later days move earlier positions.
GRID = np.concatenate([[0.0], np.geomspace(1e-5, 1e-2, 10)[:-1], np.geomspace(1e-2, 32.0, 48)])


def standard_models(*, models: int, size: int, seed: int) -> Ensemble:
    """The subsamples of a standard normal, as an ensemble of one day."""
    draws = antithetic_normals(models, size, seed=seed, stream=Stream.SUBSAMPLE)
    return Ensemble.of_scenarios(draws.reshape(1, -1), np.arange(draws.size).reshape(draws.shape))


def subsample_positions(
    mean: Array,
    variance: Array,
    measures: Sequence[OuterMeasure],
    *,
    aversion: float,
    models: int,
    size: int,
    seed: int,
    runtime: Runtime,
) -> Array:
    """The best positions on the sampled models, of shape ``[days, measures]``."""
    deviation = np.sqrt(np.where(variance > 0, variance, np.inf))
    signal = np.abs(mean) / deviation
    hurdles = _hurdles(tuple(measures), aversion, models, size, seed, runtime)
    exposures = np.column_stack([_invert(hurdle, signal) for hurdle in hurdles])
    per_unit = np.sign(mean) / (aversion * deviation)
    positions: Array = np.minimum(exposures, CAP * signal[:, None]) * per_unit[:, None]
    return positions


@functools.lru_cache(maxsize=16)
def _hurdles(
    measures: tuple[OuterMeasure, ...],
    aversion: float,
    models: int,
    size: int,
    seed: int,
    runtime: Runtime,
) -> Array:
    """``K'`` on the grid, a row per measure: the signal at which each exposure is the best."""
    draws = antithetic_normals(models, size, seed=seed, stream=Stream.SUBSAMPLE)
    # Models go eight to a group, the last of which is filled up with zeros.
    padded = np.pad(draws, ((0, -len(draws) % WIDTH), (0, 0)))
    groups = padded.reshape(-1, WIDTH, size).transpose(0, 2, 1).copy()

    def slopes_at(exposure: float) -> list[float]:
        sums = np.empty((2, len(groups), WIDTH))
        _tilt(groups, exposure, sums[0], sums[1])
        total, first = sums.reshape(2, -1)[:, : len(draws)]
        return _outer_slopes(-np.log(total), first / total, measures, aversion)

    slopes = runtime.map("Subsample models", slopes_at, GRID.tolist())
    # K is convex and even; this only irons out rounding.
    return np.maximum.accumulate(np.maximum(-np.array(slopes).T, 0.0), axis=1)


@kernel
def _tilt(groups: Array, exposure: float, totals: Array, firsts: Array) -> None:
    """Each model's sums of ``exp(-exposure * z)``, and of that times ``z``."""
    for group in range(len(groups)):
        draws, total, first = groups[group], fill(0.0), fill(0.0)
        for member in range(len(draws)):
            draw = load(draws, member)
            tilt = exp(-exposure * draw)
            total, first = total + tilt, first + tilt * draw
        store(totals, group, total)
        store(firsts, group, first)


def _outer_slopes(
    values: Array, slopes: Array, measures: Sequence[OuterMeasure], aversion: float
) -> list[float]:
    """Each measure's slope, from the models' utilities, up to a constant, and their slopes."""
    # At zero all models tie, and the worst just beyond it are those that rise the least.
    worst_first = slopes[np.argsort(values if np.ptp(values) else slopes)]
    counts, totals = np.arange(len(values) + 1), np.concatenate([[0], np.cumsum(worst_first)])

    def slope_of(measure: OuterMeasure) -> float:
        if isinstance(measure, CVaR):
            mass = max(measure.alpha * len(values), 1.0)
            return float(np.interp(mass, counts, totals) / mass)
        weights = np.exp(measure.aversion / aversion * (values.min() - values))
        return float((weights * slopes).sum() / weights.sum())

    return list(map(slope_of, measures))


def _invert(hurdles: Array, signal: Array) -> Array:
    exposure: Array = np.interp(signal, hurdles, GRID, left=0.0, right=np.inf)
    return exposure
