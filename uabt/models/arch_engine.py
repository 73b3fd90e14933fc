"""Fits by the arch package: AR(1) with GARCH(1,1), and with its three relatives."""

import math
import threading
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from uabt.models.arch_import import import_arch
from uabt.models.fits import COLUMNS, Status
from uabt.models.relatives import SIX, rows_of
from uabt.numerics.arrays import Array

SPECIFICATIONS: dict[str, dict[str, Any]] = {
    "garch": {"vol": "garch"},
    "gjr": {"vol": "garch", "o": 1},
    "egarch": {"vol": "egarch", "o": 1},
    "garch-t": {"vol": "garch", "dist": "t"},
}

# The BLAS limit and the warning filters belong to the whole process, so threads take turns.
_PROCESS_STATE = threading.Lock()


def fit_with_arch(windows: Array, model: str = "garch") -> Array:
    """A row of ``COLUMNS`` for each window of unit variance.

    For any model but ``garch``, the six parameters and the standardised residuals follow.
    """
    # Importing arch loads the BLAS library that the limit must reach.
    import_arch()
    from arch import arch_model

    extras = 0 if model == "garch" else SIX.stop + windows.shape[1] - 1
    rows = np.full((len(windows), len(COLUMNS) + extras), np.nan)
    # The number of BLAS threads changes the optimiser's rounding, and with it the fit. Doubt
    # about a fit becomes the day's status, never a warning per window.
    with _PROCESS_STATE, threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        for row, window in zip(rows, windows, strict=True):
            try:
                row[:] = _fit(arch_model, window, model)[: len(row)]
            except (ValueError, ArithmeticError, np.linalg.LinAlgError):
                continue
    return rows


def _fit(arch_model: Callable[..., Any], window: Array, model: str) -> Array:
    specified = arch_model(window, mean="ar", lags=1, rescale=False, **SPECIFICATIONS[model])
    fit = specified.fit(disp="off", show_warning=False)
    const, ar = fit.params.iloc[:2]
    omega, arch, garch = (fit.params[name] for name in ("omega", "alpha[1]", "beta[1]"))
    asymmetry = fit.params.get("gamma[1]", 0.0)
    # fit.forecast() would recompute the backcast, and so stray from the fitted recursion.
    shock, last = fit.std_resid[-1], fit.conditional_volatility[-1] ** 2
    if model == "egarch":
        news = arch * (abs(shock) - math.sqrt(2 / math.pi)) + asymmetry * shock
        variance = math.exp(omega + news + garch * math.log(last))
    else:
        variance = omega + ((arch + asymmetry * (shock < 0)) * shock**2 + garch) * last
    forecast = [fit.loglikelihood, const + ar * window[-1], variance]
    status = Status.UNCONVERGED if fit.convergence_flag else Status.OK
    six = [const, ar, omega, arch, garch, fit.params.get("nu", asymmetry)]
    row = rows_of(model, np.array([six]), np.array([[*forecast, status]]))[0]
    return np.concatenate([row, fit.std_resid[1:]])
