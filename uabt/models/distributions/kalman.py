"""A Kalman filter over the daily parameter estimates, and the models drawn from it.

The state ``(const, ar, log omega, log arch, log garch)`` is a random walk, and each day's
estimates observe it with noise. Nothing is smoothed and nothing is estimated on the whole sample.
"""

from dataclasses import dataclass

import numpy as np

from uabt.data.windows import Windows
from uabt.models.distributions.draws import Stream, antithetic_normals
from uabt.models.distributions.recursion import garch_models
from uabt.models.fits import ARCH, GARCH, OMEGA, PARAMETERS, Fits
from uabt.numerics.arrays import Array, Mask
from uabt.numerics.jit import kernel
from uabt.sizing.ensemble import Ensemble

LOG_FLOOR = 0.01
"""The least ``arch`` and ``garch``, and the least ``omega`` in window variances.

Most fits end on a bound, where the logarithm would be infinite.
"""

LOG_NOISE = 0.25
"""The variance of each logarithm's observation noise."""


@dataclass(frozen=True)
class KalmanStates:
    """Each day's predictive law of the state, as ``[days, 5]`` means and deviations.

    Its variance is the posterior's plus the observation noise. The posterior alone is
    overconfident, since consecutive windows share all but one point.
    """

    mean: Array
    deviation: Array

    def parameters_at(self, deviations: float) -> Array:
        """The parameters that lie so many standard deviations from the mean."""
        states = self.mean + deviations * self.deviation
        return np.column_stack([states[:, :OMEGA], np.exp(states[:, OMEGA:])])


def filter_states(windows: Windows, fits: Fits) -> KalmanStates:
    """Filter the fits in order. The states are NaN until the first usable fit."""
    variance = np.concatenate([windows.take(days).var(axis=1) for days in windows.blocks()])
    observed = fits.parameters.copy()
    observed[:, OMEGA] = np.maximum(observed[:, OMEGA], LOG_FLOOR * variance)
    observed[:, [ARCH, GARCH]] = np.maximum(observed[:, [ARCH, GARCH]], LOG_FLOOR)
    observed[fits.usable, OMEGA:] = np.log(observed[fits.usable, OMEGA:])
    noise = np.full_like(observed, LOG_NOISE)
    noise[:, :OMEGA] = np.column_stack([variance, np.ones_like(variance)]) / (windows.length - 1)
    mean, posterior = np.empty_like(observed), np.empty_like(observed)
    # Each day replaces one of the window's points, which moves an estimate by 2R/W in variance.
    _filter(observed, noise, 2 / windows.length, fits.usable, mean, posterior)
    return KalmanStates(mean, np.sqrt(posterior + noise))


@kernel
def _filter(
    observed: Array, noise: Array, drift: float, usable: Mask, means: Array, variances: Array
) -> None:
    """Five scalar filters, since every covariance is diagonal."""
    for k in range(observed.shape[1]):
        mean = variance = np.nan
        for day in range(len(observed)):
            variance += drift * noise[day, k]
            if usable[day] and np.isnan(mean):
                mean, variance = observed[day, k], noise[day, k]
            elif usable[day]:
                gain = variance / (variance + noise[day, k])
                mean += gain * (observed[day, k] - mean)
                variance *= 1 - gain
            means[day, k], variances[day, k] = mean, variance


def kalman_models(
    windows: Array, mean: Array, deviation: Array, *, models: int, seed: int
) -> Ensemble:
    """Draw parameters from each day's law, and forecast from that day's window with each."""
    draws = antithetic_normals(models, len(PARAMETERS), seed=seed, stream=Stream.KALMAN)
    parameters = np.multiply(deviation.T[..., None], draws.T.copy()[:, None], order="C")
    parameters += mean.T[..., None]
    np.exp(parameters[OMEGA:], out=parameters[OMEGA:])
    parameters[ARCH:] /= np.maximum(parameters[ARCH] + parameters[GARCH], 1)
    # Logarithms averaged across bounds shrink the variance, so the window resets its level.
    return garch_models(windows, parameters, rescale=True)
