"""The scaling and the guards that surround every fit, whichever engine makes it."""

from collections.abc import Callable

import numpy as np

from uabt.models.fits import AR, COLUMNS, CONST, LOGLIK, MEAN, OMEGA, STATUS, VARIANCE, Status
from uabt.models.likelihood import decaying_variance, gaussian_log_likelihood, least_squares
from uabt.numerics.arrays import Array, Mask, rows_where

Engine = Callable[[Array], Array]
"""Maps windows of unit variance to rows of ``COLUMNS``, which may stop before the status.

Any extras follow the status.
"""

VARIANCE_FLOOR = 0.05
"""The least forecast variance, as a share of the window's.

There is no ceiling: after a crash, a variance 50 times the window's is the right forecast.
"""

STALE_DAYS = 10
"""This many zero changes at a window's end mean that the prices are not live."""


def guarded_fit(windows: Array, engine: Engine, *, nests_constant: bool = True) -> Array:
    """A row of ``COLUMNS`` for each window in its own units, and then the engine's extras."""
    # arch's fits follow the last bit of this scale, so a quicker formula would change them.
    deviation = windows.std(axis=1)
    moving = deviation > 1e-10 * np.abs(windows[:, 0])
    scale = deviation[moving]
    # Optimisers stall on their starting values when the data is far from unit scale.
    rows = _fit_unit_windows(rows_where(moving, windows) / scale[:, None], engine, nests_constant)
    rows[:, [CONST, MEAN]] *= scale[:, None]
    rows[:, [OMEGA, VARIANCE]] *= scale[:, None] ** 2
    rows[:, LOGLIK] -= (windows.shape[1] - 1) * np.log(scale)
    table = np.zeros((len(windows), rows.shape[1]))
    table[:, LOGLIK], table[:, STATUS] = np.nan, Status.NO_VARIANCE
    table[moving] = rows
    return table


def _fit_unit_windows(windows: Array, engine: Engine, nests_constant: bool) -> Array:
    stale: Mask = ~np.asarray(windows[:, -STALE_DAYS:].any(axis=1))
    fitted = engine(rows_where(~stale, windows))
    if fitted.shape[1] == STATUS:
        fitted = np.insert(fitted, STATUS, Status.OK, axis=1)
    rows = np.full((len(windows), fitted.shape[1]), np.nan)
    rows[~stale] = fitted
    rows[(rows[:, VARIANCE] < VARIANCE_FLOOR) & (rows[:, STATUS] == Status.OK), STATUS] = (
        Status.FLOORED
    )
    rows[:, VARIANCE] = np.maximum(rows[:, VARIANCE], VARIANCE_FLOOR)
    credible = np.isfinite(rows[:, LOGLIK:]).all(axis=1) & (np.abs(rows[:, AR]) < 1)
    if nests_constant:
        credible &= rows[:, LOGLIK] >= _constant_variance_loglik(windows) - 1
    if not credible.all():
        rows[~credible, : len(COLUMNS)] = _fallback(windows[~credible])
    rows[stale, STATUS] = Status.STALE
    return rows


def _constant_variance_loglik(windows: Array) -> Array:
    terms, variance = windows.shape[1] - 1, np.maximum(least_squares(windows).variance, 1e-300)
    loglik: Array = -terms / 2 * (np.log(2 * np.pi * variance) + 1)
    return loglik


def _fallback(windows: Array) -> Array:
    """A zero mean, with the larger of the window's variance and its recent variance."""
    rows = np.zeros((len(windows), len(COLUMNS)))
    variance = np.maximum(1.0, decaying_variance(windows[:, ::-1]))
    rows[:, OMEGA] = rows[:, VARIANCE] = variance
    rows[:, LOGLIK] = gaussian_log_likelihood(windows[:, 1:], variance[:, None])
    rows[:, STATUS] = Status.FALLBACK
    return rows
