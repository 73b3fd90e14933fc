"""arch's Gaussian AR(1)-GARCH(1,1) likelihood in plain NumPy, a row per window.

A window of W changes gives W - 1 terms, since its first change is only a regressor.
"""

import numpy as np

from uabt.core.arrays import Array

DECAY = 0.94
BACKCAST_TERMS = 75


def least_squares(windows: Array) -> tuple[Array, Array, Array]:
    """The AR(1) intercept, slope and residuals by ordinary least squares."""
    before, after = windows[:, :-1], windows[:, 1:]
    centre = before.mean(axis=1)
    centred = before - centre[:, None]
    spread = np.einsum("ij,ij->i", centred, centred)
    slope = np.einsum("ij,ij->i", centred, after) / np.where(spread > 0, spread, np.inf)
    level = after.mean(axis=1)
    return level - slope * centre, slope, after - level[:, None] - slope[:, None] * centred


def backcast(residuals: Array) -> Array:
    """The variance assumed just before a window: a decaying mean of its first OLS residuals."""
    return decaying_mean(residuals[:, :BACKCAST_TERMS] ** 2)


def decaying_mean(values: Array) -> Array:
    """Each row's mean under weights that fall by ``DECAY`` from its first value."""
    weights = DECAY ** np.arange(values.shape[1])
    mean: Array = (values * weights).sum(axis=1) / weights.sum()
    return mean


def filter_variances(windows: Array, parameters: Array) -> tuple[Array, Array]:
    """The W - 1 residuals, and their variances followed by the next day's."""
    const, ar, omega, arch, garch = parameters.T
    residuals = windows[:, 1:] - const[:, None] - ar[:, None] * windows[:, :-1]
    variances = np.empty_like(windows)
    variances[:, 0] = omega + (arch + garch) * backcast(least_squares(windows)[2])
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
