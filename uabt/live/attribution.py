"""Splits the gap between an account and its backtest into causes that add up to it.

On a day with an order, in shares as the current prices count them::

    backtest --revised--> the day's exact target --rounding--> as ordered --unfilled--> as held

An order for the next close is sized at the last one, and what that costs counts as rounding.
A day without one keeps the parts of the day before, and the rest is the trade that it missed.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import pandas as pd

from uabt.live.findings import CAUSES
from uabt.numerics.arrays import Array
from uabt.store.order_journal import Entry, Line

SAME_SCALE = 2e-3
SMALLEST_SPLIT = 0.019
NOTHING = Line(0.0, 0.0, 0.0, [])


@dataclass(frozen=True)
class Ordered:
    """The ``entry`` that counts for a close, and the one that shows what was held ``before``."""

    entry: Entry
    before: Entry

    @classmethod
    def of(cls, versions: Sequence[Entry]) -> "Ordered":
        """A rerun after the fills shows the day's own trades, and not the day before's."""
        before = versions[-1]
        for earlier in reversed(versions[:-1]):
            if earlier.holdings is not None and (
                before.holdings is None or _follows(before, earlier)
            ):
                before = earlier
        return cls(versions[-1], before)


def _follows(later: Entry, earlier: Entry) -> bool:
    """Whether the later holdings lie between the earlier ones and their orders, filled."""
    for ticker in {*later.lines, *earlier.lines}:
        then, now = earlier.lines.get(ticker, NOTHING), later.lines.get(ticker, NOTHING)
        low, high = sorted((0.0, then.shares))
        if not low - 1e-6 <= now.held - then.held <= high + 1e-6:
            return False
    return True


def scale_of(entry: Entry, ticker: str, marks: pd.DataFrame) -> float:
    """By what factor splits and dividends have rescaled a ticker's history since an entry.

    They move all earlier closes alike, and a revision moves one.
    """
    rows = marks.index.get_indexer(pd.DatetimeIndex(entry.dates))
    now, then = marks[ticker].to_numpy(), entry.lines.get(ticker, NOTHING).closes
    ratios = [float(now[k] / old) for k, old in zip(rows, then, strict=False) if old and k >= 0]
    ratios = [ratio for ratio in ratios if ratio > 0]
    agreed = (
        a for k, a in enumerate(ratios) for b in ratios[k + 1 :] if abs(a / b - 1) < SAME_SCALE
    )
    if (scale := next(agreed, None)) is None:
        return 1.0
    # The last close prices the shares, but a small revision of it must not pass for a scale.
    return 1.0 if any(abs(ratio - 1) < 1e-12 for ratio in ratios) else scale


@dataclass(frozen=True)
class Parts:
    """Shares by day and asset: those ``held``, and each cause's part of their difference."""

    held: Array
    causes: dict[str, Array]
    rescalings: list[tuple[str, str, float]]


def explain(
    backtest: Array,
    planned: Array,
    statuses: Sequence[str],
    orders: Mapping[int, Ordered],
    marks: pd.DataFrame,
) -> Parts:
    """``orders`` is by row of ``backtest``. The status of any other row names its cause.

    ``planned`` is the backtest as it could be known when each order was given.
    """
    held, rows = np.zeros_like(backtest), sorted(orders)
    causes = {cause: np.zeros_like(backtest) for cause in CAUSES}
    tickers, rescalings = list(marks.columns), []
    following = dict(zip(rows, [orders[row].before for row in rows[1:]], strict=False))
    if rows:
        first = orders[rows[0]].before
        for ticker, line in first.lines.items():
            held[: rows[0], tickers.index(ticker)] = line.held / scale_of(first, ticker, marks)
    for row, status in enumerate(statuses):
        if row not in orders:
            if row:
                held[row] = held[row - 1]
                for part in causes.values():
                    part[row] = part[row - 1]
            causes[status][row] += held[row] - backtest[row] - sum(p[row] for p in causes.values())
            continue
        entry, later = orders[row].entry, following.get(row)
        if later and later.holdings is None:
            later = None
        causes["revised"][row] = -planned[row]
        causes["rounding"][row] = planned[row] - backtest[row]
        for ticker in dict.fromkeys([*entry.lines, *(later.lines if later else ())]):
            line, column = entry.lines.get(ticker, NOTHING), tickers.index(ticker)
            scale = scale_of(later if later and line is NOTHING else entry, ticker, marks)
            ordered = filled = line.held + line.shares
            if later:
                shown = later.lines.get(ticker, NOTHING).held
                ratio = scale_of(later, ticker, marks) / scale if ticker in later.lines else 1.0
                split = _split(ratio, line, shown)
                filled = shown / split
                if split != 1:
                    rescalings.append((str(later.as_of), ticker, split))
                # A split's fraction of a share is paid in cash, and brokers print few decimals.
                if abs(shown - ordered * split) < (1 if split != 1 else 1e-3):
                    ordered = filled
            held[row, column] = filled / scale
            causes["revised"][row, column] += line.exact / scale
            causes["rounding"][row, column] += (ordered - line.exact) / scale
            causes["unfilled"][row, column] = (filled - ordered) / scale
    return Parts(held, causes, rescalings)


def _split(ratio: float, line: Line, shown: float) -> float:
    """The new shares for each old one. A dividend rescales the prices too, but not the shares."""
    if abs(math.log(ratio)) < SMALLEST_SPLIT:
        return 1.0
    more = max(ratio, 1 / ratio)
    simple = [float(Fraction(more).limit_denominator(most)) for most in (4, 100)]
    candidates = [1.0, *(each if ratio > 1 else 1 / each for each in simple)]
    expected = [count for count in (line.held + line.shares, line.held) if count]
    return min(candidates, key=lambda c: min((abs(shown - c * n) for n in expected), default=0))
