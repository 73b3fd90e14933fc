"""AR(1)-GARCH(1,1) fits by the arch package."""

import threading
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from uabt.core.arrays import Array
from uabt.forecast.fits import STATUS

# The BLAS limit and the warning filters belong to the whole process, so threads take turns.
_PROCESS_STATE = threading.Lock()


def fit_with_arch(windows: Array) -> Array:
    """A row of ``COLUMNS``, without the status, for each window of unit variance."""
    # Importing arch takes a second, and loads the BLAS library that the limit must reach.
    from arch import arch_model

    # The number of BLAS threads changes the optimiser's rounding, and with it the fit.
    with _PROCESS_STATE, threadpool_limits(1):
        rows = [_fit(arch_model, window) for window in windows]
    return np.array(rows).reshape(len(windows), STATUS)


def _fit(arch_model: Callable[..., Any], window: Array) -> list[float]:
    # Doubt about a fit becomes the day's status, never a warning per window.
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        try:
            model = arch_model(window, mean="ar", lags=1, vol="garch", rescale=False)
            fit = model.fit(disp="off", show_warning=False)
        except (ValueError, np.linalg.LinAlgError):
            return [np.nan] * STATUS
    const, ar, omega, arch, garch = fit.params
    # fit.forecast() would recompute the backcast, and so stray from the fitted recursion.
    residual, volatility = np.asarray(fit.resid)[-1], np.asarray(fit.conditional_volatility)[-1]
    variance = omega + arch * residual**2 + garch * volatility**2
    return [const, ar, omega, arch, garch, fit.loglikelihood, const + ar * window[-1], variance]
