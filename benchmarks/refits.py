"""Whether the refit distribution is calibrated, and what it costs."""

import numpy as np

from benchmarks import data
from benchmarks.measure import arch_loop_seconds, at_most, command, peak_megabytes, seconds, show
from tests import simulate
from uabt.models.built_in import fit_fast_then_arch
from uabt.models.distributions.refit import refit_models
from uabt.models.fits import Fits
from uabt.models.guards import guarded_fit

SERIES, AR = 2000, -0.1


def run() -> None:
    windows = np.array([simulate.garch_changes(400, ar=AR, seed=k)[-150:] for k in range(SERIES)])
    fits = Fits(guarded_fit(windows, fit_fast_then_arch))
    means = refit_models(windows, fits.parameters, models=200, seed=0).mean
    low, high = np.quantile(means, [0.05, 0.95], axis=1)
    covered = 100 * np.mean((low <= AR * windows[:, -1]) & (AR * windows[:, -1] <= high))
    line = ["backtest", *data.PAPER_FLAGS, "--strategies=refit-cvar", "--no-cache"]
    memory = peak_megabytes(*line)
    show(
        [
            [
                f"90% intervals that cover the true mean, % of {SERIES:,} series",
                f"{covered:.1f}",
                "85 to 95",
                "met" if 85 <= covered <= 95 else "MISSED",
            ],
            at_most(
                "`refit-cvar`, in arch loops",
                seconds(command(*line)) / arch_loop_seconds(),
                1,
                ".2f",
            ),
            at_most("`refit-cvar`, peak MB", memory, 1000, ",.0f"),
        ]
    )
