"""The scaling and the guards that surround every fit, whichever engine makes it."""

from collections.abc import Callable

import numpy as np

from uabt.core.arrays import Array, Mask
from uabt.forecast.fits import (
    AR,
    COLUMNS,
    CONST,
    LOGLIK,
    MEAN,
    OMEGA,
    STATUS,
    VARIANCE,
    Status,
)
from uabt.forecast.likelihood import decaying_mean, gaussian_log_likelihood, least_squares

Engine = Callable[[Array], Array]
"""Maps windows of unit variance to rows of ``COLUMNS`` without the status."""

VARIANCE_FLOOR = 0.05
"""The least forecast variance, as a share of the window's.

There is no ceiling: after a crash, a variance 50 times the window's is the right forecast.
"""

STALE_DAYS = 10
"""This many zero changes at a window's end mean that the prices are not live."""


def guarded_fit(windows: Array, engine: Engine) -> Array:
    """A row of ``COLUMNS`` for each window, in the window's own units."""
    table = np.zeros((len(windows), len(COLUMNS)))
    table[:, LOGLIK], table[:, STATUS] = np.nan, Status.NO_VARIANCE
    deviation = windows.std(axis=1)
    moving = deviation > 1e-10 * np.abs(windows[:, 0])
    scale = deviation[moving]
    # Optimisers stall on their starting values when the data is far from unit scale.
    rows = _fit_unit_windows(windows[moving] / scale[:, None], engine)
    rows[:, [CONST, MEAN]] *= scale[:, None]
    rows[:, [OMEGA, VARIANCE]] *= scale[:, None] ** 2
    rows[:, LOGLIK] -= (windows.shape[1] - 1) * np.log(scale)
    table[moving] = rows
    return table


def _fit_unit_windows(windows: Array, engine: Engine) -> Array:
    rows = np.full((len(windows), len(COLUMNS)), np.nan)
    stale = ~windows[:, -STALE_DAYS:].any(axis=1)
    rows[~stale, :STATUS] = engine(windows[~stale])
    rows[:, STATUS] = np.where(rows[:, VARIANCE] < VARIANCE_FLOOR, Status.FLOORED, Status.OK)
    failed = ~_credible(windows, rows)
    rows[:, VARIANCE] = np.maximum(rows[:, VARIANCE], VARIANCE_FLOOR)
    rows[failed] = _fallback(windows[failed])
    rows[stale, STATUS] = Status.STALE
    return rows


def _credible(windows: Array, rows: Array) -> Mask:
    """Whether each fit is finite, stationary, and about as likely as a constant variance."""
    residuals = least_squares(windows)[2]
    terms = residuals.shape[1]
    variance = np.maximum(np.einsum("ij,ij->i", residuals, residuals) / terms, 1e-300)
    constant = -terms / 2 * (np.log(2 * np.pi * variance) + 1)
    finite = np.isfinite(rows).all(axis=1)
    credible: Mask = finite & (np.abs(rows[:, AR]) < 1) & (rows[:, LOGLIK] >= constant - 1)
    return credible


def _fallback(windows: Array) -> Array:
    """A zero mean, with the larger of the window's variance and its recent variance."""
    rows = np.zeros((len(windows), len(COLUMNS)))
    variance = np.maximum(1.0, decaying_mean(windows[:, ::-1] ** 2))
    rows[:, OMEGA] = rows[:, VARIANCE] = variance
    rows[:, LOGLIK] = gaussian_log_likelihood(windows[:, 1:], variance[:, None])
    rows[:, STATUS] = Status.FALLBACK
    return rows
