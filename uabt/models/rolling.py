"""A fresh fit for every day, from that day's window alone."""

from functools import partial

import numpy as np

from uabt.data.windows import Windows
from uabt.models import fit_cache
from uabt.models.built_in import Model, model_of
from uabt.models.fits import Fits
from uabt.models.guards import guarded_fit
from uabt.numerics.arrays import Array
from uabt.runtime import Runtime

ARCH_BLOCK_DAYS = 100
"""About a second of work, which repays sending it to another process."""


def rolling_fits(windows: Windows, *, model: str = "garch", engine: str, runtime: Runtime) -> Fits:
    """Fit every window, or recall the fits of an earlier run on the same windows."""
    chosen = model_of(model, engine)
    if not runtime.cache:
        return _fit_all(windows, chosen, runtime)
    key = f"{windows.fingerprint()} {model} {chosen.through_arch} {fit_cache.machinery()}"
    kept = fit_cache.recall(key)
    if kept is not None:
        return Fits(kept.reshape(len(windows), -1))
    fits = _fit_all(windows, chosen, runtime)
    fit_cache.keep(key, fits.table)
    return fits


def _fit_all(windows: Windows, model: Model, runtime: Runtime) -> Fits:
    days = windows.blocks(ARCH_BLOCK_DAYS) if model.through_arch else windows.blocks()
    work = partial(_fit_block, windows, model)
    return Fits(np.concatenate(runtime.map("Fitting", work, days, processes=model.through_arch)))


def _fit_block(windows: Windows, model: Model, days: slice) -> Array:
    return guarded_fit(windows.take(days), model.fit, nests_constant=model.nests_constant)
