"""arch's audit of the fast engine, on a few windows of each run. It changes no result."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from uabt.data.windows import Windows
from uabt.models import relatives
from uabt.models.arch_engine import fit_with_arch
from uabt.models.fits import STATUS, Fits, Status
from uabt.models.guards import guarded_fit
from uabt.models.likelihood import log_likelihood
from uabt.numerics.arrays import Array, Integers, Mask

LARGEST, SPACED = 4, 4
"""How many windows are chosen for their positions, and how many evenly over the run."""

SHORTFALL = 0.01
"""How far below arch's a log-likelihood may lie. Above is fine: arch stops at local maxima."""


@dataclass(frozen=True)
class Crosscheck:
    """For each audited day, three log-likelihoods of its window, and if arch's is a ``rival``."""

    days: Integers
    reported: Array
    recomputed: Array
    by_arch: Array
    rival: Mask

    @property
    def disagreeing(self) -> Integers:
        """Days on which arch found a likelier fit, or the reported likelihood is not the true."""
        wrong = ~np.isclose(self.reported, self.recomputed, rtol=0, atol=1e-5)
        return self.days[wrong | (self.rival & (self.reported < self.by_arch - SHORTFALL))]


def crosscheck(windows: Windows, fits: Fits, stakes: Array, model: str) -> Crosscheck:
    """Audit some of the days with a stake. The largest stakes are where an error costs most."""
    held = np.flatnonzero(stakes)
    largest = held[np.argsort(-np.abs(stakes[held]), kind="stable")[:LARGEST]]
    spaced = held[np.linspace(0, len(held) - 1, min(SPACED, len(held))).astype(int)]
    days = np.union1d(largest, spaced)
    past, audited = windows.take(days), fits[days]
    second_opinion = Fits(guarded_fit(past, partial(fit_with_arch, model=model)))
    recomputed = (
        log_likelihood(past, audited.parameters)
        if model == "garch"
        else relatives.log_likelihood(model, past, audited)
    )
    rival = rivals(model, past, second_opinion)
    return Crosscheck(days, audited.loglik, recomputed, second_opinion.loglik, rival)


def rivals(model: str, windows: Array, by_arch: Fits) -> Mask:
    """Which of arch's fits the fast engine must match. For EGARCH, only the stable peaks."""
    if model != "egarch":
        return np.ones(len(windows), dtype=bool)
    converged: Mask = by_arch.table[:, STATUS] < Status.UNCONVERGED
    return converged & relatives.is_stable(windows, by_arch)
