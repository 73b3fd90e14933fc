"""The two ways to fit AR(1)-GARCH(1,1)."""

import numpy as np

from uabt.core.arrays import Array
from uabt.forecast.arch_engine import fit_with_arch
from uabt.forecast.fast.search import fit_fast
from uabt.forecast.fits import LOGLIK
from uabt.forecast.guards import Engine


def fit_fast_then_arch(windows: Array) -> Array:
    """The kernel's fits. Where it did not settle, arch fits too, and the likelier fit stands."""
    fits, settled = fit_fast(windows)
    doubtful = np.flatnonzero(~settled)
    if len(doubtful):
        refits = fit_with_arch(windows[doubtful])
        likelier = refits[:, LOGLIK] > np.nan_to_num(fits[doubtful, LOGLIK], nan=-np.inf)
        fits[doubtful[likelier]] = refits[likelier]
    return fits


ENGINES: dict[str, Engine] = {"fast": fit_fast_then_arch, "arch": fit_with_arch}
