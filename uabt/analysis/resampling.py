"""Moments of many daily series over one shared set of stationary-bootstrap resamples.

The resamples and the block length come from arch. Its own loop over them takes seconds for a
wide sweep, so the moments are compiled, for eight series at a time.
"""

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from uabt.models.arch_import import import_arch
from uabt.numerics.arrays import Array
from uabt.numerics.jit import kernel
from uabt.numerics.lanes import WIDTH, aligned, fill, load, store
from uabt.runtime import Runtime, blocks

RESAMPLES = 1000
BLOCKS_AT_LEAST = 25
"""A resample holds this many blocks on average, so that its ends are all but independent."""
MOST_INDICES = 20_000_000
"""Resampled days held at once."""

Days = NDArray[np.int32]


@dataclass(frozen=True)
class Moments:
    """Each is ``[resamples, series]``. The long-run variance is the days times that of the mean."""

    mean: Array
    variance: Array
    long_run_variance: Array

    def only(self, *series: int) -> "Moments":
        kept = list(series)
        return Moments(self.mean[:, kept], self.variance[:, kept], self.long_run_variance[:, kept])


def block_length(series: Array) -> int:
    """The median of the series' optimal mean block lengths, as a usable whole number."""
    import_arch()
    from arch.bootstrap import optimal_block_length

    with warnings.catch_warnings(action="ignore"):
        lengths = optimal_block_length(series)["stationary"].dropna()
    best = math.ceil(min(lengths.median(), len(series))) if len(lengths) else 1
    return max(min(best, len(series) // BLOCKS_AT_LEAST), 1)


def resample(series: Array, *, block: int, seed: int, runtime: Runtime) -> tuple[Moments, Moments]:
    """The moments of the ``[days, series]`` array itself, and those of its resamples."""
    days = len(series)
    batches = [moments_over(series, drawn, block, runtime) for drawn in draws(days, block, seed)]
    own = moments_over(series, np.arange(days, dtype=np.int32)[None], block, runtime)
    return Moments(*own), Moments(*np.concatenate(batches, axis=1))


def draws(days: int, block: int, seed: int) -> Iterator[Days]:
    """The days of each resample, in batches of ``[resamples, days]``."""
    import_arch()
    from arch.bootstrap import StationaryBootstrap

    bootstrap = StationaryBootstrap(block, np.arange(days), seed=seed)
    for batch in blocks(RESAMPLES, MOST_INDICES // days):
        drawn = np.empty((batch.stop - batch.start, days), np.int32)
        for row in drawn:
            row[:] = bootstrap.update_indices()
        yield drawn


def moments_over(series: Array, resamples: Days, block: int, runtime: Runtime) -> Array:
    """The three ``Moments``, stacked."""
    count = series.shape[1]

    def of_group(columns: slice) -> Array:
        group, found = aligned(len(series)), np.empty((3, len(resamples), WIDTH))
        group[:, : columns.stop - columns.start] = series[:, columns]
        _moments(group, resamples, 1 - 1 / block, found[0], found[1], found[2])
        return found

    groups = runtime.map("Resampling", of_group, blocks(count, WIDTH))
    return np.concatenate(groups, axis=2)[..., :count]


@kernel
def _moments(
    series: Array, resamples: Days, decay: float, means: Array, variances: Array, long_runs: Array
) -> None:
    """The long-run variance weighs the circular autocovariance of lag i by (1 - i/T) decay**i.

    Two running sums give that in one pass: of the past under decay**i, and under i * decay**i.
    """
    days = len(series)
    # Reaching back further than this changes nothing in double precision.
    reach = min(days, int(40 / (1 - decay)))
    weight = 1 + 2 * (decay / (1 - decay) - decay / (1 - decay) ** 2 / days)
    for resample in range(len(resamples)):
        total = squares = lagged = past = aged = fill(0.0)
        for t in range(-reach, days):
            value = load(series, resamples[resample, t])
            if t >= 0:
                total, squares = total + value, squares + value * value
                lagged = lagged + value * (past - aged * (1 / days))
            past = decay * past + decay * value
            aged = decay * aged + past
        mean = total / days
        store(means, resample, mean)
        store(variances, resample, squares / days - mean * mean)
        store(long_runs, resample, (squares + 2.0 * lagged) / days - weight * mean * mean)
