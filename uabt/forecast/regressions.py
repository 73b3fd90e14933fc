"""Models with a constant variance, whose fits have closed forms."""

import numpy as np

from uabt.core.arrays import Array
from uabt.forecast.fits import AR, CONST, LOGLIK, MEAN, STATUS, VARIANCE
from uabt.forecast.likelihood import gaussian_log_likelihood


def fit_moments(windows: Array) -> Array:
    """Independent changes, with the window's mean and variance."""
    mean = windows.mean(axis=1)
    return _rows(mean, np.zeros_like(mean), mean, windows - mean[:, None], windows.shape[1] - 1)


def fit_error_correction(windows: Array) -> Array:
    """Each change regressed on the one before it and on the spread's level."""
    return _rows(*_regress_on_level(windows), windows.shape[1] - 1)


def error_correction_residuals(windows: Array) -> Array:
    return _regress_on_level(windows)[3]


def _regress_on_level(windows: Array) -> tuple[Array, Array, Array, Array]:
    """The intercept, the AR coefficient, the next mean and the residuals.

    The level counts from the window's start. The intercept absorbs what came before.
    """
    regressors = np.stack([windows, np.cumsum(windows, axis=1)], axis=1)
    centre, target = regressors[..., :-1].mean(axis=2), windows[:, 1:]
    centred = regressors - centre[..., None]
    past = centred[..., :-1]
    inverse = np.linalg.pinv(np.einsum("dit,djt->dij", past, past), hermitian=True)
    slopes = np.einsum("dij,dj->di", inverse, np.einsum("dit,dt->di", past, target))
    level = target.mean(axis=1)
    fitted = level[:, None] + np.einsum("di,dit->dt", slopes, centred)
    intercept = level - (slopes * centre).sum(axis=1)
    return intercept, slopes[:, 0], fitted[:, -1], target - fitted[:, :-1]


def _rows(const: Array, ar: Array, mean: Array, residuals: Array, terms: int) -> Array:
    """The likelihood covers the last ``terms`` changes, the same for every model."""
    rows = np.full((len(mean), STATUS), np.nan)
    variance = np.maximum((residuals**2).mean(axis=1), 1e-300)
    rows[:, CONST], rows[:, AR], rows[:, MEAN], rows[:, VARIANCE] = const, ar, mean, variance
    rows[:, LOGLIK] = gaussian_log_likelihood(residuals[:, -terms:], variance[:, None])
    return rows
