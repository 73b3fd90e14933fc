"""Which prices must be fit, before an order may be made."""

import datetime as dt
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from uabt.commands.inputs.market_inputs import abridged
from uabt.data.audit import audit
from uabt.data.calendar import usual_periods
from uabt.data.history import Market
from uabt.errors import counted, listing
from uabt.ledger.loop import GONE_AFTER
from uabt.live.checks.fitness import Objection, objections, of_move, require_fit
from uabt.live.checks.moves import Move, suspect_moves
from uabt.live.replay import Replay
from uabt.live.saved_run import SavedRun
from uabt.messages import say
from uabt.store.order_journal import Entry

AUDITED_ROWS = 60
LAST_ROWS = 3
"""Moves that are always checked, since a broker may book a split some days late."""
KNOWN_AFTER = pd.Timedelta(days=31)
"""After so long, a move that the run's own prices have too is part of its history."""
ESTIMATED_OVER = pd.Timedelta(days=365)


@dataclass(frozen=True)
class PriceChecks:
    """What is ``held`` is always checked. ``journal`` has the earlier orders, newest first."""

    run: SavedRun
    market: Market
    held: Mapping[str, float]
    today: dt.date
    accepted: Sequence[str]
    journal: Sequence[Entry]

    @cached_property
    def _prices(self) -> pd.DataFrame:
        return self.market.frame()

    @property
    def living(self) -> list[str]:
        """The assets that the ledger does not count as delisted."""
        return list(self._prices.columns[self._prices.iloc[-GONE_AFTER:].notna().any()])

    def require(self, tickers: Collection[str], also: Sequence[Objection] = ()) -> None:
        """Refuses unless their last prices are fit, and every move since the last order."""
        checked, last = {*tickers, *self.held}, self._prices.iloc[-1:].dropna(axis=1)
        # One asset with the last close tells which day that is, and whether it is stale.
        witness = [] if checked & set(last) else list(last.columns[:1])
        histories = [h for h in self.market.histories if h.ticker in checked or h.ticker in witness]
        closes = (pd.Timestamp(str(entry.as_of)) for entry in self.journal)
        since = next((day.date() for day in closes if (last.index > day).any()), None)
        found = objections(
            histories, today=self.today, accepted=[*self.accepted, *witness], since=since
        )
        found += [
            Objection([ticker], f"{ticker} closes at 0, which prices no share.", "correct it.")
            for ticker in map(str, last.columns[(last == 0).any()])
            if ticker in checked
        ]
        gone = set(self.held) - set(self.living)
        hint = say("add its prices or, if it has been delisted, take it out of {holdings}.")
        found = [replace(o, hint=hint) if gone.issuperset(o.tickers) else o for o in found]
        require_fit(list({objection.text: objection for objection in [*found, *also]}.values()))

    def clear(self, path: Replay, also: Sequence[Objection], *, trades: bool) -> list[str]:
        """Refuses if an asset that bears on the order is unfit, and else gives warnings."""
        panel = path.ledger.panel
        tickers, priced = np.array(panel.tickers, dtype=object), ~np.isnan(panel.closes)
        living, wanted = np.isin(tickers, self.living), path.wanted | (path.due_shares != 0)
        # A close that went missing after the last decision cannot have changed it.
        idle = path.movers & ~wanted & ~priced[-1] & priced[path.decided :].any(axis=0)
        checked = list(tickers[living & (wanted | path.movers) & ~idle])
        self.require(checked, [*self._earlier_moves(path, checked, trades), *also])

        dates, warnings = panel.dates, []
        if idle.any():
            warnings.append(f"No last price for {listing(tickers[idle], 3)}, which is not held.")
        if (wanted & ~living).any():
            warnings.append(
                f"The strategy wants {listing(tickers[wanted & ~living], 3)}, which has had no "
                f"price for {GONE_AFTER} rows or more. It counts as delisted, and is not ordered."
            )
        last = dates[-1].date()
        if usual_periods(dates) == 252 and (gap := int(np.busday_count(last, self.today)) - 1) > 0:
            warnings.append(
                f"The last close is from {last}, and {counted(gap, 'weekday')} since then had "
                "none. Unless the market was closed, get newer prices."
            )
        used = replace(
            self.market, histories=[h for h in self.market.histories if h.ticker in checked]
        )
        findings = audit(used, dates[-AUDITED_ROWS:][0], dates[-1], joined=False) if checked else []
        return [*warnings, *abridged(findings, "`uabt prices` shows")]

    def _earlier_moves(
        self, path: Replay, tickers: Sequence[str], trades: bool
    ) -> Iterator[Objection]:
        """The shares rest on the close of their trade and on each since, and estimates on more.

        An older move can do no harm on a day that ``trades`` nothing.
        """
        dates = path.ledger.panel.dates
        first = dates[-LAST_ROWS:][0]
        if trades:
            first = min(first, dates[path.traded])
        if trades and self.run.estimates:
            first = min(first, dates[min(path.decided, path.traded)] - ESTIMATED_OVER)
        passed = set(map(str.casefold, self.accepted))
        for ticker in tickers:
            prices = self._prices[ticker].loc[: dates[-1]].dropna()
            for move in suspect_moves(prices, int((prices.index >= first).sum())):
                if ticker.casefold() not in passed and not self._is_settled(ticker, move):
                    yield of_move(ticker, move)

    def _is_settled(self, ticker: str, move: Move) -> bool:
        """Whether the user has accepted it before, or the run has long had it."""
        for entry in self.journal:
            accepted = [ticker] if entry.accepted is None else entry.accepted
            is_named = ticker.casefold() in map(str.casefold, accepted)
            if is_named and pd.Timestamp(str(entry.as_of)) >= move.day:
                return True
        saved = self.run.result.prices[ticker].loc[: move.day].dropna()[-2:]
        is_old = move.day < self._prices.index[-1] - KNOWN_AFTER
        if not (is_old and len(saved) == 2 and saved.index[-1] == move.day):
            return False
        return bool(np.isclose(saved.iloc[1] * move.before, saved.iloc[0] * move.after, rtol=0.05))
