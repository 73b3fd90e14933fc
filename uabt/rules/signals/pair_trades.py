"""From the positions of pairs to one bet, with its tables of pairs and trades."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from uabt.doubt import Doubt
from uabt.ledger.targets import Targets
from uabt.numerics.arrays import Array, Integers, Mask
from uabt.rules.bet import Bet
from uabt.rules.signals.formation import Period
from uabt.rules.signals.point_in_time import PointInTime, latest

PAIR_COLUMNS = {
    "period_start": str,
    "first": str,
    "second": str,
    "distance": float,
    "p_value": float,
    "hedge_ratio": float,
    "half_life": float,
    "trades": int,
    "gross_pnl": float,
}
TRADE_COLUMNS = {
    "first": str,
    "second": str,
    "side": str,
    "opened": str,
    "closed": str,
    "reason": str,
    "gross_pnl": float,
}


@dataclass(frozen=True)
class PairPeriod:
    """One pair over one period. ``legs`` are columns of the panel."""

    point_in_time: PointInTime
    period: Period
    legs: tuple[int, int]
    hedge: float = 1.0
    half_life: float = math.nan
    distance: float = math.nan
    p_value: float = math.nan

    @property
    def tickers(self) -> list[str]:
        return [self.point_in_time.panel.tickers[leg] for leg in self.legs]

    @property
    def closes(self) -> Array:
        """``[rows, 2]``, with NaN on every row that lacks a price above zero for either leg."""
        closes = self.point_in_time.panel.closes[self.period.rows, self.legs]
        return np.where((closes > 0).all(axis=1, keepdims=True), closes, np.nan)

    @property
    def tradable(self) -> Mask:
        return np.asarray(self.point_in_time.tradable[self.period.rows, self.legs].all(axis=1))


@dataclass(frozen=True)
class PairPath:
    """For each row of a period, the dollars of the first leg to trade to, or NaN to hold.

    ``cause`` is the reason that the rule gives for its own exits.
    """

    pair_period: PairPeriod
    orders: Array
    cause: str

    @cached_property
    def shares(self) -> Array:
        """``[rows, 2]``, held after each close."""
        dollars = self.orders[:, None] * [1.0, -self.pair_period.hedge]
        bought = np.nan_to_num(dollars / self.pair_period.closes)
        shares: Array = bought[latest(~np.isnan(self.orders))]
        return shares

    @property
    def rows(self) -> Integers:
        """The panel's rows that need targets."""
        pair_period, held = self.pair_period, self.shares[:, 0] != 0
        changed = np.asarray(np.diff(self.shares, axis=0, prepend=0, append=0).any(axis=1))
        # A weight set in a halt is bought at the next price, and would be other shares by then.
        halted = np.isnan(
            pair_period.point_in_time.panel.closes[pair_period.period.rows, pair_period.legs]
        )
        changed[1:-1] |= held[1:] & (halted[:-1] & ~halted[1:]).any(axis=1)
        rows = pair_period.period.start + np.flatnonzero(changed)
        return rows[rows < len(pair_period.point_in_time.panel.dates)]

    def trades(self) -> Iterator[tuple[float, int, int, str, float]]:
        """Each spell on one side: that side, its two rows, why it closed, and its gain."""
        pair_period, start = self.pair_period, self.pair_period.period.start
        sides = np.sign(self.shares[:, 0])
        prices = pair_period.point_in_time.prices[
            start : pair_period.period.stop + 1, pair_period.legs
        ]
        moves = np.diff(prices, axis=0, append=prices[-1:])[: len(sides)]
        gains = (self.shares * moves).sum(axis=1)
        for first, last in pairwise(np.flatnonzero(np.diff(sides, prepend=0, append=0)).tolist()):
            if sides[first]:
                gain = gains[first:last].sum() + self.shares[last - 1] @ self._gaps(start + last)
                yield sides[first], start + first, start + last, self._reason(start + last), gain

    def _gaps(self, row: int) -> Array:
        """How far each leg moves while its exit at ``row`` waits for a price."""
        point_in_time, gaps = self.pair_period.point_in_time, np.zeros(2)
        for place, leg in enumerate(self.pair_period.legs):
            later = point_in_time.panel.closes[row:, leg]
            if len(later) and np.isnan(later[0]) and len(priced := later[later > 0]):
                gaps[place] = priced[0] - point_in_time.prices[row, leg]
        return gaps

    def _reason(self, row: int) -> str:
        point_in_time, legs = self.pair_period.point_in_time, self.pair_period.legs
        if row == len(point_in_time.panel.dates):
            return "still open"
        if row == self.pair_period.period.stop:
            return "period ended"
        if not point_in_time.quoted[row, legs].all():
            return "no price"
        return self.cause if point_in_time.tradable[row, legs].all() else "left the universe"


def joined(name: str, paths: Sequence[PairPath], first: int, doubts: Sequence[Doubt]) -> Bet:
    """The sum of the paths from the row ``first``. A pair that holds counts at its drift."""
    point_in_time = paths[0].pair_period.point_in_time
    rows = np.unique(np.concatenate([[first], *(path.rows for path in paths)]))
    weights = np.zeros((len(rows), len(point_in_time.panel.tickers)))
    for path in paths:
        period, legs = path.pair_period.period, path.pair_period.legs
        within = slice(*rows.searchsorted([period.start, period.stop]))
        prices = np.nan_to_num(point_in_time.prices[rows[within, None], legs])
        weights[within, legs] += path.shares[rows[within] - period.start] * prices
    return Bet(name, Targets(rows, weights), doubts, _tables(paths))


def _tables(paths: Sequence[PairPath]) -> dict[str, pd.DataFrame]:
    days = [*paths[0].pair_period.point_in_time.panel.dates.strftime("%Y-%m-%d"), ""]
    pairs, trades = [], []
    for path in paths:
        pair_period, own = path.pair_period, list(path.trades())
        figures = (
            pair_period.distance,
            pair_period.p_value,
            pair_period.hedge,
            pair_period.half_life,
        )
        total = sum(gain for *_, gain in own)
        pairs.append(
            (days[pair_period.period.start], *pair_period.tickers, *figures, len(own), total)
        )
        trades += [
            (
                *pair_period.tickers,
                "long" if side > 0 else "short",
                days[opened],
                days[closed],
                why,
                gain,
            )
            for side, opened, closed, why, gain in own
        ]
    by_date = pd.DataFrame(trades, columns=list(TRADE_COLUMNS)).astype(TRADE_COLUMNS)
    return {
        "pairs": pd.DataFrame(pairs, columns=list(PAIR_COLUMNS)).astype(PAIR_COLUMNS),
        "trades": by_date.sort_values("opened", kind="stable", ignore_index=True),
    }
