"""On a first backtest, a second process compiles the later kernels while this one does the first.

It runs each on a toy, and numba's cache carries the code over. Nothing waits for it: a kernel that
is not ready is compiled where it is needed. This module is light, so that it starts early.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from uabt.config.settings import TradingSettings
from uabt.core.stamp import seems_compiled
from uabt.runtime import Runtime, process_pool


@contextmanager
def rehearsing(settings: TradingSettings, runtime: Runtime) -> Iterator[None]:
    with ExitStack() as stack:
        with suppress(OSError):
            if runtime.cores > 1 and not seems_compiled("engine", "_book"):
                solves = any(s.distribution == "kalman" for s in settings.chosen_strategies())
                stack.enter_context(process_pool(1)).submit(rehearse, solves)
        yield


def rehearse(solves: bool) -> None:
    """In the order in which a backtest needs them, each importing no more than it must."""
    import numpy as np

    ones = np.ones((2, 2))
    if solves:
        from uabt.core.ensemble import Ensemble
        from uabt.core.measures import CVaR
        from uabt.core.solver import solve

        solve(Ensemble.of_gaussians(ones, ones), [CVaR(1.0)], aversion=1.0)

    import pandas as pd

    from uabt.engine.ledger import Ledger, Terms
    from uabt.engine.targets import Targets
    from uabt.evaluate.resampling import moments_over
    from uabt.market.panel import Panel

    panel = Panel(pd.date_range("2000", periods=2), ["A", "B"], ones)
    Ledger(panel, Terms()).book(Targets.flat(0, 2))
    moments_over(ones, np.zeros((1, 2), np.int32), 1, Runtime(1))
