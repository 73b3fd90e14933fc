"""On a first backtest, a second process compiles the later kernels while this one does the first.

It runs each on a toy, and numba's cache carries the code over. Nothing waits for it: a kernel that
is not ready is compiled where it is needed. This module is light, so that it starts early.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING

from uabt.numerics.stamp import seems_compiled
from uabt.runtime import Runtime, process_pool

if TYPE_CHECKING:
    from uabt.commands.settings.basket_settings import TradingSettings


@contextmanager
def precompiling(settings: "TradingSettings", runtime: Runtime) -> Iterator[None]:
    with ExitStack() as stack:
        with suppress(OSError):
            if runtime.cores > 1 and not seems_compiled("ledger", "_book"):
                solves = any(s.distribution == "kalman" for s in settings.chosen_strategies())
                stack.enter_context(process_pool(1)).submit(precompile, solves)
        yield


def precompile(solves: bool) -> None:
    """In the order in which a backtest needs them. None of this imports pandas."""
    import numpy as np

    from uabt.analysis.resampling import moments_over
    from uabt.ledger.loop import LedgerState, Mandate, Series
    from uabt.models.distributions.recursion import garch_models
    from uabt.sizing.measures import CVaR
    from uabt.sizing.solver import solve

    ones, one = np.ones((2, 2)), np.ones(2)
    if solves:
        solve(garch_models(ones, np.ones((5, 2, 1)), rescale=True), [CVaR(1.0)], aversion=1.0)
    rate = np.broadcast_to(0.0, ones.shape)
    ledger_state = LedgerState.open(Series(ones, rate, rate, rate, rate, one, one, one))
    ledger_state.run(2, (np.arange(2), ones, one), Mandate())
    moments_over(ones, np.zeros((1, 2), np.int32), 1, Runtime(1))
