"""Whether results exceed chance: intervals, paired differences, and Hansen's SPA test."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from uabt.analysis import metrics
from uabt.analysis.resampling import Moments, block_length, resample
from uabt.analysis.smoothing import is_plainly_smoothed, student_score
from uabt.numerics.arrays import Array, Integers, Mask
from uabt.runtime import Runtime
from uabt.sizing.measures import Entropic, daily_utility

LEVEL = 0.05
FEWEST_DAYS = 30
BLOCK_SAMPLE = 50
"""Of many records, so many give the median block length."""
COLUMNS = (
    "p_value",
    *(f"{name}_{end}" for name in ("utility", "sharpe", "edge") for end in ("low", "high")),
)


@dataclass(frozen=True)
class Inference:
    """``table`` has the ``COLUMNS`` by strategy. ``tried`` counts the distinct ones that trade.

    Those that are ``overturned`` passed the bootstrap, but not a t-test on their independent rows.
    ``mean_p_values`` test the mean P&L, which no size changes. A strategy that was fixed in advance
    has the p-value ``alone``, and the only one of those.
    """

    table: pd.DataFrame
    tried: int
    block: int | None = None
    overturned: Sequence[str] = ()
    mean_p_values: "pd.Series[float]" = field(default_factory=lambda: pd.Series(dtype=float))
    alone: float = math.nan


@dataclass(frozen=True)
class Resampler:
    """The tests of one run, which share its aversion, its year and its seed.

    The p-values also allow for so many ``unseen`` strategies, which were tried and not kept.
    """

    aversion: float
    periods: float
    seed: int
    runtime: Runtime
    unseen: int = 0

    def infer(
        self, pnl: Mapping[str, Array], plug_in: Array | None, fixed: str | None = None
    ) -> Inference:
        """95% intervals for each strategy, and its p-value against flat, corrected for them all.

        The edge is the utility less that of the plug-in at the same volatility, on the same days.
        """
        distinct, aversion = _distinct(pnl), self.aversion
        table = pd.DataFrame(np.nan, list(pnl), COLUMNS)
        days = len(next(iter(pnl.values())))
        if not distinct or days < FEWEST_DAYS:
            return Inference(table, len(distinct))

        profits = np.column_stack(list(distinct.values()))
        unit = np.zeros(days) if plug_in is None else plug_in
        controls = np.column_stack([metrics.scaled_to(unit, daily) for daily in distinct.values()])
        utilities = daily_utility(profits, aversion)
        series = np.column_stack([utilities, daily_utility(controls, aversion), profits])
        block = block_length(utilities)
        observed, drawn = resample(series, block=block, seed=self.seed, runtime=self.runtime)

        own, control, profit = np.split(np.arange(series.shape[1]), 3)
        # Only rounding can take the mean of a day's utility up to its bound, 1 / aversion.
        entropic = -np.log(np.maximum(1 - aversion * drawn.mean[:, : profit[0]], 1e-300)) / aversion
        deviation = np.sqrt(np.maximum(drawn.variance[:, profit], 0) * days / (days - 1))
        ratios = drawn.mean[:, profit] / np.where(deviation > 0, deviation, np.inf)
        utility, controlled = (Entropic(aversion)(daily, axis=0) for daily in (profits, controls))
        sharpe = np.array([metrics.sharpe(daily, self.periods) for daily in distinct.values()])
        p_values, failed = self._confirmed(utilities, observed, drawn)
        found = np.vstack(
            [
                p_values,
                _interval(entropic[:, own], utility),
                _interval(ratios * math.sqrt(self.periods), sharpe),
                _interval(entropic[:, own] - entropic[:, control], utility - controlled),
            ]
        )
        rows, undefined = dict(zip(distinct, found.T, strict=True)), np.full(len(COLUMNS), np.nan)
        table[:] = np.array([rows.get(daily.tobytes(), undefined) for daily in pnl.values()])
        if plug_in is None:
            table[["edge_low", "edge_high"]] = np.nan
        keys = {key for key, has_failed in zip(distinct, failed, strict=True) if has_failed}
        overturned = [label for label, daily in pnl.items() if daily.tobytes() in keys]

        def test(columns: Integers) -> Array:
            moments = observed.only(*columns), drawn.only(*columns)
            return self._confirmed(series[:, columns], *moments)[0]

        places = {key: place for place, key in enumerate(distinct)}
        traded = {k: places[daily.tobytes()] for k, daily in pnl.items() if daily.any()}
        tested = np.array([traded[fixed]]) if fixed in traded else own
        by_place = dict(zip(tested.tolist(), test(profit[tested]), strict=True))
        on_mean = pd.Series(
            {k: by_place[place] for k, place in traded.items() if place in by_place}
        )
        alone = float(test(tested)[0]) if fixed in traded else math.nan
        return Inference(table, len(distinct), block, overturned, on_mean, alone)

    def infer_means(self, pnl: pd.DataFrame, periods: Mapping[str, float]) -> Inference:
        """Only the p-values of the means, corrected for all. NaN is a row that a record lacks.

        Each record has so many ``periods`` a year. One with few gains and losses counts, untested.
        """
        columns = dict(zip(pnl.columns, np.ascontiguousarray(pnl.to_numpy().T), strict=True))
        keys = {name: own.tobytes() for name, own in columns.items() if np.nan_to_num(own).any()}
        distinct = {key: name for name, key in keys.items()}
        own = {name: columns[name][~np.isnan(columns[name])] for name in distinct.values()}
        own = {
            name: rows
            for name, rows in own.items()
            if np.count_nonzero(rows) >= FEWEST_DAYS and np.ptp(rows) > 1e-12
        }
        if not own:
            return Inference(pd.DataFrame(), len(distinct))
        series = np.nan_to_num(np.column_stack([columns[name] for name in own]))
        block = block_length(series[:, :: 1 + len(own) // BLOCK_SAMPLE])
        moments = resample(series, block=block, seed=self.seed, runtime=self.runtime)
        records = [(rows, periods[name]) for name, rows in own.items()]
        unseen = self.unseen + len(distinct) - len(own)
        p_values, failed = _confirmed(records, len(series), *moments, unseen)
        found = dict(zip(map(keys.get, own), p_values, strict=True))
        on_mean = pd.Series({name: found.get(key, np.nan) for name, key in keys.items()})
        overturned = [name for name, has_failed in zip(own, failed, strict=True) if has_failed]
        return Inference(pd.DataFrame(), len(distinct), block, overturned, on_mean)

    def p_values_against(self, contests: Mapping[str, tuple[Array, Array]]) -> "pd.Series[float]":
        """For each P&L and its rival's, the p-value that it is no better, corrected for all."""
        gaps = {
            label: daily_utility(own, self.aversion) - daily_utility(rival, self.aversion)
            for label, (own, rival) in contests.items()
            if len(own) >= FEWEST_DAYS and not np.allclose(own, rival, rtol=1e-9, atol=1e-14)
        }
        if not (distinct := _distinct(gaps)):
            return pd.Series(dtype=float)
        series = np.column_stack(list(distinct.values()))
        moments = resample(series, block=block_length(series), seed=self.seed, runtime=self.runtime)
        p_values = self._confirmed(series, *moments)[0]
        found = dict(zip(distinct, p_values, strict=True))
        return pd.Series({k: found.get(gap.tobytes(), np.nan) for k, gap in gaps.items()})

    def _confirmed(self, series: Array, observed: Moments, drawn: Moments) -> tuple[Array, Mask]:
        records = [(own, self.periods) for own in series.T]
        return _confirmed(records, len(series), observed, drawn, self.unseen)


def _distinct(series: Mapping[str, Array]) -> dict[bytes, Array]:
    """A strategy that never trades has no standard error, and a duplicate is no further try."""
    return {daily.tobytes(): daily for daily in series.values() if daily.any()}


def _confirmed(
    records: Sequence[tuple[Array, float]],
    days: int,
    observed: Moments,
    drawn: Moments,
    unseen: int,
) -> tuple[Array, Mask]:
    """The p-values of the moments' first series, and which were overturned.

    The ``records`` are those series' own rows, each with its periods a year.

    The bootstrap is too lenient with a smoothed or short series, so a t-test must agree. Unless
    the smoothing is plain, that test changes a p-value only where it changes the verdict.
    """
    from scipy.special import ndtr

    count = len(records)
    p_values = _p_values(observed, drawn, count, days, unseen)
    scores = np.array([student_score(own, periods) for own, periods in records])
    if not len(tested := np.flatnonzero(scores > 0)):
        return p_values, np.zeros(count, dtype=bool)
    variances = observed.long_run_variance.copy()
    variances[0, tested] = days * (observed.mean[0, tested] / scores[tested]) ** 2
    again = _p_values(replace(observed, long_run_variance=variances), drawn, count, days, unseen)
    stricter = np.where(scores > 0, np.max([p_values, again, ndtr(-scores)], axis=0), p_values)
    failed = (p_values < LEVEL) & (stricter >= LEVEL)
    plain = np.array([is_plainly_smoothed(own) for own, _ in records])
    return np.where(failed | plain, stricter, p_values), failed


def _p_values(observed: Moments, drawn: Moments, count: int, days: int, unseen: int) -> Array:
    """One ruinous day gives a loser a small t-statistic, which skewed resamples fall short of."""
    behind = observed.mean[0, :count] <= 0
    p_values: Array = np.maximum(spa_p_values(observed, drawn, count, days), 0.5 * behind)
    if unseen:
        # Bonferroni's bound holds however the unseen strategies depend on these and on each other.
        alone = [_p_value_alone(observed.only(k), drawn.only(k), days) for k in range(count)]
        p_values = np.minimum(p_values + unseen * np.array(alone), 1.0)
    return p_values


def _p_value_alone(observed: Moments, drawn: Moments, days: int) -> float:
    """Student's tail takes over where the resamples are too few to reach."""
    from scipy.special import stdtr

    error = math.sqrt(max(observed.long_run_variance[0, 0], 1e-300) / days)
    tail = stdtr(days - 1, -observed.mean[0, 0] / error)
    return float(max(spa_p_values(observed, drawn, 1, days)[0], tail))


def _interval(drawn: Array, estimates: Array) -> Array:
    """Percentile intervals, but none that misses its own estimate, as after an absurd loss."""
    low, high = ends = np.quantile(drawn, [LEVEL / 2, 1 - LEVEL / 2], axis=0)
    return np.where(np.isclose(np.clip(estimates, low, high), estimates, atol=1e-10), ends, np.nan)


def spa_p_values(observed: Moments, drawn: Moments, count: int, days: int) -> Array:
    """For the first ``count`` series, how often chance gives the best of them such a t-statistic.

    The least is the consistent p-value of the studentised SPA test that no mean is above zero.
    """
    tiny = np.finfo(float).eps
    mean, variance = observed.mean[0, :count], observed.long_run_variance[0, :count]
    error = np.sqrt(np.maximum(variance, tiny * mean**2) / days)
    # A hopeless series keeps its negative mean, so that adding one cannot hide a good series.
    centre = np.where(mean >= -error * math.sqrt(2 * math.log(math.log(days))), mean, 0.0)
    # A resample can miss every trade of a strategy that seldom holds.
    spreads = drawn.long_run_variance[:, :count]
    errors = np.where(spreads > tiny * variance, np.sqrt(np.abs(spreads) / days), error)
    best = ((drawn.mean[:, :count] - centre) / np.maximum(errors, 1e-300)).max(axis=1)
    p_values: Array = (best[:, None] > mean / error).mean(axis=0)
    return p_values
