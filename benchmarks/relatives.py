"""The fast GJR, EGARCH and GARCH-t against arch, on evenly spaced windows of the classic pairs.

Their starts are tuned on other stocks. Each likelihood is recomputed by plain NumPy.
"""

from functools import partial

import numpy as np

from benchmarks import data
from benchmarks.measure import show
from uabt.models import relatives
from uabt.models.built_in import BY_ARCH, MODELS
from uabt.models.crosscheck import rivals
from uabt.models.fits import STATUS, Fits, Status
from uabt.models.guards import guarded_fit
from uabt.runtime import Runtime

EVERY, TARGET = 75, 99


def run() -> None:
    pasts, nexts = [], []
    for pair in data.CLASSIC_PAIRS:
        windows = data.windows_of(pair)
        days = np.arange(0, len(windows) - 1, EVERY)
        pasts.append(windows.take(days))
        nexts.append(windows.take(days + 1)[:, -1])
    past, rows = np.concatenate(pasts), []
    for model in relatives.RELATIVES:
        fast = Fits(guarded_fit(past, MODELS[model].fit))
        slowly = partial(guarded_fit, engine=BY_ARCH[model].fit)
        by_arch = Fits(np.concatenate(Runtime().map("", slowly, pasts, processes=True)))
        rows.append(_compare(model, past, fast, by_arch, np.ones(len(past), dtype=bool)))
        if model == "egarch":
            stable = rivals(model, past, by_arch)
            rows.append(_compare(model, past, fast, by_arch, stable, ", arch stable"))
            unstable = _forecasts(past, np.concatenate(nexts), fast, by_arch, stable)
    show(rows, ("Model", "Windows", "Within 0.001, %", "Likelier, %", "Recomputed to", "Target"))
    print("\nEGARCH's forecasts: the next day's mean log-likelihood, less a constant model's.\n")
    show(unstable, ("arch's fit", "Windows", "Restricted, %", "arch", "fast", "fast less arch"))


def _compare(model, past, fast: Fits, by_arch: Fits, chosen, note: str = "") -> list[str]:
    chosen = chosen & fast.usable
    recomputed = relatives.log_likelihood(model, past[chosen], fast[chosen])
    lead = recomputed - by_arch.loglik[chosen]
    within = 100 * np.mean(lead >= -1e-3)
    return [
        f"`{model}`{note}",
        f"{chosen.sum():,}",
        f"{within:.1f}",
        f"{100 * np.mean(lead > 1e-3):.0f}",
        f"{np.abs(recomputed - fast.loglik[chosen]).max():.0e}",
        f"{TARGET}: {'met' if within >= TARGET else 'MISSED'}",
    ]


def _forecasts(past, after, fast: Fits, by_arch: Fits, stable) -> list[list[str]]:
    def score(mean, variance):
        return -(np.log(variance) + (after - mean) ** 2 / variance) / 2

    def spelled(scores) -> str:
        return f"{scores.mean():+.2f} ± {scores.std() / np.sqrt(len(scores)):.2f}"

    traded, constant = fast.usable & by_arch.usable, score(0.0, past.var(axis=1))
    ours, theirs = (score(fits.mean, fits.variance) - constant for fits in (fast, by_arch))
    restricted = fast.table[:, STATUS] == Status.RESTRICTED
    return [
        [
            name,
            f"{days.sum():,}",
            f"{100 * restricted[days].mean():.0f}",
            *(spelled(scores[days]) for scores in (theirs, ours, ours - theirs)),
        ]
        for name, days in (("Stable", traded & stable), ("Not", traded & ~stable))
    ]
