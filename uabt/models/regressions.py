"""Models whose mean has a closed form."""

import numpy as np

from uabt.models.fast.fit import fit_garch
from uabt.models.fits import AR, CONST, LOGLIK, MEAN, OMEGA, STATUS, VARIANCE, Fits
from uabt.models.likelihood import filter_variances, gaussian_log_likelihood
from uabt.numerics.arrays import Array


def fit_moments(windows: Array) -> Array:
    """Independent changes, with the window's mean and variance."""
    rows = np.full((len(windows), STATUS), np.nan)
    mean, variance = windows.mean(axis=1), windows.var(axis=1)
    rows[:, CONST], rows[:, AR], rows[:, MEAN], rows[:, VARIANCE] = mean, 0.0, mean, variance
    # Leaving out the first change, as every AR model must, keeps likelihoods comparable.
    rows[:, LOGLIK] = gaussian_log_likelihood(windows[:, 1:] - mean[:, None], variance[:, None])
    return rows


def fit_error_correction(windows: Array) -> Array:
    """Each change regressed on the one before it and on the level, with GARCH errors.

    A constant variance would not do: after a crash the mean is huge, and so would the stake be.
    """
    const, ar, mean, errors = _regress_on_level(windows)
    rows = fit_garch(errors)[0]
    variances = _error_variances(errors, rows)
    rows[:, CONST], rows[:, AR], rows[:, MEAN], rows[:, VARIANCE] = (
        const,
        ar,
        mean,
        variances[:, -1],
    )
    rows[:, LOGLIK] = gaussian_log_likelihood(errors[:, 1:], variances[:, :-1])
    return rows


def error_correction_shocks(windows: Array, fits: Fits) -> Array:
    errors = _regress_on_level(windows)[3]
    shocks: Array = errors[:, 1:] / np.sqrt(_error_variances(errors, fits.table)[:, :-1])
    return shocks


def _error_variances(errors: Array, rows: Array) -> Array:
    without_mean = np.column_stack([np.zeros((len(rows), OMEGA)), rows[:, OMEGA:LOGLIK]])
    return filter_variances(errors, without_mean)[1]


def _regress_on_level(windows: Array) -> tuple[Array, Array, Array, Array]:
    """The intercept, the AR coefficient, the next mean, and the errors, of which the first is 0.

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
    errors = np.pad(target - fitted[:, :-1], ((0, 0), (1, 0)))
    return level - (slopes * centre).sum(axis=1), slopes[:, 0], fitted[:, -1], errors
