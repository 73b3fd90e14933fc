"""GJR, EGARCH and GARCH-t in plain NumPy, a row per window. It shares nothing with the kernels.

Their six parameters are arch's: GARCH's five, and then the asymmetry or the degrees of freedom.
A fit's first extras are those six, for its window scaled to unit variance.
"""

import math

import numpy as np

from uabt.models.fits import ARCH, GARCH, OMEGA, PARAMETERS, Fits
from uabt.models.likelihood import backcast, gaussian_log_likelihood
from uabt.numerics.arrays import Array, Mask

RELATIVES = ("gjr", "egarch", "garch-t")
SHAPE = len(PARAMETERS)
SIX = slice(SHAPE + 1)


def rows_of(model: str, parameters: Array, forecasts: Array) -> Array:
    """Rows of ``COLUMNS`` and the extras. ``forecasts`` runs from the likelihood to the status."""
    rows = np.hstack([parameters[:, :SHAPE], forecasts, parameters])
    if model == "egarch":
        # Its coefficients act on the logarithm, and would mislead in GARCH's columns.
        rows[:, OMEGA:SHAPE] = np.nan
    return rows


def shocks(model: str, windows: Array, fits: Fits) -> Array:
    """Each window's W - 1 standardised residuals."""
    residuals, variances = _filter(model, _unit(windows), fits.extras[:, SIX])
    standardised: Array = residuals / np.sqrt(variances)
    return standardised


def log_likelihood(model: str, windows: Array, fits: Fits) -> Array:
    """The log-likelihood of each window, in its own units, under its fit's parameters."""
    residuals, variances = _filter(model, _unit(windows), fits.extras[:, SIX])
    scale = windows.std(axis=1, keepdims=True)
    if model != "garch-t":
        return gaussian_log_likelihood(residuals * scale, variances * scale**2)
    nu = fits.extras[:, [SHAPE]]
    peak = np.vectorize(lambda x: math.lgamma((x + 1) / 2) - math.lgamma(x / 2), "d")(nu)
    width = (nu - 2) * variances
    terms = peak - np.log(np.pi * width * scale**2) / 2
    total: Array = (terms - (nu + 1) / 2 * np.log1p(residuals**2 / width)).sum(axis=1)
    return total


def is_stable(windows: Array, fits: Fits) -> Mask:
    """Whether a change in EGARCH's first log variance has shrunk by the window's end."""
    z, six = shocks("egarch", windows, fits), fits.extras[:, :, None]
    carry = six[:, GARCH] - (six[:, ARCH] * np.abs(z) + six[:, SHAPE] * z) / 2
    with np.errstate(divide="ignore"):
        stable: Mask = np.log(np.abs(carry)).sum(axis=1) <= 0
    return stable


def _unit(windows: Array) -> Array:
    scale = windows.std(axis=1, keepdims=True)
    return windows / np.where(scale > 0, scale, 1.0)


def _filter(model: str, windows: Array, parameters: Array) -> tuple[Array, Array]:
    """The W - 1 residuals and their variances."""
    const, ar, omega, arch, garch, shape = parameters.T
    residuals = windows[:, 1:] - const[:, None] - ar[:, None] * windows[:, :-1]
    start, variances = backcast(windows), np.empty_like(residuals)
    if model == "egarch":
        level = omega + garch * np.log(np.maximum(start, 1e-300))
        for t, residual in enumerate(residuals.T):
            # An unstable recursion can leave the range of a float.
            variances[:, t] = np.exp(level := np.clip(level, -100, 100))
            z = residual / np.sqrt(variances[:, t])
            level = omega + arch * (np.abs(z) - math.sqrt(2 / math.pi)) + shape * z + garch * level
        return residuals, variances
    asymmetry = shape if model == "gjr" else 0.0
    variance = omega + (arch + asymmetry / 2 + garch) * start
    for t, residual in enumerate(residuals.T):
        variances[:, t] = variance
        variance = omega + (arch + asymmetry * (residual < 0)) * residual**2 + garch * variance
    return residuals, variances
