"""What an account earned, from the holdings and the closes that its journal of orders kept."""

import datetime as dt
import math
import statistics
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

import pandas as pd

from uabt.data.history import as_index
from uabt.data.records.reading import RETURNS, Reading
from uabt.errors import UabtError
from uabt.store.order_journal import Entry, Line, newest_first

LEAST_SPLIT = 0.2
"""In logs. Between two entries that share no date, so large a move may be a split."""


def journal_returns(journal: Path) -> Reading:
    """Each entry's gain over the account's value at the one before."""
    versions: dict[str, list[Entry]] = defaultdict(list)
    for entry in list(newest_first(journal, dt.date.max))[::-1]:
        if not entry.refused and entry.capital:
            versions[str(entry.as_of)].append(entry)
    days = sorted(versions)
    if not days:
        raise UabtError(f"{journal} has no order yet.", "look again once `uabt orders` gives one.")
    levels, returns = _Levels(), []
    levels.add(versions[days[0]][-1], None)
    for before, day in pairwise(days):
        # A rerun after the fills shows the day's own trades, so the first run tells what was held.
        then, now, first = versions[before][-1], versions[day][-1], versions[day][0]
        levels.add(now, then)
        gain = 0.0
        for ticker, line in now.lines.items():
            old = then.lines.get(ticker)
            if not (old and (start := old.closes[0]) and (end := line.closes[0])):
                continue
            # In the shares of today, which a split may have multiplied.
            start = levels.closes[ticker][before] / levels.scales[ticker]
            shares = (old.held + old.shares) * (old.closes[0] or start) / start
            if first.holdings is not None:
                shares = first.lines[ticker].held if ticker in first.lines else 0.0
            gain += shares * (end - start) * line.unit
        returns.append(gain / then.capital)
    dates = as_index(pd.DatetimeIndex(days).to_numpy())
    how = f"{journal} is a journal of orders. Its holdings are valued at its closes, before costs."
    return Reading(pd.DataFrame({"live": returns}, dates[1:], dtype=float), dates[0], RETURNS, how)


class _Levels:
    """Each ticker's closes on one scale, though splits and dividends rescale its history."""

    def __init__(self) -> None:
        self.closes: dict[str, dict[str, float]] = defaultdict(dict)
        self.scales: dict[str, float] = defaultdict(lambda: 1.0)

    def add(self, entry: Entry, before: Entry | None) -> None:
        for ticker, line in entry.lines.items():
            known = self.closes[ticker]
            own = {
                day: close for day, close in zip(entry.dates, line.closes, strict=False) if close
            }
            if ratios := [known[day] / close for day, close in own.items() if day in known]:
                self.scales[ticker] = statistics.median(ratios)
            elif before and entry.holdings is not None and ticker in before.lines:
                self.scales[ticker] *= _split(before.lines[ticker], line)
            known |= {day: close * self.scales[ticker] for day, close in own.items()}


def _split(old: Line, new: Line) -> float:
    """By what the shares have multiplied, if the price has fallen by about as much."""
    shares = new.held / ((old.held + old.shares) or math.inf)
    if not (shares > 0 and old.closes[0] and new.closes[0]):
        return 1.0
    move = math.log(new.closes[0] / old.closes[0])
    return shares if abs(move) > LEAST_SPLIT > abs(move + math.log(shares)) else 1.0
