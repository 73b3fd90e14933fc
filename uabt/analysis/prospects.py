"""What a track record says of the coming years: its risk, its Sharpe ratio, and the size to bet."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from uabt.data.calendar import periods_per_year
from uabt.numerics.arrays import Array
from uabt.sizing.gaussian import kappa

PRIOR_SHARPE = 0.25
DRIFT = 0.2
"""How far a yearly Sharpe ratio strays from the lasting one, in the record and after it."""
PRIOR_DEVIATIONS, PRIOR_ODDS = np.array([0.3, 1.0]), np.array([9.0, 1.0])
VOLATILITY_DOUBT = 0.4
"""The deviation of the log of the coming years' volatility."""
FEWEST_SPANS = 4
"""A variance is taken from spans of a month, or of six, only if the record has so many."""


@dataclass(frozen=True)
class Record:
    """Excess ``returns``, of which a year has so many ``periods``. Its figures are yearly."""

    returns: Array
    periods: float

    @property
    def years(self) -> float:
        return len(self.returns) / self.periods

    @property
    def rows_a_month(self) -> int:
        return max(round(self.periods / 12), 1)

    @property
    def has_risk(self) -> bool:
        return len(self.returns) > 1 and bool(np.ptp(self.returns) > 1e-12)

    @cached_property
    def mean(self) -> float:
        return float(self.returns.mean() * self.periods)

    @cached_property
    def plain_volatility(self) -> float:
        return self._volatility(self.rows_a_month) or self._volatility(1)

    @cached_property
    def volatility(self) -> float:
        """A smoothed record has more risk over six months than its single months show."""
        return max(self.plain_volatility, self._volatility(max(round(self.periods / 2), 1)))

    def _volatility(self, span: int) -> float:
        """From overlapping sums, with Lo and MacKinlay's correction for their bias, or else 0."""
        rows = len(self.returns)
        if span > 1 and rows < FEWEST_SPANS * span:
            return 0.0
        total = np.append(0.0, (self.returns - self.returns.mean()).cumsum())
        sums = total[span:] - total[:-span]
        return math.sqrt(sums @ sums / (span * len(sums) * (1 - span / rows)) * self.periods)


def records_in(table: pd.DataFrame) -> dict[str, Record]:
    """Each column on its own dates, which are those with a return."""
    shared, records = periods_per_year(table.index), {}
    for name, column in zip(table.columns, np.ascontiguousarray(table.to_numpy().T), strict=True):
        own = ~np.isnan(column)
        periods = shared if own.all() or own.sum() < 2 else periods_per_year(table.index[own])
        records[str(name)] = Record(column[own], periods)
    return records


@dataclass(frozen=True)
class SharpeRatio:
    """The coming years', as a mixture of Gaussians. Each array is ``[..., components]``."""

    chances: Array
    means: Array
    variances: Array

    @classmethod
    def after(cls, sharpe: Array | float, years: Array | float, prior: float) -> Self:
        """Most edges lie near the ``prior``. One in ten may lie far from it."""
        surprise = np.asarray(sharpe)[..., None] - prior
        noise = 1 / np.asarray(years)[..., None] + DRIFT**2
        spread = PRIOR_DEVIATIONS**2 + noise
        evidence = np.log(PRIOR_ODDS) - (surprise**2 / spread + np.log(spread)) / 2
        odds = np.exp(evidence - evidence.max(axis=-1, keepdims=True))
        trust = PRIOR_DEVIATIONS**2 / spread
        chances = odds / odds.sum(axis=-1, keepdims=True)
        return cls(chances, prior + trust * surprise, trust * noise + DRIFT**2)

    @classmethod
    def of(cls, record: Record, prior: float) -> Self:
        return cls.after(record.mean / record.volatility, record.years, prior)

    @property
    def mean(self) -> Array:
        return np.asarray(np.vecdot(self.chances, self.means))

    @property
    def deviation(self) -> Array:
        between = (self.means - self.mean[..., None]) ** 2
        return np.asarray(np.sqrt(np.vecdot(self.chances, self.variances + between)))

    def chance_above(self, level: Array | float) -> Array:
        from scipy.special import ndtr

        scores = (self.means - np.asarray(level)[..., None]) / np.sqrt(self.variances)
        return np.asarray(np.vecdot(self.chances, ndtr(scores)))

    def quantile(self, share: float) -> Array:
        low, high = (self.mean + side * 10 * self.deviation for side in (-1, 1))
        for _ in range(50):
            middle = (low + high) / 2
            is_low = self.chance_above(middle) > 1 - share
            low, high = np.where(is_low, middle, low), np.where(is_low, high, middle)
        return low

    def draw(self, count: int, random: np.random.Generator) -> Array:
        """For one record."""
        which = random.choice(len(self.chances), count, p=self.chances)
        return random.normal(self.means[which], np.sqrt(self.variances[which]))


@dataclass(frozen=True)
class Appetite:
    """How an investor sizes a record."""

    aversion: float = 3.0
    alpha: float = 0.5
    most: float = 2.0

    @classmethod
    def of(cls, config: Mapping[str, Any]) -> Self:
        """From the settings of ``judge``."""
        most = config["max_leverage"]
        return cls(config["risk_aversion"], config["alpha"], math.inf if most == "none" else most)

    def size(self, sharpe: SharpeRatio, volatility: Array | float) -> Array:
        """The multiple of the record that is best in the worst share alpha of the models."""
        cautious = np.maximum(sharpe.mean - kappa(self.alpha) * sharpe.deviation, 0.0)
        risk = self.aversion * volatility * math.exp(2 * VOLATILITY_DOUBT**2)
        return np.asarray(np.minimum(cautious / risk, self.most))
