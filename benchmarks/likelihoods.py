"""The fast engine's likelihood against arch's, on every window of the classic pairs.

arch takes a quarter of an hour on two cores for these. Its fits are cached; uabt's are not.
"""

import numpy as np

from benchmarks import data
from benchmarks.measure import show
from uabt.models.likelihood import log_likelihood
from uabt.models.rolling import rolling_fits
from uabt.runtime import Runtime


def run() -> None:
    cases = [("PEP/KO", data.START, data.END, 99.9)]
    cases += [(pair, None, None, 99.5) for pair in data.CLASSIC_PAIRS]
    headings = ("Pair", "Windows", "Within 0.001, %", "Likelier, %", "Recomputed to", "Target")
    show((_compare(*case) for case in cases), headings)


def _compare(pair: str, start: str | None, end: str | None, target: float) -> list[str]:
    windows = data.windows_of(pair, start, end)
    fast = rolling_fits(windows, engine="fast", runtime=Runtime(cache=False))
    lead = fast.loglik - rolling_fits(windows, engine="arch", runtime=Runtime()).loglik
    recomputed = log_likelihood(windows.take(fast.usable), fast.parameters[fast.usable])
    within = 100 * np.mean(~(lead < -1e-3))
    return [
        f"{pair}, {start[:4]}-{end[:4]}" if start and end else pair,
        f"{len(windows):,}",
        f"{within:.2f}",
        f"{100 * np.mean(lead > 1e-3):.0f}",
        f"{np.abs(recomputed - fast.loglik[fast.usable]).max():.0e}",
        f"{target}: {'met' if within >= target else 'MISSED'}",
    ]
