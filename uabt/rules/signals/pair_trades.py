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
from uabt.rules.signals.known_state import Standing, latest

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
class Stint:
    """One pair over one period. ``legs`` are columns of the panel."""

    standing: Standing
    period: Period
    legs: tuple[int, int]
    hedge: float = 1.0
    half_life: float = math.nan
    distance: float = math.nan
    p_value: float = math.nan

    @property
    def tickers(self) -> list[str]:
        return [self.standing.panel.tickers[leg] for leg in self.legs]

    @property
    def closes(self) -> Array:
        """``[rows, 2]``, with NaN on every row that lacks a price above zero for either leg."""
        closes = self.standing.panel.closes[self.period.rows, self.legs]
        return np.where((closes > 0).all(axis=1, keepdims=True), closes, np.nan)

    @property
    def tradable(self) -> Mask:
        return np.asarray(self.standing.tradable[self.period.rows, self.legs].all(axis=1))


@dataclass(frozen=True)
class Course:
    """For each row of a stint, the dollars of the first leg to trade to, or NaN to hold.

    ``cause`` is the reason that the rule gives for its own exits.
    """

    stint: Stint
    orders: Array
    cause: str

    @cached_property
    def shares(self) -> Array:
        """``[rows, 2]``, held after each close."""
        dollars = self.orders[:, None] * [1.0, -self.stint.hedge]
        bought = np.nan_to_num(dollars / self.stint.closes)
        shares: Array = bought[latest(~np.isnan(self.orders))]
        return shares

    @property
    def rows(self) -> Integers:
        """The panel's rows that need targets."""
        stint, held = self.stint, self.shares[:, 0] != 0
        changed = np.asarray(np.diff(self.shares, axis=0, prepend=0, append=0).any(axis=1))
        # A weight set in a halt is bought at the next price, and would be other shares by then.
        halted = np.isnan(stint.standing.panel.closes[stint.period.rows, stint.legs])
        changed[1:-1] |= held[1:] & (halted[:-1] & ~halted[1:]).any(axis=1)
        rows = stint.period.start + np.flatnonzero(changed)
        return rows[rows < len(stint.standing.panel.dates)]

    def trades(self) -> Iterator[tuple[float, int, int, str, float]]:
        """Each spell on one side: that side, its two rows, why it closed, and its gain."""
        stint, start = self.stint, self.stint.period.start
        sides = np.sign(self.shares[:, 0])
        prices = stint.standing.prices[start : stint.period.stop + 1, stint.legs]
        moves = np.diff(prices, axis=0, append=prices[-1:])[: len(sides)]
        gains = (self.shares * moves).sum(axis=1)
        for first, last in pairwise(np.flatnonzero(np.diff(sides, prepend=0, append=0)).tolist()):
            if sides[first]:
                gain = gains[first:last].sum() + self.shares[last - 1] @ self._gaps(start + last)
                yield sides[first], start + first, start + last, self._reason(start + last), gain

    def _gaps(self, row: int) -> Array:
        """How far each leg moves while its exit at ``row`` waits for a price."""
        standing, gaps = self.stint.standing, np.zeros(2)
        for place, leg in enumerate(self.stint.legs):
            later = standing.panel.closes[row:, leg]
            if len(later) and np.isnan(later[0]) and len(priced := later[later > 0]):
                gaps[place] = priced[0] - standing.prices[row, leg]
        return gaps

    def _reason(self, row: int) -> str:
        standing, legs = self.stint.standing, self.stint.legs
        if row == len(standing.panel.dates):
            return "still open"
        if row == self.stint.period.stop:
            return "period ended"
        if not standing.quoted[row, legs].all():
            return "no price"
        return self.cause if standing.tradable[row, legs].all() else "left the universe"


def joined(name: str, courses: Sequence[Course], first: int, doubts: Sequence[Doubt]) -> Bet:
    """The sum of the courses from the row ``first``. A pair that holds counts at its drift."""
    standing = courses[0].stint.standing
    rows = np.unique(np.concatenate([[first], *(course.rows for course in courses)]))
    weights = np.zeros((len(rows), len(standing.panel.tickers)))
    for course in courses:
        period, legs = course.stint.period, course.stint.legs
        within = slice(*rows.searchsorted([period.start, period.stop]))
        prices = np.nan_to_num(standing.prices[rows[within, None], legs])
        weights[within, legs] += course.shares[rows[within] - period.start] * prices
    return Bet(name, Targets(rows, weights), doubts, _tables(courses))


def _tables(courses: Sequence[Course]) -> dict[str, pd.DataFrame]:
    days = [*courses[0].stint.standing.panel.dates.strftime("%Y-%m-%d"), ""]
    pairs, trades = [], []
    for course in courses:
        stint, own = course.stint, list(course.trades())
        figures = stint.distance, stint.p_value, stint.hedge, stint.half_life
        total = sum(gain for *_, gain in own)
        pairs.append((days[stint.period.start], *stint.tickers, *figures, len(own), total))
        trades += [
            (*stint.tickers, "long" if side > 0 else "short", days[opened], days[closed], why, gain)
            for side, opened, closed, why, gain in own
        ]
    by_date = pd.DataFrame(trades, columns=list(TRADE_COLUMNS)).astype(TRADE_COLUMNS)
    return {
        "pairs": pd.DataFrame(pairs, columns=list(PAIR_COLUMNS)).astype(PAIR_COLUMNS),
        "trades": by_date.sort_values("opened", kind="stable", ignore_index=True),
    }
