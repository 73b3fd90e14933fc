"""The time of one fit, against arch and scivol. uabt's includes its scaling and its guards."""

import warnings

import scivol

from benchmarks import data
from benchmarks.measure import at_least, bare_arch_fit, median_seconds, observed, show
from uabt.models.rolling import rolling_fits
from uabt.runtime import Runtime


def run() -> None:
    windows = data.windows_of("PEP/KO", data.START, data.END)
    sample = windows.take(slice(None, None, 20))
    peer = scivol.ARMA(1, 0) + scivol.GARCH(1, 1) + scivol.Normal()
    whole_history = data.windows_of("PEP/KO")

    def fast(past, workers):
        runtime = Runtime(workers, cache=False)
        return lambda: [rolling_fits(past, engine="fast", runtime=runtime) for _ in range(5)]

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        ours, by_arch, by_scivol = median_seconds(
            fast(windows, 1),
            lambda: [bare_arch_fit(window) for window in sample],
            lambda: [peer.fit(window / window.std()) for window in sample],
        )
    one, two = median_seconds(fast(whole_history, 1), fast(whole_history, 2), repeats=9)
    ours, by_arch, by_scivol = (
        ours / 5 / len(windows),
        by_arch / len(sample),
        by_scivol / len(sample),
    )
    show(
        [
            observed("One fit by uabt, microseconds", 1e6 * ours),
            observed("One fit by arch, microseconds", 1e6 * by_arch, ",.0f"),
            observed("One fit by scivol, microseconds", 1e6 * by_scivol, ",.0f"),
            at_least("Times faster than arch, on one core", by_arch / ours, 500, ",.0f"),
            at_least("Times faster than scivol, on one core", by_scivol / ours, 50, ",.0f"),
            at_least("Two threads against one", one / two, 1.7, ".2f"),
        ]
    )
