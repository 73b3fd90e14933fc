"""A user's expected returns, lined up with the prices as a distribution of models."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from uabt.data.panel import Panel
from uabt.doubt import Doubt
from uabt.errors import UabtError, counted, listing
from uabt.ledger.ledger import Ledger
from uabt.ledger.targets import Targets
from uabt.messages import say
from uabt.numerics.arrays import Array, Integers, Mask
from uabt.rules.leaks import look_ahead
from uabt.sizing.portfolio.estimates import Estimates
from uabt.sizing.portfolio.pooled import Belief

MOST_FORECASTS = 100_000_000
TESTED_MODELS = 20
"""For look-ahead, beside their average."""
LEAST_LARGE, MOST_USUAL = 0.01, 0.5
"""A year's forecasts are seldom all below the one, or mostly above the other."""


@dataclass(frozen=True)
class GivenModels:
    """``means`` ``[rows, models, assets]`` are yearly, known at the close of the panel's ``rows``.

    NaN is no forecast. A lone model may have ``errors``. ``unknown`` tickers have no prices.
    """

    rows: Integers
    means: Array
    errors: Array | None
    names: list[str]
    unknown: list[str]

    @classmethod
    def on(cls, table: pd.DataFrame, panel: Panel) -> Self:
        """A date's forecasts are known at its close, or else at the next."""
        day, days = pd.factorize(table.index)
        ticker, tickers = pd.factorize(table["ticker"])
        model, names = pd.factorize(table["model"] if "model" in table else np.zeros(len(table)))
        rows = panel.dates.searchsorted(panel.trade_dates(days)).astype(np.int64)
        # Of a Saturday's forecasts and Monday's, Monday's stand.
        stands = (rows < len(panel.dates)) & np.append(np.diff(rows) > 0, True)
        places = panel.places_of(tickers)
        if (places < 0).all() or not stands.any():
            raise UabtError(
                f"The expected returns, of {listing(tickers, 3)} from {days[0]:%Y-%m-%d} on, have "
                "none for the run's tickers and dates.",
                f"spell them as the prices do, such as {listing(panel.tickers, 3)}.",
            )
        if len(twins := tickers[pd.Index(places).duplicated(keep=False) & (places >= 0)]):
            raise UabtError(
                f"The expected returns name one asset as {listing(twins)}.", "keep one."
            )
        shape = int(stands.sum()), len(names), len(panel.tickers)
        if math.prod(shape) > MOST_FORECASTS:
            raise UabtError(
                f"The expected returns have {math.prod(shape):,} dates times models times assets, "
                f"and the limit is {MOST_FORECASTS:,}.",
                "keep only the dates of the rebalances.",
            )
        kept = stands[day] & (places[ticker] >= 0)
        cells = (stands.cumsum() - 1)[day[kept]], model[kept], places[ticker[kept]]

        def spread(column: str) -> Array:
            values = np.full(shape, np.nan)
            values[cells] = table[column].to_numpy()[kept]
            return values

        errors = spread("mean_error")[:, 0] if "mean_error" in table else None
        return cls(
            rows[stands], spread("mean"), errors, list(map(str, names)), list(tickers[places < 0])
        )

    @cached_property
    def average(self) -> Array:
        """``[rows, assets]``, over the models that have a forecast."""
        with np.errstate(invalid="ignore"):
            return np.asarray(np.nansum(self.means, axis=1) / (~np.isnan(self.means)).sum(axis=1))

    def covered(self, row: int) -> Mask:
        """The assets that have a forecast at that close. A date's forecasts hold until the next."""
        return np.asarray(~np.isnan(self.average[self._step(row)]) & (row >= self.rows[0]))

    def belief(self, row: int, estimates: Estimates) -> Belief:
        """For bets that are covered, as Sharpe ratios per period."""
        scale = 1 / (estimates.periods * estimates.volatility)
        models = self.models(row)[:, estimates.bets] * scale
        if self.errors is not None:
            error = self.errors[self._step(row), estimates.bets] * scale
            return Belief(models[0], np.diag(error**2))
        variances = np.diag(models.var(axis=0))
        return Belief(models.mean(axis=0), variances, models if len(models) > 1 else None)

    def models(self, row: int) -> Array:
        """Those of its date. One that leaves an asset out takes the others' average for it."""
        own = self.means[step := self._step(row)]
        own = own[~np.isnan(own).all(axis=1)]
        return np.asarray(np.where(np.isnan(own), self.average[step], own))

    def views(self, row: int, tickers: list[str]) -> pd.DataFrame:
        """How far the models agree about each asset at that close."""
        models = self.models(row)
        columns = {
            "mean": models.mean(axis=0),
            "low": models.min(axis=0),
            "high": models.max(axis=0),
        }
        columns["deviation"] = models.std(axis=0)
        if self.errors is not None:
            columns["deviation"] = error = self.errors[self._step(row)]
            columns |= {"low": models[0] - 1.96 * error, "high": models[0] + 1.96 * error}
        return pd.DataFrame(columns, pd.Index(tickers, name="ticker")).dropna()

    def doubts(self, ledger: Ledger, start: int) -> Iterator[Doubt]:
        """``ledger`` spans the panel, and the run opens at the row ``start``."""
        yield from map(Doubt.note, self._notes(ledger.panel))
        tested = {"The expected return": self.average}
        if len(self.names) > 1:
            tested |= {
                f"The model {name}": self.means[:, k]
                for k, name in enumerate(self.names[:TESTED_MODELS])
            }
        for place, means in tested.items():
            for found in look_ahead(Targets(self.rows, np.nan_to_num(means)), ledger, place, start):
                yield found
                return

    def _step(self, row: int) -> int:
        return max(int(self.rows.searchsorted(row, side="right")) - 1, 0)

    def _notes(self, panel: Panel) -> Iterator[str]:
        sizes = np.abs(self.average[np.abs(self.average) > 0])
        usual, large = np.quantile(sizes, [0.5, 0.9]) if len(sizes) else (0.0, 1.0)
        if usual > MOST_USUAL or large < LEAST_LARGE:
            unit = "in percent, divide by 100" if usual > MOST_USUAL else "not yearly, scale them"
            yield (
                f"A usual expected return is {100 * usual:.3g}% a year. They are read as decimals "
                f"a year; if they are {unit}."
            )
        if self.unknown:
            yield f"The run lacks {listing(self.unknown, 3)}, whose expected returns are not used."
        given = ~np.isnan(self.means)
        present, covered = np.asarray(given.any(axis=2)), np.asarray(given.any(axis=1))
        if not present.all():
            yield "Not every model has forecasts on every date. Each date uses its own models."
        if gaps := int((present[:, :, None] & covered[:, None] & ~given).sum()):
            yield f"The models lack {counted(gaps, 'forecast')}. The others' average stands in."
        dates, week = panel.dates[self.rows], pd.Timedelta(days=7)
        if len(dates) > 2 and panel.dates[-1] - dates[-1] > 2 * np.diff(dates).max() + week:
            yield say(
                "The expected returns end on {:%Y-%m-%d}, and hold from then on. {end} stops the "
                "run there.",
                dates[-1],
            )
