"""Forecasts from one window under many sets of GARCH parameters."""

import numpy as np

from uabt.models.fits import AR, ARCH, CONST, GARCH, OMEGA
from uabt.models.guards import VARIANCE_FLOOR
from uabt.models.likelihood import backcast
from uabt.numerics.arrays import Array
from uabt.numerics.jit import kernel
from uabt.numerics.lanes import WIDTH, fill, load, store
from uabt.sizing.ensemble import Ensemble


def garch_models(windows: Array, parameters: Array, *, rescale: bool) -> Ensemble:
    """A Gaussian model for each of the ``[5, days, models]`` parameters, run over its day's window.

    With ``rescale`` each variance is multiplied by its window's mean of ``e**2 / h``.
    """
    count, days, models = parameters.shape
    # Models go eight to a group, the last of which is filled up with repeats.
    if spare := -models % WIDTH:
        parameters = np.pad(parameters, ((0, 0), (0, 0), (0, spare)), mode="edge")
    grouped = np.ascontiguousarray(parameters).reshape(count, days, -1, WIDTH)
    found = np.empty((3, *grouped.shape[1:]))
    _forecast(windows, backcast(windows), grouped, found[0], found[1], found[2])
    mean, variance, misfit = found.reshape(3, days, -1)[..., :models]
    floor = VARIANCE_FLOOR * windows.var(axis=1, keepdims=True)
    return Ensemble.of_gaussians(
        mean.copy(), np.maximum(variance * (misfit if rescale else 1), floor)
    )


@kernel
def _forecast(
    windows: Array,
    backcasts: Array,
    parameters: Array,
    means: Array,
    variances: Array,
    misfits: Array,
) -> None:
    for day in range(len(windows)):
        window = windows[day]
        for group in range(parameters.shape[2]):
            const, ar = load(parameters[CONST, day], group), load(parameters[AR, day], group)
            omega, arch = load(parameters[OMEGA, day], group), load(parameters[ARCH, day], group)
            garch = load(parameters[GARCH, day], group)
            variance, misfit = omega + (arch + garch) * backcasts[day], fill(0.0)
            for t in range(1, len(window)):
                error = window[t] - const - ar * window[t - 1]
                misfit += error * error / variance
                variance = omega + arch * error * error + garch * variance
            store(means[day], group, const + ar * window[-1])
            store(variances[day], group, variance)
            store(misfits[day], group, misfit / (len(window) - 1))
