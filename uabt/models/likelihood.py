"""arch's Gaussian AR(1)-GARCH(1,1) likelihood in plain NumPy, a row per window.

A window of W changes gives W - 1 terms, since its first change is only a regressor.
"""

from typing import NamedTuple

import numpy as np

from uabt.numerics.arrays import Array

DECAY = 0.94
BACKCAST_TERMS = 75


class LeastSquares(NamedTuple):
    """Each window's AR(1) by ordinary least squares, and its mean squared residual."""

    const: Array
    ar: Array
    variance: Array


def least_squares(windows: Array) -> LeastSquares:
    """From sums alone, since each pass over the windows costs a scan more than its arithmetic."""
    centre, terms = windows[:, :-1].mean(axis=1), windows.shape[1] - 1
    centred = windows - centre[:, None]
    before, after, first, last = centred[:, :-1], centred[:, 1:], centred[:, 0], centred[:, -1]
    spread, cross = np.vecdot(before, before), np.vecdot(before, after)
    ar, level = cross / np.where(spread > 0, spread, np.inf), (last - first) / terms
    variance = (spread + last**2 - first**2 - ar * cross) / terms - level**2
    return LeastSquares(centre + level - ar * centre, ar, variance)


def backcast(windows: Array, fit: LeastSquares | None = None) -> Array:
    """The variance assumed just before a window: a decaying mean of its first OLS residuals."""
    (const, ar, _), early = fit or least_squares(windows), windows[:, : BACKCAST_TERMS + 1]
    return decaying_variance(early[:, 1:] - (const[:, None] + ar[:, None] * early[:, :-1]))


def decaying_variance(values: Array) -> Array:
    """Each row's mean square under weights that fall by ``DECAY`` from its first value."""
    weights = DECAY ** np.arange(values.shape[1])
    mean: Array = np.vecdot(values * values, weights / weights.sum())
    return mean


def filter_variances(windows: Array, parameters: Array) -> tuple[Array, Array]:
    """The W - 1 residuals, and their variances followed by the next day's."""
    const, ar, omega, arch, garch = parameters.T
    residuals = windows[:, 1:] - const[:, None] - ar[:, None] * windows[:, :-1]
    variances = np.empty_like(windows)
    variances[:, 0] = omega + (arch + garch) * backcast(windows)
    for t in range(residuals.shape[1]):
        variances[:, t + 1] = omega + arch * residuals[:, t] ** 2 + garch * variances[:, t]
    return residuals, variances


def log_likelihood(windows: Array, parameters: Array) -> Array:
    """The log-likelihood of each window under its own row of ``parameters``."""
    residuals, variances = filter_variances(windows, parameters)
    return gaussian_log_likelihood(residuals, variances[:, :-1])


def gaussian_log_likelihood(residuals: Array, variances: Array) -> Array:
    total: Array = (np.log(2 * np.pi * variances) + residuals**2 / variances).sum(axis=1)
    return -total / 2
