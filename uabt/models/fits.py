"""One estimated model a day."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Self

import numpy as np

from uabt.numerics.arrays import Array, Integers, Mask

PARAMETERS = ("const", "ar", "omega", "arch", "garch")
COLUMNS = (*PARAMETERS, "loglik", "mean", "variance", "status")
CONST, AR, OMEGA, ARCH, GARCH, LOGLIK, MEAN, VARIANCE, STATUS = range(len(COLUMNS))


class Status(IntEnum):
    """Which guard, if any, changed a day's forecast. From FALLBACK on, nothing is traded."""

    OK = 0
    FLOORED = 1
    UNCONVERGED = 2
    RESTRICTED = 3
    FALLBACK = 4
    STALE = 5
    NO_VARIANCE = 6
    ROUNDING = 7

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", "-")


@dataclass(frozen=True)
class Fits:
    """A row per day with the ``COLUMNS``, in the spread's own units, and any ``extras``."""

    table: Array

    def __len__(self) -> int:
        return len(self.table)

    def __getitem__(self, days: slice | Integers) -> Self:
        return type(self)(self.table[days])

    @property
    def parameters(self) -> Array:
        return self.table[:, : len(PARAMETERS)]

    @property
    def mean(self) -> Array:
        return self.table[:, MEAN]

    @property
    def variance(self) -> Array:
        return self.table[:, VARIANCE]

    @property
    def loglik(self) -> Array:
        return self.table[:, LOGLIK]

    @property
    def extras(self) -> Array:
        return self.table[:, len(COLUMNS) :]

    @property
    def usable(self) -> Mask:
        """The days whose parameters are real estimates. No strategy trades on the others."""
        return self.table[:, STATUS] < Status.FALLBACK

    def withheld(self, days: Mask, status: Status) -> Self:
        """These fits with ``status`` on those of the ``days`` that could otherwise be traded."""
        if not days.any():
            return self
        table = self.table.copy()
        table[days & self.usable, STATUS] = status
        return type(self)(table)

    @property
    def status_labels(self) -> list[str]:
        labels = np.array([status.label for status in Status])
        return list(labels[self.table[:, STATUS].astype(int)].tolist())
