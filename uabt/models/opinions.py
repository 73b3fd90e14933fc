"""A user's forecasts, with what they say of their own uncertainty."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from uabt.errors import UabtError
from uabt.models.fits import COLUMNS, MEAN, STATUS, VARIANCE, Fits, Status
from uabt.numerics.arrays import Array

ONE_KIND = "give either one mean with its mean_error, or several models without."


@dataclass(frozen=True)
class Opinions:
    """``mean`` and ``variance`` are ``[days, models]``, and a NaN variance is left to uabt.

    ``error`` is the standard error of each day's mean, which only a lone model may have.
    """

    names: Sequence[str]
    mean: Array
    variance: Array
    error: Array | None = None

    @property
    def are_several(self) -> bool:
        return len(self.names) > 1

    @property
    def are_uncertain(self) -> bool:
        return self.are_several or self.error is not None

    @property
    def lack_variance(self) -> bool:
        return bool(np.isnan(self.variance).any())

    def with_variance_of(self, fits: Fits) -> Self:
        """A fit that fell back still has a sound variance. Any other guard leaves none."""
        own = np.where(fits.table[:, STATUS] <= Status.FALLBACK, fits.variance, 0.0)
        filled = np.where(np.isnan(self.variance), own[:, None], self.variance)
        return replace(self, variance=filled)

    def fits(self) -> Fits:
        """The models' mean forecast, with no guard but that no variance means no position."""
        table = np.full((len(self.mean), len(COLUMNS)), np.nan)
        # The order of a sum follows the array's layout, and a saved run must repeat exactly.
        table[:, MEAN], table[:, VARIANCE] = (
            np.ascontiguousarray(values).mean(axis=1) for values in (self.mean, self.variance)
        )
        table[:, STATUS] = np.where((self.variance > 0).all(axis=1), Status.OK, Status.NO_VARIANCE)
        return Fits(table)

    def columns(self) -> dict[str, Array]:
        """What a table of forecasts needs beside ``mean`` and ``variance`` to give these again."""
        if not self.are_several:
            return {} if self.error is None else {"mean_error": self.error}
        return {
            f"{kind}_{name}": values[:, model]
            for model, name in enumerate(self.names)
            for kind, values in (("mean", self.mean), ("variance", self.variance))
        }


def numbered(models: int) -> list[str]:
    return [str(model + 1) for model in range(models)]


def require_sound(
    mean: float, variance: float | None, error: float | None, source: str, day: str
) -> None:
    if not (math.isfinite(mean) and (variance is None or 0 <= variance < math.inf)):
        stated = "" if variance is None else f" and a variance of {variance:g}"
        raise UabtError(
            f"{source} gives a mean of {mean:g}{stated} for {day}.",
            "a forecast must be finite numbers, and its variance cannot be negative.",
        )
    if error is not None and not 0 <= error < math.inf:
        raise UabtError(
            f"{source} gives a mean_error of {error:g} for {day}.",
            "it is the standard error of the forecast's mean: a finite number, and at least 0.",
        )
