"""A fresh fit for every day, from that day's window alone."""

from functools import partial
from importlib.metadata import version

import numpy as np

from uabt import __version__
from uabt.core.arrays import Array
from uabt.core.windows import Windows
from uabt.forecast import cache
from uabt.forecast.engines import ENGINES
from uabt.forecast.fits import COLUMNS, Fits
from uabt.forecast.guards import Engine, guarded_fit
from uabt.runtime import Runtime

ARCH_BLOCK_DAYS = 100
"""About a second of work, which repays sending it to another process."""


def rolling_fits(windows: Windows, *, engine: str, runtime: Runtime) -> Fits:
    """Fit every window, or recall the fits of an earlier run on the same windows."""
    if not runtime.cache:
        return _fit_all(windows, engine, runtime)
    key = f"{windows.fingerprint()} {engine} uabt {__version__} arch {version('arch')}"
    kept = cache.recall(key)
    if kept is not None:
        return Fits(kept.reshape(len(windows), len(COLUMNS)))
    fits = _fit_all(windows, engine, runtime)
    cache.keep(key, fits.table)
    return fits


def _fit_all(windows: Windows, engine: str, runtime: Runtime) -> Fits:
    work = partial(_fit_block, windows, ENGINES[engine])
    if engine == "fast":
        tables = runtime.map("Fitting", work, windows.blocks())
    else:
        tables = runtime.map("Fitting", work, windows.blocks(ARCH_BLOCK_DAYS), processes=True)
    return Fits(np.concatenate(tables))


def _fit_block(windows: Windows, engine: Engine, days: slice) -> Array:
    return guarded_fit(windows.take(days), engine)
