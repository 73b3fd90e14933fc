"""True estimation uncertainty: the fits that other windows from the fitted model would give."""

import math

import numpy as np

from uabt.models.distributions.bootstrap import standardised
from uabt.models.distributions.draws import Stream, balanced_picks
from uabt.models.distributions.recursion import garch_models
from uabt.models.fast.fit import fit_garch
from uabt.models.fits import AR, CONST, OMEGA, PARAMETERS
from uabt.models.likelihood import filter_variances
from uabt.numerics.arrays import Array, Integers
from uabt.numerics.jit import kernel
from uabt.sizing.ensemble import Ensemble


def refit_models(windows: Array, parameters: Array, *, models: int, seed: int) -> Ensemble:
    """Simulate windows from each day's fit, refit each, and forecast from the real window."""
    residuals, variances = filter_variances(windows, parameters)
    shocks = standardised(residuals / np.sqrt(variances[:, :-1]))
    terms = shocks.shape[1]
    picks = balanced_picks(models, terms, terms, seed=seed, stream=Stream.REFIT)
    simulated = np.empty((models, windows.shape[1]))
    refits = np.empty((len(windows), models, len(PARAMETERS)))
    for day, fitted in enumerate(parameters):
        _simulate(fitted.copy(), windows[day, 0], variances[day, 0], shocks[day], picks, simulated)
        refits[day] = _refit(simulated, fitted)
    return garch_models(windows, refits.transpose(2, 0, 1), rescale=False)


def _refit(simulated: Array, fitted: Array) -> Array:
    """The parameters of each window. A refit that is explosive or NaN keeps the day's own."""
    scale = np.maximum(simulated.std(axis=1), 1e-150)
    refits = fit_garch(simulated / scale[:, None])[0][:, : len(PARAMETERS)]
    refits[:, CONST] *= scale
    refits[:, OMEGA] *= scale**2
    return np.where(np.abs(refits[:, [AR]]) < 1, refits, fitted)


@kernel
def _simulate(
    parameters: Array,
    first: float,
    first_variance: float,
    shocks: Array,
    picks: Integers,
    out: Array,
) -> None:
    """Each path starts where the real window does, and takes its row of ``picks`` as shocks."""
    const, ar, omega, arch, garch = parameters
    for path in range(len(picks)):
        change, variance = first, first_variance
        out[path, 0] = change
        for t in range(picks.shape[1]):
            shock = shocks[picks[path, t]]
            change = const + ar * change + math.sqrt(variance) * shock
            variance = omega + (arch * shock * shock + garch) * variance
            out[path, t + 1] = change
