"""The built-in models: how each is fitted, and what it leaves as residuals."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from uabt.models import relatives
from uabt.models.arch_engine import fit_with_arch
from uabt.models.fast.fit import fit_egarch, fit_garch, fit_gjr, fit_student
from uabt.models.fits import LOGLIK, Fits
from uabt.models.guards import Engine
from uabt.models.likelihood import filter_variances
from uabt.models.regressions import error_correction_shocks, fit_error_correction, fit_moments
from uabt.numerics.arrays import Array, Mask


@dataclass(frozen=True)
class Model:
    """``residuals`` maps windows and their fits to shocks, of which the first ``lags`` are lost.

    An ``is_empirical`` forecast is its window itself. Every other is taken as Gaussian. A model
    that ``nests_constant`` has failed if it is less likely than an AR(1) with constant variance.
    A fast fit is ``audited_as`` one of arch's models.
    """

    fit: Engine
    residuals: Callable[[Array, Fits], Array]
    lags: int = 1
    through_arch: bool = False
    nests_constant: bool = True
    is_empirical: bool = False
    audited_as: str | None = None


def fit_fast_then_arch(
    windows: Array, fit: Callable[[Array], tuple[Array, Mask]] = fit_garch, model: str = "garch"
) -> Array:
    """The kernel's fits. Where it did not settle, arch fits too, and the likelier fit stands."""
    fits, settled = fit(windows)
    doubtful = np.flatnonzero(~settled)
    if len(doubtful):
        refits = fit_with_arch(windows[doubtful], model)
        likelier = refits[:, LOGLIK] > np.nan_to_num(fits[doubtful, LOGLIK], nan=-np.inf)
        fits[doubtful[likelier]] = refits[likelier, : fits.shape[1]]
    return fits


def _fit_stable_egarch(windows: Array) -> Array:
    """arch is no help where this finds nothing, since it would take an unstable fit."""
    return fit_egarch(windows)[0]


def _garch_shocks(windows: Array, fits: Fits) -> Array:
    residuals, variances = filter_variances(windows, fits.parameters)
    shocks: Array = residuals / np.sqrt(variances[:, :-1])
    return shocks


def _relative(name: str, fit: Engine) -> Model:
    return Model(fit, partial(relatives.shocks, name), audited_as=name)


def _archs_shocks(_: Array, fits: Fits) -> Array:
    """An unstable EGARCH gives other shocks each time that rounding differs, so arch's are kept."""
    return fits.extras[:, relatives.SIX.stop :]


GIVEN = Model(fit_moments, lambda windows, _: windows, lags=0, nests_constant=False)
"""Stands for forecasts made elsewhere, whose only known shocks are the window's own changes."""

MODELS = {
    "garch": Model(fit_fast_then_arch, _garch_shocks, audited_as="garch"),
    "gjr": _relative("gjr", partial(fit_fast_then_arch, fit=fit_gjr, model="gjr")),
    "egarch": _relative("egarch", _fit_stable_egarch),
    "garch-t": _relative("garch-t", partial(fit_fast_then_arch, fit=fit_student, model="garch-t")),
    "gaussian": GIVEN,
    "empirical": replace(GIVEN, is_empirical=True),
    "error-correction": Model(fit_error_correction, error_correction_shocks),
}
BY_ARCH = {
    "garch": Model(fit_with_arch, _garch_shocks, through_arch=True),
    **{
        name: Model(partial(fit_with_arch, model=name), _archs_shocks, through_arch=True)
        for name in relatives.RELATIVES
    },
}


def model_of(name: str, engine: str) -> Model:
    return BY_ARCH[name] if engine == "arch" and name in BY_ARCH else MODELS[name]
