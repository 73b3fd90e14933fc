"""Whether today's holdings can follow from the journal's, and from the prices."""

import datetime as dt
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from uabt.errors import listing
from uabt.live.attribution import scale_of
from uabt.live.broker.holdings import Holdings
from uabt.live.checks.fitness import FAR_BEYOND, Objection
from uabt.live.replay import Replay
from uabt.messages import option, say
from uabt.store.order_journal import Entry, Line

SPLITS = (5 / 4, 4 / 3, 3 / 2, 5 / 3, 5 / 2, *range(2, 11), 15, 20, 25, 30, 40, 50, 100)
LARGE_RESCALING = 0.15
FEWEST_SHARES = 10
"""Among fewer, any two counts are within a share of some split's ratio."""


@dataclass(frozen=True)
class Continuity:
    """``orders`` are today's, and ``previous`` is the journal's last word on the holdings."""

    held: Holdings
    orders: pd.DataFrame
    path: Replay
    previous: Entry | None
    accepted: Sequence[str]

    def objections(self) -> Iterator[Objection]:
        yield from self._of_empty_export()
        passed = set(map(str.casefold, self.accepted))
        for ticker, count in self.held.shares.items():
            if ticker.casefold() not in passed and (text := self._split(ticker, count)):
                hint = "adjust the one that lags or, if both are right, " + option("accept", ticker)
                yield Objection([ticker], text, hint + ".")

    def warnings(self, capital: float, as_of: dt.date) -> Iterator[str]:
        yield from self.held.warnings
        if vanished := [t for t, line in self._expected().items() if line.held]:
            yield (
                f"The holdings lack {listing(vanished, 3)}, which you held on "
                f"{self.previous and self.previous.today} and had no order to close."
            )
        if self.held.date and self.held.date < as_of:
            yield (
                f"The holdings are of {self.held.date}, before the close of {as_of}. Any trade "
                "that you have made since is ordered again."
            )
        worth = (self.orders["held"] * self.orders["price"]).abs().sum()
        if worth > FAR_BEYOND * capital * max(self.orders["weight"].abs().sum(), 1):
            yield (
                f"The run's tickers in your holdings are worth {worth:,.0f}, and the capital is "
                f"{capital:,.0f}. The orders treat all those shares as this run's: leave out any "
                + say("that are not, or pass {capital}.")
            )

    def _expected(self) -> dict[str, Line]:
        """The positions that the journal expects, and that the holdings do not even list."""
        lines = self.previous.lines if self.previous else {}
        absent = {t: line for t, line in lines.items() if t not in self.held.listed}
        return {ticker: line for ticker, line in absent.items() if line.held + line.shares}

    def _of_empty_export(self) -> Iterator[Objection]:
        expected = self._expected()
        is_same_close = self.previous and self.previous.as_of == str(self.path.as_of)
        # A first order may be unfilled, which an account with other securities in it shows.
        may_be_unfilled = is_same_close or self.held.outside
        were_held = any(line.held for line in expected.values())
        if expected and not self.held.listed and (were_held or not may_be_unfilled):
            yield Objection(
                list(expected),
                f"The holdings have none of the run's tickers, as after a failed export, though "
                f"the journal has positions in {listing(expected, 3)}.",
                f"export them again. If you hold none, list {next(iter(expected))} with 0 shares.",
            )

    def _split(self, ticker: str, count: float) -> str | None:
        """A broker and a vendor may book a split on different days."""
        if self.previous and (line := self.previous.lines.get(ticker)):
            scale, filled = (
                scale_of(self.previous, ticker, self.path.marks),
                line.held + line.shares,
            )
            is_rescaled = abs(math.log(scale)) > LARGE_RESCALING
            if is_rescaled and count == filled:
                return (
                    f"The history of {ticker} has been rescaled by {scale:.3g} since "
                    f"{self.previous.as_of}, as by a split, and your shares have not."
                )
            is_part_filled = min(line.held, filled) <= count <= max(line.held, filled)
            if not (is_rescaled or is_part_filled) and (ratio := _split_ratio(filled, count)):
                return (
                    f"Your {filled:,g} shares of {ticker} have become {count:,g}, as by a split "
                    f"of {ratio:.3g} for 1, and its prices have not been adjusted."
                )
        elif ticker in self.orders.index:
            target = float(self.orders["target"][ticker])
            closes = self.path.marks[ticker].to_numpy()[self.path.traded :]
            ratio = _split_ratio(target, count) or self._beside_others(ticker, count)
            if ratio and closes.min() > 0:
                gaps = np.abs(np.diff(np.log(closes)) / math.log(ratio) + 1)
                if gaps.min(initial=1) < 0.25:
                    return (
                        f"You hold {ratio:.3g} times the target of {ticker}, and its price has "
                        "jumped by about that much, as by a split that its history lacks."
                    )
        return None

    def _beside_others(self, ticker: str, count: float) -> float | None:
        """A price that lacks a split also moves the value to which all the weights apply."""
        others = self.orders.drop(ticker).query("held != 0 and exact != 0")
        if not (self.path.ledger.terms.compound and len(others)):
            return None
        scale = float((others["held"] / others["exact"]).median())
        slack = 2 + abs(count) / others["held"].abs().median()
        return _split_ratio(scale * self.orders["exact"][ticker], count, slack)


def _split_ratio(before: float, after: float, slack: float = 1.0) -> float | None:
    """The usual split that turns one count into the other, with any fraction paid in cash."""
    if before * after <= 0 or max(abs(before), abs(after)) < FEWEST_SHARES:
        return None
    ratios = (ratio for split in SPLITS for ratio in (split, 1 / split))
    return next((ratio for ratio in ratios if abs(before * ratio - after) < slack), None)
