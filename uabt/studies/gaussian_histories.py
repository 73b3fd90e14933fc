"""Model distributions for many simulated Gaussian histories, to set beside the closed forms."""

import numpy as np
from scipy.special import ndtri

from uabt.numerics.arrays import Array
from uabt.sizing.ensemble import Ensemble

METHODS = ("subsample", "bootstrap")


def histories(signal: float, trials: Array, window: int, rng: np.random.Generator) -> Array:
    """A history of unit-variance changes for each of ``trials``, which are quantiles of its mean.

    A Gaussian sample's mean is independent of its residuals, so it can be stratified exactly.
    """
    residuals = rng.standard_normal((len(trials), window))
    means = signal + ndtri(trials) / np.sqrt(window)
    changes: Array = residuals - residuals.mean(axis=1, keepdims=True) + means[:, None]
    return changes


def resampled(
    changes: Array, method: str, *, known: bool, models: int, rng: np.random.Generator
) -> Ensemble:
    """Each model is a Gaussian fitted to as many draws as a history has.

    With the variance ``known`` it is one, and only the mean is fitted.
    """
    window = changes.shape[1]
    centre = changes.mean(axis=1, keepdims=True)
    if method == "bootstrap":
        weights = rng.multinomial(window, np.full(window, 1 / window), models).T / window
        shift, square = (np.einsum("tn,nm->tm", (changes - centre) ** k, weights) for k in (1, 2))
        variance = (square - shift**2) * window / (window - 1)
    else:
        half = rng.standard_normal(((models + 1) // 2, window))
        draws = np.concatenate([half, -half])
        scale = np.ones_like(centre) if known else changes.std(axis=1, ddof=1, keepdims=True)
        shift, variance = scale * draws.mean(axis=1), scale**2 * draws.var(axis=1, ddof=1)
    # A resample of a very short history can repeat one value throughout.
    variance = np.ones_like(shift) if known else np.maximum(variance, 1e-6)
    return Ensemble.of_gaussians(
        np.ascontiguousarray(centre + shift), np.ascontiguousarray(variance)
    )
