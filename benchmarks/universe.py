"""Every pair of the S&P 500 over one year, in a single run. It needs UABT_REAL_DATA."""

import time

from benchmarks import data
from benchmarks.measure import at_most, observed, peak_megabytes, show


def run() -> None:
    if data.REAL is None:
        print("Skipped: UABT_REAL_DATA is not set.")
        return
    start = time.perf_counter()
    memory = peak_megabytes("scan", f"--prices={data.REAL / 'data' / 'sp500_2025.csv'}")
    minutes = (time.perf_counter() - start) / 60
    show([observed("126,253 pairs, minutes", minutes), at_most("Peak MB", memory, 2000, ",.0f")])
