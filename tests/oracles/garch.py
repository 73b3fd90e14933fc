"""The AR(1)-GARCH(1,1) recursion, a day at a time."""

import numpy as np

PARAMETERS = ["const", "ar", "omega", "arch", "garch"]


def filtered(windows, models):
    """The residuals and their variances, a row per day, and then the next mean and variance.

    ``models`` is a table of parameters, with a row for each window or many for one.
    """
    const, ar, omega, arch, garch = models[PARAMETERS].to_numpy().T
    variances, residuals = [omega + (arch + garch) * [backcast(window) for window in windows]], []
    for day in range(1, windows.shape[1]):
        residuals.append(windows[:, day] - const - ar * windows[:, day - 1])
        variances.append(omega + arch * residuals[-1] ** 2 + garch * variances[-1])
    return np.array(residuals), np.array(variances[:-1]), const + ar * windows[:, -1], variances[-1]


def backcast(window):
    """arch's variance before a window."""
    residuals = window[1:] - np.polyval(np.polyfit(window[:-1], window[1:], 1), window[:-1])
    return np.average(residuals[:75] ** 2, weights=0.94 ** np.arange(len(residuals[:75])))
