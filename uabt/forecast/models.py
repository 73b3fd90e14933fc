"""The built-in models: how each is fitted, and what it leaves as residuals."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from uabt.core.arrays import Array
from uabt.forecast.arch_engine import fit_with_arch
from uabt.forecast.fast.search import fit_fast
from uabt.forecast.fits import LOGLIK, STATUS, Fits
from uabt.forecast.guards import Engine
from uabt.forecast.likelihood import filter_variances
from uabt.forecast.regressions import error_correction_shocks, fit_error_correction, fit_moments


@dataclass(frozen=True)
class Model:
    """``residuals`` maps windows and their fits to shocks, of which the first ``lags`` are lost.

    An ``is_empirical`` forecast is its window itself. Every other is taken as Gaussian. A model
    that ``nests_constant`` has failed if it is less likely than an AR(1) with constant variance.
    """

    fit: Engine
    residuals: Callable[[Array, Fits], Array]
    lags: int = 1
    through_arch: bool = False
    nests_constant: bool = True
    is_empirical: bool = False


def fit_fast_then_arch(windows: Array) -> Array:
    """The kernel's fits. Where it did not settle, arch fits too, and the likelier fit stands."""
    fits, settled = fit_fast(windows)
    doubtful = np.flatnonzero(~settled)
    if len(doubtful):
        refits = fit_with_arch(windows[doubtful])
        likelier = refits[:, LOGLIK] > np.nan_to_num(fits[doubtful, LOGLIK], nan=-np.inf)
        fits[doubtful[likelier]] = refits[likelier, :STATUS]
    return fits


def _garch_shocks(windows: Array, fits: Fits) -> Array:
    residuals, variances = filter_variances(windows, fits.parameters)
    shocks: Array = residuals / np.sqrt(variances[:, :-1])
    return shocks


def _by_arch(name: str) -> Model:
    return Model(partial(fit_with_arch, model=name), lambda _, fits: fits.extras, through_arch=True)


GIVEN = Model(fit_moments, lambda windows, _: windows, lags=0, nests_constant=False)
"""Stands for forecasts made elsewhere, whose only known shocks are the window's own changes."""

KEEP_RESIDUALS = ("gjr", "egarch", "garch-t")
"""Their parameters do not fit the usual columns, so their fits carry the residuals along."""

GARCH_BY_ARCH = Model(fit_with_arch, _garch_shocks, through_arch=True)

MODELS = {
    "garch": Model(fit_fast_then_arch, _garch_shocks),
    **{name: _by_arch(name) for name in KEEP_RESIDUALS},
    "gaussian": GIVEN,
    "empirical": replace(GIVEN, is_empirical=True),
    "error-correction": Model(fit_error_correction, error_correction_shocks),
}
