"""A Kalman filter over the daily parameter estimates, and the models drawn from it.

The state ``(const, ar, log omega, log arch, log garch)`` is a random walk, and each day's
estimates observe it with noise. Nothing is smoothed and nothing is estimated on the whole sample.
"""

from dataclasses import dataclass

import numpy as np

from uabt.core.arrays import Array, Mask
from uabt.core.ensemble import Ensemble
from uabt.core.jit import kernel
from uabt.core.lanes import WIDTH, clip, fill, load, store
from uabt.core.windows import Windows
from uabt.forecast.fits import AR, ARCH, CONST, GARCH, OMEGA, PARAMETERS, Fits
from uabt.forecast.guards import VARIANCE_FLOOR
from uabt.forecast.likelihood import backcast, least_squares
from uabt.uncertainty.draws import Stream, antithetic_normals

DEFAULT_MODELS = 256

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
    count, groups = len(draws), -(-len(draws) // WIDTH)
    # Models go eight to a group, the last of which is filled up with repeats.
    grouped = np.resize(draws, (groups, WIDTH, len(PARAMETERS))).transpose(0, 2, 1).copy()
    parameters = mean[:, None, :, None] + deviation[:, None, :, None] * grouped
    np.exp(parameters[:, :, OMEGA:], out=parameters[:, :, OMEGA:])
    means, variances = np.empty((2, len(windows), groups, WIDTH))
    _forecast(windows, backcast(least_squares(windows)[2]), parameters, means, variances)
    floor = VARIANCE_FLOOR * windows.var(axis=1, keepdims=True)
    return Ensemble.of_gaussians(
        means.reshape(len(windows), -1)[:, :count].copy(),
        np.maximum(variances.reshape(len(windows), -1)[:, :count], floor),
    )


@kernel
def _forecast(
    windows: Array, backcasts: Array, parameters: Array, means: Array, variances: Array
) -> None:
    """Run each draw's recursion over its day's window. Parameters are ``[days, groups, 5, 8]``."""
    for day in range(len(windows)):
        window = windows[day]
        for group in range(parameters.shape[1]):
            drawn = parameters[day, group]
            const, ar, omega = load(drawn, CONST), load(drawn, AR), load(drawn, OMEGA)
            excess = clip(load(drawn, ARCH) + load(drawn, GARCH), 1.0, np.inf)
            arch, garch = load(drawn, ARCH) / excess, load(drawn, GARCH) / excess
            variance, misfit = omega + (arch + garch) * backcasts[day], fill(0.0)
            for t in range(1, len(window)):
                error = window[t] - const - ar * window[t - 1]
                misfit += error * error / variance
                variance = omega + arch * error * error + garch * variance
            store(means[day], group, const + ar * window[-1])
            # Logarithms averaged across bounds shrink the variance, so the window resets its level.
            store(variances[day], group, variance * misfit / (len(window) - 1))
