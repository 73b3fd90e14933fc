"""A whole ``uabt.backtest`` of the paper's days under each model, beside arch's loop for it.

It has the default strategies, the audit and the verdict. Python is started, and nothing is cached.
"""

import warnings
from functools import partial

import uabt
from benchmarks import data
from benchmarks.measure import EVERY, arch_loop, median_seconds, show
from uabt.models.distributions import subsample
from uabt.models.relatives import RELATIVES
from uabt.models.rolling import rolling_fits
from uabt.runtime import Runtime

TARGET = 100


def run() -> None:
    headings = ["Model", "One fit, microseconds", "Times faster than arch's", "Backtest, seconds"]
    show(map(_row, RELATIVES), [*headings, "Times faster than arch's loop", "Target"])


def _row(model: str) -> list[str]:
    prices, windows = data.prices_of("PEP/KO"), data.windows_of("PEP/KO", data.START, data.END)

    def backtest() -> None:
        subsample._hurdles.cache_clear()
        with warnings.catch_warnings(action="ignore"):
            uabt.backtest(prices, model=model, start=data.START, end=data.END, cache=False)

    fits = partial(rolling_fits, windows, model=model, engine="fast", runtime=Runtime(1, False))
    whole, fitting, sampled = median_seconds(backtest, fits, arch_loop(model), repeats=3)
    loop = EVERY * sampled
    return [
        f"`{model}`",
        f"{1e6 * fitting / len(windows):.0f}",
        f"{loop / fitting:,.0f}",
        f"{whole:.2f}",
        f"{loop / whole:.0f}",
        f"{TARGET}: {'met' if loop / whole >= TARGET else 'MISSED'}",
    ]
