"""Fisher scoring from several starts, with eight windows in lock-step. Every model shares it.

A lane works through the starts of one window, and takes the next window as soon as it is done.
Each lane has its own damping and stops by its own rule, so its fit depends on its window alone.

A point is a table with a column per lane. Its rows are the model's parameters, the log-likelihood,
the next mean and the next variance. Any further rows are the model's own.

A model is a module, since numba can cache a kernel that closes over one. It has:

- ``evaluate(changes, given, point)``, which fills in the rest of a point from its parameters.
- ``propose(best, damping, given, trial)``, which writes the next parameters to try, and returns the
  gain that it expects.
- ``ROWS``, the height of its points.
"""

from collections.abc import Callable
from types import ModuleType

import numpy as np

from uabt.numerics.arrays import Array, Integers, Mask
from uabt.numerics.jit import kernel, step
from uabt.numerics.lanes import WIDTH, Lanes, aligned, clip, load, store, where

Search = Callable[[Array, Array, Array], tuple[Array, Mask]]
"""Maps windows, a row of constants for each, and starts as ``[windows, starts, parameters]`` to
the point that each start led to, and whether it converged there."""

TOLERANCE = 1e-6
"""A search has converged when its next step promises less log-likelihood than this."""
FIRST_DAMPING = 0.1

# Rows of `pace`, which has a column per lane.
DAMPING, PROMISED = range(2)
# Rows of `counters`, likewise.
WINDOW, START, PASSES = range(3)
IDLE = -1


def searcher(model: ModuleType, *, kept: int, most_passes: int) -> Search:
    """The search for one model. It returns the first ``kept`` rows of each point."""

    def climb(
        windows: Array,
        constants: Array,
        starts: Array,
        peaks: Array,
        settled: Mask,
        changes: Array,
        given: Array,
        best: Array,
        trial: Array,
        pace: Array,
        counters: Integers,
    ) -> None:
        loglik = starts.shape[2]
        taken = finished = 0
        while finished < len(windows):
            for lane in range(WIDTH):
                if counters[WINDOW, lane] == IDLE and taken < len(windows):
                    _into_lane(windows[taken], changes, lane)
                    _into_lane(constants[taken], given, lane)
                    counters[WINDOW, lane], counters[START, lane] = taken, 0
                    taken += 1
                window = counters[WINDOW, lane]
                if window != IDLE and counters[PASSES, lane] == 0:
                    _into_lane(starts[window, counters[START, lane]], trial, lane)
                    best[loglik, lane] = -np.inf
                    pace[DAMPING, lane], pace[PROMISED, lane] = FIRST_DAMPING, 1.0

            model.evaluate(changes, given, trial)
            damping = _accept(best, trial, loglik, pace)
            store(pace, PROMISED, model.propose(best, damping, given, trial))

            for lane in range(WIDTH):
                window = counters[WINDOW, lane]
                if window == IDLE:
                    continue
                counters[PASSES, lane] += 1
                converged = pace[PROMISED, lane] < TOLERANCE
                # After an impossible start, `best` still holds the point of another climb.
                impossible = best[loglik, lane] == -np.inf
                if not (converged or impossible or counters[PASSES, lane] == most_passes):
                    continue
                settled[window, counters[START, lane]] = converged
                for row in range(peaks.shape[2]):
                    peaks[window, counters[START, lane], row] = best[row, lane]
                counters[START, lane] += 1
                counters[PASSES, lane] = 0
                if counters[START, lane] == starts.shape[1]:
                    counters[WINDOW, lane] = IDLE
                    finished += 1

    # Under one name, two models' code from the cache could be mistaken for each other.
    climb.__qualname__ = f"climb_{model.__name__.rpartition('.')[2]}"
    compiled = kernel(climb)

    def search(windows: Array, constants: Array, starts: Array) -> tuple[Array, Mask]:
        peaks, settled = np.empty((*starts.shape[:2], kept)), np.empty(starts.shape[:2], bool)
        heights = (windows.shape[1], constants.shape[1], model.ROWS, model.ROWS, 2)
        changes, given, best, trial, pace = map(aligned, heights)
        counters = np.zeros((3, WIDTH), dtype=np.int64)
        counters[WINDOW] = IDLE
        windows, constants, starts = map(np.ascontiguousarray, (windows, constants, starts))
        compiled(
            windows, constants, starts, peaks, settled, changes, given, best, trial, pace, counters
        )
        return peaks, settled

    return search


def highest(peaks: Array, settled: Mask, heights: Array) -> tuple[Array, Mask]:
    """Each window's peak of the greatest height, or NaN if no height is finite."""
    chosen = np.arange(len(peaks)), heights.argmax(axis=1)
    found = np.isfinite(heights[chosen])
    return np.where(found[:, None], peaks[chosen], np.nan), settled[chosen] & found


@step
def _into_lane(values: Array, table: Array, lane: int) -> None:
    for row in range(len(values)):
        table[row, lane] = values[row]


@step
def _accept(best: Array, trial: Array, loglik: int, pace: Array) -> Lanes:
    """Keep each trial that gained, and return a damping that trusts the model as it deserved."""
    gain = load(trial, loglik) - load(best, loglik)
    for row in range(len(best)):
        store(best, row, where(gain > 0.0, load(trial, row), load(best, row)))
    delivered, damping = gain / load(pace, PROMISED), load(pace, DAMPING)
    stiffer = where(gain > 0.0, 2.0, 8.0) * damping + 0.01
    damping = where(delivered > 0.75, damping / 3.0, where(delivered > 0.5, damping, stiffer))
    damping = clip(damping, 1e-9, 1e12)
    store(pace, DAMPING, damping)
    return damping
