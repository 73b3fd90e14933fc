"""Subsampling: each model is a few draws from the day's Gaussian forecast.

The standard draws ``Z`` are the same on every day. With ``u = aversion * position * sqrt(h)``
and ``s = m / sqrt(h)``, each day's problem is therefore ``max_u u * s - K(u)`` for one convex,
even ``K``. Its slope is tabulated once per measure, and a day costs a look-up.
"""

import functools
from collections.abc import Sequence

import numpy as np

from uabt.core.arrays import Array
from uabt.core.ensemble import Ensemble
from uabt.core.measures import OuterMeasure
from uabt.core.solver import marginal_utility
from uabt.runtime import Runtime
from uabt.uncertainty.draws import Stream, antithetic_normals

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
    ensemble = standard_models(models=models, size=size, seed=seed)
    slopes = runtime.map(
        "Subsample models",
        lambda exposure: marginal_utility(ensemble, measures, aversion=aversion, exposure=exposure),
        GRID.tolist(),
    )
    # K is convex and even; this only irons out rounding.
    return np.maximum.accumulate(np.maximum(-np.array(slopes).T, 0.0), axis=1)


def _invert(hurdles: Array, signal: Array) -> Array:
    exposure: Array = np.interp(signal, hurdles, GRID, left=0.0, right=np.inf)
    return exposure
