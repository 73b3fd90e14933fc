"""Subsamples of the window's own residuals, so that its skew and its fat tails count."""

import numpy as np

from uabt.numerics.arrays import Array, Integers
from uabt.sizing.ensemble import Ensemble


def standardised(residuals: Array) -> Array:
    """Each row centred and scaled to a variance of one."""
    centred = residuals - residuals.mean(axis=1, keepdims=True)
    deviation = centred.std(axis=1, keepdims=True)
    scaled: Array = centred / np.where(deviation > 0, deviation, np.inf)
    return scaled


def bootstrap_models(mean: Array, variance: Array, residuals: Array, members: Integers) -> Ensemble:
    """Each model takes its row of ``members`` from the day's forecast with those residuals."""
    scenarios = mean[:, None] + np.sqrt(variance)[:, None] * standardised(residuals)
    return Ensemble.of_scenarios(scenarios, members)
