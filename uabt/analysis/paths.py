"""Futures of a track record. Each path first draws a model, and then its returns."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from uabt.analysis.prospects import FEWEST_SPANS, VOLATILITY_DOUBT, Record, SharpeRatio
from uabt.numerics.arrays import Array

PATHS = 10_000
QUANTILES = (5, 25, 50, 75, 95)
RARE = 0.05
RECENT_MONTHS = 6
"""The half-life of the months behind the variance now."""
FADING_MONTHS = 12
"""The half-life of its effect."""
MADE_UP_MONTHS = 1000
LARGEST_SIZE = 1000.0


@dataclass(frozen=True)
class Paths:
    """``[months, paths]``: each month's ``growth`` of a dollar, and the deepest ``fall`` so far."""

    growth: Array
    fall: Array

    def values(self, capital: float = 1.0, deposit: float = 0.0) -> Array:
        """At each month's end, after its deposit. An account that is empty stays so."""
        values, value = np.empty_like(self.growth), np.full(self.growth.shape[1], capital)
        for month, growth in enumerate(self.growth):
            value = value * growth
            values[month] = value = np.where(value > 0, np.maximum(value + deposit, 0.0), 0.0)
        return values


@dataclass(frozen=True)
class Futures:
    """The draws behind the paths, which every size shares.

    Each path has a monthly ``drift`` and a ``factor`` on each month's ``volatility``. ``picks``
    ``[months, paths]`` are columns of ``shocks``, which has the rows of the record's months.
    """

    drift: Array
    factor: Array
    volatility: Array
    shocks: Array
    picks: NDArray[np.int32]

    @classmethod
    def drawn(
        cls, record: Record, prior: float | None, months: int, seed: int, paths: int = PATHS
    ) -> Self:
        """Without a ``prior`` the record is taken for the truth, as plain resampling takes it."""
        random = np.random.default_rng(seed)
        shocks = _shocks(record, random)
        drift, factor = np.full(paths, record.mean), np.ones(paths)
        variance = np.full(months, record.plain_volatility**2)
        if prior is not None:
            drift = record.volatility * SharpeRatio.of(record, prior).draw(paths, random)
            factor = np.exp(VOLATILITY_DOUBT * random.standard_normal(paths))
            weight = 0.5 * 0.5 ** (np.arange(months) / FADING_MONTHS)
            variance = weight * _variance_now(record) + (1 - weight) * record.volatility**2
        picks = random.integers(shocks.shape[1], size=(months, paths), dtype=np.int32)
        return cls(drift / 12, factor, np.sqrt(variance / 12), shocks, picks)

    def at(self, size: float, cash_rate: float = 0.0, months: float | None = None) -> Paths:
        """``months`` cuts the paths short, perhaps within a month. Cash earns on ACT/360."""
        rows, count = len(self.shocks), len(self.drift)
        months = len(self.picks) if months is None else months
        growth, fall = np.empty((2, math.ceil(months), count))
        usual = 1 + (size * self.drift + cash_rate * 365.25 / 360 / 12) / rows
        # A path's value is kept as a share of its peak, which needs no division.
        level, lowest = np.ones((2, count))
        for month, picks in enumerate(self.picks[: len(growth)]):
            steps = self.shocks[: max(round(min(months - month, 1) * rows), 1)].take(picks, axis=1)
            steps *= size * self.volatility[month] * self.factor
            steps += usual
            growth[month] = np.maximum(steps, 0.0, out=steps).prod(axis=0)
            for step in steps:
                level *= step
                np.minimum(level, 1.0, out=level)
                np.minimum(lowest, level, out=lowest)
            fall[month] = lowest - 1
        return Paths(growth, fall)

    def size_for(self, loss: float, cash_rate: float) -> float:
        """The largest multiple with at most a rare chance of so deep a fall, to three digits."""
        from scipy.optimize import brentq

        def margin(log_size: float) -> float:
            falls = self.at(math.exp(log_size), cash_rate).fall[-1]
            return float(np.quantile(falls, RARE)) + loss

        # Small falls grow in proportion to the size, which gives a close first guess.
        low = high = math.log(min(loss / max(loss - margin(0.0), 1e-9), LARGEST_SIZE))
        while margin(low) < 0:
            low, high = low - 1, low
            if low < -math.log(LARGEST_SIZE**2):
                return 0.0
        while high == low or margin(high) > 0:
            if high >= math.log(LARGEST_SIZE):
                return LARGEST_SIZE
            low, high = high, high + 1
        size = math.exp(brentq(margin, low, high, xtol=1e-4) - 2e-4)
        unit = 10.0 ** (math.floor(math.log10(size)) - 2)
        return float(f"{math.floor(size / unit) * unit:.3g}")


def by_year(paths: Paths) -> pd.DataFrame:
    """Returns are those of a dollar that stays in, whatever is paid in or out."""
    returns, falls = paths.values()[11::12] - 1, paths.fall[11::12]
    table = quantiles(returns, "return")
    table["chance_of_loss"] = (returns < 0).mean(axis=1)
    table["drawdown_50"], table["drawdown_95"] = np.quantile(falls, [0.5, RARE], axis=1)
    return table.set_axis(pd.Index(np.arange(1, len(table) + 1), name="years"))


def by_month(values: Array, capital: float) -> pd.DataFrame:
    """From month 0, which is the capital."""
    table = quantiles(np.vstack([np.full(values.shape[1], capital), values]), "value")
    return table.set_axis(pd.Index(np.arange(len(table)), name="months"))


def quantiles(values: Array, name: str) -> pd.DataFrame:
    found = np.percentile(values, QUANTILES, axis=1)
    return pd.DataFrame({f"{name}_{k:02}": row for k, row in zip(QUANTILES, found, strict=True)})


def _shocks(record: Record, random: np.random.Generator) -> Array:
    """``[rows, months]``, whose months have a mean of 0 and a variance of 1.

    A month may begin on any row. A record of only a few has its rows shuffled into months.
    """
    centred, rows = record.returns - record.returns.mean(), record.rows_a_month
    months = sliding_window_view(np.append(centred, centred[: rows - 1]), min(rows, len(centred)))
    is_short = rows > 1 and len(centred) < FEWEST_SPANS * rows
    if is_short or months.sum(axis=1).std() < 1e-9 * centred.std():
        months = random.choice(centred, (MADE_UP_MONTHS, rows))
        months -= months.mean()
    return np.ascontiguousarray(months.T / months.sum(axis=1).std())


def _variance_now(record: Record) -> float:
    """Recent rows count for more. It is scaled as the whole record's variance is."""
    squares = (record.returns - record.returns.mean()) ** 2
    age = np.arange(len(squares))[::-1] * 12 / record.periods
    recent = np.average(squares, weights=0.5 ** (age / RECENT_MONTHS))
    return float(recent / squares.mean() * record.volatility**2)
