"""The textbook baseline, which needs no forecast: trade the spread's level back to its mean."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from uabt.data.quotes import ONLY_ROUNDING, rounding_share, still_legs
from uabt.data.spread import Spread
from uabt.numerics.arrays import Array
from uabt.rules.crossings import z_score_sides


@dataclass(frozen=True)
class ZScore:
    spread: Spread
    entry: float
    exit_at: float

    @cached_property
    def scores(self) -> Array:
        """For each day, how many deviations its window's last level lies above the mean level.

        It is NaN where the prices must not be traded. What became of a model's fit plays no part.
        """
        spread, windows = self.spread, self.spread.windows
        scores = np.full(len(windows), np.nan)
        for days in windows.blocks():
            levels = windows.take(days).cumsum(axis=1)
            gap, deviation = levels[:, -1] - levels.mean(axis=1), levels.std(axis=1, ddof=1)
            np.divide(gap, deviation, out=scores[days], where=np.ptp(levels, axis=1) > 0)
        scores[still_legs(spread).any(axis=1) | (rounding_share(spread) > ONLY_ROUNDING)] = np.nan
        return scores[spread.burn_in :]

    @cached_property
    def sides(self) -> Array:
        sides = z_score_sides(self.scores, entry=self.entry, exit_at=self.exit_at)
        return np.where(np.isnan(self.scores), 0.0, sides)
