"""The spread of a pair or a basket, over the days of a run and the warm-up before them."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from uabt.data.alignment import require_one_frequency
from uabt.data.audit import RETURNS_HINT, looks_like_returns
from uabt.data.calendar import day_gaps, following_date, period_of_dates
from uabt.data.windows import Windows, hedged, rolling_slopes
from uabt.errors import UabtError, counted
from uabt.messages import say
from uabt.numerics.arrays import Array, Mask


@dataclass(frozen=True)
class Spread:
    """``prices`` holds ``window + 1`` rows of warm-up, ``burn_in`` more, and then the run's days.

    The burn-in days are fitted but not traded; the Kalman filter settles on them. A spread that
    runs ``ahead`` ends on a day that has not happened yet, with the last prices as placeholders.
    A ``basket`` gives each leg's weight. Without one the legs are a pair.
    """

    prices: pd.DataFrame
    kind: str
    hedge_ratio: float | Literal["rolling"]
    window: int
    burn_in: int
    ahead: bool
    basket: Sequence[float] | None = None

    @cached_property
    def dates(self) -> pd.DatetimeIndex:
        """The days with a P&L."""
        return pd.DatetimeIndex(self.prices.index[self._first_row :], name="date")

    @cached_property
    def windows(self) -> Windows:
        """A window for each burn-in day and each day of the run."""
        first, second = np.ascontiguousarray(self._sides[:-1].T)
        if self.hedge_ratio == "rolling":
            hedge = rolling_slopes(first, second, self.window)
        else:
            hedge = np.full(len(first) - self.window + 1, self.hedge_ratio)
        return Windows(first, second, hedge, self.window)

    @cached_property
    def legs(self) -> Array:
        """``[windows, legs]``: what a position of one holds of each leg."""
        if self.basket:
            return np.tile(self.basket, (len(self.windows), 1))
        return np.column_stack([np.ones(len(self.windows)), -self.windows.hedge])

    @property
    def known_prices(self) -> pd.DataFrame:
        """The prices without the placeholder of a day ahead."""
        return self.prices.iloc[:-1] if self.ahead else self.prices

    @property
    def hedge(self) -> Array:
        return self.windows.hedge[self.burn_in :]

    @property
    def realised(self) -> Array:
        """Each day's change of the modelled spread."""
        first, second = self._sides[self._first_row - 1 :].T
        return hedged(first, second, self.hedge)

    @cached_property
    def _sides(self) -> Array:
        """The changes of what is held long and of what is held short, as if they were a pair."""
        if not self.basket:
            return self.leg_changes
        sides = np.zeros((len(self.leg_changes), 2))
        for weight, changes in zip(self.basket, self.leg_changes.T, strict=True):
            sides[:, int(weight < 0)] += abs(weight) * changes
        return sides

    @property
    def _first_row(self) -> int:
        return self.window + 1 + self.burn_in

    @cached_property
    def closes(self) -> Array:
        return self.prices.to_numpy(dtype=float)

    @cached_property
    def leg_changes(self) -> Array:
        before, after = self.closes[:-1], self.closes[1:]
        if self.kind == "price":
            return after - before
        return np.log(after / before) if self.kind == "log" else after / before - 1


def build_spread(
    prices: pd.DataFrame,
    *,
    kind: str,
    hedge_ratio: float | Literal["rolling"],
    window: int,
    start: dt.date | None,
    end: dt.date | None,
    basket: Sequence[float] | None = None,
    ahead: bool = False,
    with_burn_in: bool = True,
) -> tuple[Spread, list[str]]:
    """The spread of some price columns from ``start`` to ``end``, with notes on days it lacks."""
    # Joining before differencing makes both legs' changes span the same days.
    known = ~np.isnan(prices.to_numpy())
    joined = prices if known.all() else prices[known.all(axis=1)]
    first, stop = _rows(joined, window, start, end, needed=window + (1 if ahead else 2))
    last_day = joined.index[stop - 1]
    if ahead:
        placeholder = joined[stop - 1 : stop].set_axis([following_date(joined.index[:stop])])
        joined, stop = pd.concat([joined[:stop], placeholder]), stop + 1
    needed = joined.iloc[first - window - 1 : stop]
    _require_prices(needed, signed=kind == "price")
    if len(joined) < len(prices):
        rows = prices.index.slice_indexer(needed.index[0], last_day)
        require_one_frequency(prices.iloc[rows], known[rows])
    # The burn-in is optional, so it begins after the last doubtful price.
    doubtful = np.flatnonzero((joined.to_numpy()[: first - window - 1] <= 0).any(axis=1))
    spare = first - window - 1 - (doubtful[-1] + 1 if len(doubtful) else 0)
    burn_in = int(min(window, spare)) if with_burn_in else 0
    used = joined.iloc[first - window - 1 - burn_in : stop]
    spread = Spread(used, kind, hedge_ratio, window, burn_in, ahead, basket)
    _require_variance(spread)
    return spread, list(_shortfalls(prices, known, (spread.dates[0], last_day), window, start, end))


def _shortfalls(
    prices: pd.DataFrame,
    known: Mask,
    days: tuple[pd.Timestamp, pd.Timestamp],
    window: int,
    start: dt.date | None,
    end: dt.date | None,
) -> Iterator[str]:
    """Why the run covers less than was asked for."""
    joined = prices.index[np.flatnonzero(known.all(axis=1))]
    if start and (
        joined[0] > pd.Timestamp(start) or joined[joined >= pd.Timestamp(start)][0] < days[0]
    ):
        yield (
            f"The run starts on {days[0]:%Y-%m-%d}, not {start}: the prices begin on "
            f"{joined[0]:%Y-%m-%d}, and the first window takes {window + 1} of them."
        )
    lasts = dict(zip(prices, prices.index[-1 - known[::-1].argmax(axis=0)], strict=True))
    wanted = pd.Timestamp(end) if end else max(lasts.values())
    # A weekend or a holiday at the end is no shortfall.
    slack = dt.timedelta(days=max(4, np.median(day_gaps(joined))) if end else 0)
    if ended := [str(name) for name, last in lasts.items() if last + slack < wanted]:
        yield (
            f"The run stops on {days[-1]:%Y-%m-%d}, not {wanted:%Y-%m-%d}: "
            f"the prices of {' and '.join(ended)} end early."
        )


def _rows(
    joined: pd.DataFrame, window: int, start: dt.date | None, end: dt.date | None, needed: int
) -> tuple[int, int]:
    """The first P&L row, and the row after the last."""
    dates, pair = joined.index, " and ".join(joined.columns)
    if joined.empty:
        raise UabtError(f"{pair} have no date in common.", "check their histories' dates.")
    first = int(dates.searchsorted(pd.Timestamp(start))) if start else 0
    stop = int(dates.searchsorted(pd.Timestamp(end), side="right")) if end else len(dates)
    if first >= stop:
        asked = " ".join(f"{word} {day}" for word, day in (("from", start), ("to", end)) if day)
        raise UabtError(
            f"There are no prices for {pair} {asked}.",
            say(
                "they run from {:%Y-%m-%d} to {:%Y-%m-%d}; change {start} or {end}, or pass other"
                " {prices}.",
                dates[0],
                dates[-1],
            ),
        )
    if stop < needed:
        raise UabtError(
            f"Too few {period_of_dates(dates)}s: {pair} "
            f"{'share' if joined.shape[1] > 1 else 'has'} {counted(stop, 'price')} up to "
            f"{dates[stop - 1]:%Y-%m-%d}, and a window of {window} needs {needed}.",
            say("use a longer history, a later {end} or a smaller {window}."),
        )
    return max(first, window + 1), stop


def _require_prices(prices: pd.DataFrame, *, signed: bool) -> None:
    """``signed`` prices may pass through zero, as those of back-adjusted futures do."""
    closes = prices.to_numpy()
    rows, legs = np.nonzero(closes <= 0)
    for leg in np.unique(legs).tolist():
        if looks_like_returns(closes[:, leg]):
            raise UabtError(
                f"The values of {prices.columns[leg]} look like returns, not prices: they "
                "scatter around zero.",
                RETURNS_HINT,
            )
    if signed:
        # A lone zero among large prices is a vendor's blank, and no future on its way down.
        moves = np.abs(np.diff(closes, axis=0))
        into = moves[np.maximum(rows - 1, 0), legs]
        blank = (closes[rows, legs] == 0) & (into > 20 * np.median(moves, axis=0)[legs])
        rows, legs = rows[blank], legs[blank]
    if len(rows):
        raise UabtError(
            f"{prices.columns[legs[0]]} closes at {closes[rows[0], legs[0]]:g} on "
            f"{prices.index[rows[0]]:%Y-%m-%d}, "
            + ("far from its other prices." if signed else "and a return needs prices above zero."),
            say(
                "correct or remove that row, or move {start} or {end} so that the run and its "
                "warm-up avoid it."
            )
            + ("" if signed else say(" Back-adjusted futures need {spread=price}.")),
        )


def _require_variance(spread: Spread) -> None:
    windows = spread.windows
    changes = windows.first - np.median(windows.hedge) * windows.second
    # Copies of one series differ by the rounding of their files; the closest real pairs by 1%.
    if changes.std() <= 1e-4 * windows.first.std():
        if spread.prices.shape[1] == 1:
            raise UabtError(f"{spread.prices.columns[0]} never moves.", "check its prices.")
        raise UabtError(
            f"The spread of {' and '.join(spread.prices.columns)} has no variance: "
            "their prices move as one, or not at all.",
            "choose different securities.",
        )
