"""Fisher scoring from several starts, with eight windows in lock-step.

A lane works through the starts of one window, and takes the next window as soon as it is done.
Each lane has its own damping and stops by its own rule, so its fit depends on its window alone.
"""

import numpy as np

from uabt.core.arrays import Array, Integers, Mask
from uabt.core.jit import kernel, step
from uabt.core.lanes import WIDTH, clip, load, store, where
from uabt.forecast.fast.propose import propose
from uabt.forecast.fast.score import POINT_ROWS, evaluate
from uabt.forecast.fits import AR, ARCH, CONST, GARCH, LOGLIK, OMEGA, VARIANCE
from uabt.forecast.likelihood import backcast, least_squares

STARTS = np.array([(0.02, 0.95), (0.3, 0.45), (0.5, 0.0), (0.0, 0.995)])
"""Values of ``(arch, garch)``, one near each kind of local maximum that short windows have:
slow clustering, fast clustering, pure ARCH, and a variance that only drifts."""

TOLERANCE = 1e-6
"""A search has converged when its next step promises less log-likelihood than this."""
MOST_PASSES = 500
FIRST_DAMPING = 0.1
LEAST_RESIDUAL_VARIANCE = 1e-10
"""Below this an AR(1) explains the window outright, and variances could underflow."""

# Rows of `numbers`, which has a column per lane. A row of `seeds` holds the first four.
OLS_CONST, OLS_AR, RESIDUAL_VARIANCE, BACKCAST, DAMPING, PROMISED = range(6)
# Rows of `counters`, likewise.
WINDOW, START, PASSES = range(3)
IDLE = -1


def fit_fast(windows: Array) -> tuple[Array, Mask]:
    """A row of ``COLUMNS``, without the status, for each window, and whether it converged."""
    const, ar, residuals = least_squares(windows)
    variance = np.einsum("ij,ij->i", residuals, residuals) / residuals.shape[1]
    seeds = np.column_stack([const, ar, variance, backcast(residuals)])
    fits = np.full((len(windows), VARIANCE + 1), np.nan)
    settled = np.zeros(len(windows), dtype=bool)
    queue = np.flatnonzero(variance > LEAST_RESIDUAL_VARIANCE)
    _search(np.ascontiguousarray(windows), seeds, queue, fits, settled)
    return fits, settled


@kernel
def _search(windows: Array, seeds: Array, queue: Integers, fits: Array, settled: Mask) -> None:
    changes = np.zeros((windows.shape[1], WIDTH))
    best, trial = np.zeros((POINT_ROWS, WIDTH)), np.zeros((POINT_ROWS, WIDTH))
    numbers = np.zeros((6, WIDTH))
    counters = np.full((3, WIDTH), IDLE)
    taken = finished = 0
    while finished < len(queue):
        for lane in range(WIDTH):
            if counters[WINDOW, lane] == IDLE and taken < len(queue):
                _take_window(windows, seeds, queue[taken], lane, changes, numbers, counters)
                _begin(lane, 0, numbers, counters, best, trial)
                taken += 1

        evaluate(changes, load(numbers, BACKCAST), trial)
        _advance(numbers, best, trial)

        for lane in range(WIDTH):
            window = counters[WINDOW, lane]
            counters[PASSES, lane] += 1
            converged = numbers[PROMISED, lane] < TOLERANCE
            if window == IDLE or not (converged or counters[PASSES, lane] == MOST_PASSES):
                continue
            if _keep_if_better(best, lane, fits[window]):
                settled[window] = converged
            if counters[START, lane] + 1 < len(STARTS):
                _begin(lane, counters[START, lane] + 1, numbers, counters, best, trial)
            else:
                counters[WINDOW, lane] = IDLE
                finished += 1


@step
def _take_window(
    windows: Array,
    seeds: Array,
    window: int,
    lane: int,
    changes: Array,
    numbers: Array,
    counters: Integers,
) -> None:
    counters[WINDOW, lane] = window
    for t in range(len(changes)):
        changes[t, lane] = windows[window, t]
    for row in range(seeds.shape[1]):
        numbers[row, lane] = seeds[window, row]


@step
def _begin(
    lane: int, start: int, numbers: Array, counters: Integers, best: Array, trial: Array
) -> None:
    """Point a lane at the OLS mean, and at a start whose long-run variance is the residuals'."""
    arch, garch = STARTS[start, 0], STARTS[start, 1]
    trial[CONST, lane], trial[AR, lane] = numbers[OLS_CONST, lane], numbers[OLS_AR, lane]
    trial[OMEGA, lane] = numbers[RESIDUAL_VARIANCE, lane] * (1 - arch - garch)
    trial[ARCH, lane], trial[GARCH, lane] = arch, garch
    best[LOGLIK, lane] = -np.inf
    numbers[DAMPING, lane], numbers[PROMISED, lane] = FIRST_DAMPING, 1.0
    counters[START, lane], counters[PASSES, lane] = start, 0


@step
def _advance(numbers: Array, best: Array, trial: Array) -> None:
    """Accept each trial that gained, trust the model as far as it was right, and propose again."""
    gain = load(trial, LOGLIK) - load(best, LOGLIK)
    for row in range(POINT_ROWS):
        store(best, row, where(gain > 0.0, load(trial, row), load(best, row)))
    delivered, damping = gain / load(numbers, PROMISED), load(numbers, DAMPING)
    stiffer = where(gain > 0.0, 2.0, 8.0) * damping + 0.01
    damping = where(delivered > 0.75, damping / 3.0, where(delivered > 0.5, damping, stiffer))
    damping = clip(damping, 1e-9, 1e12)
    store(numbers, DAMPING, damping)
    store(numbers, PROMISED, propose(best, damping, load(numbers, RESIDUAL_VARIANCE), trial))


@step
def _keep_if_better(best: Array, lane: int, fit: Array) -> bool:
    if best[LOGLIK, lane] == -np.inf or best[LOGLIK, lane] <= fit[LOGLIK]:
        return False
    for column in range(len(fit)):
        fit[column] = best[column, lane]
    return True
