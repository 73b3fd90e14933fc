"""Which assets' last prices must be fit, before an order may be made."""

import datetime as dt
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from uabt.engine.booking import GONE_AFTER
from uabt.errors import counted, listing
from uabt.live.fitness import Objection, objections, require_fit
from uabt.live.replay import Replay
from uabt.market.audit import audit
from uabt.market.calendar import usual_periods
from uabt.market.history import Market
from uabt.workflows.prices import abridged

AUDITED_ROWS = 60


@dataclass(frozen=True)
class PriceChecks:
    """What is ``held`` is always checked. So is every move after ``since``."""

    market: Market
    held: Mapping[str, float]
    today: dt.date
    accepted: Sequence[str]
    since: dt.date | None

    @cached_property
    def _prices(self) -> pd.DataFrame:
        return self.market.frame()

    @property
    def living(self) -> list[str]:
        """The assets that the ledger does not count as delisted."""
        return list(self._prices.columns[self._prices.iloc[-GONE_AFTER:].notna().any()])

    def require(self, tickers: Collection[str], also: Sequence[Objection] = ()) -> None:
        checked, last = {*tickers, *self.held}, self._prices.iloc[-1:].dropna(axis=1)
        # One asset with the last close tells which day that is, and whether it is stale.
        witness = [] if checked & set(last) else list(last.columns[:1])
        histories = [h for h in self.market.histories if h.ticker in checked or h.ticker in witness]
        found = objections(
            histories, today=self.today, accepted=[*self.accepted, *witness], since=self.since
        )
        found += [
            Objection([ticker], f"{ticker} closes at 0, which prices no share.", "correct it.")
            for ticker in map(str, last.columns[(last == 0).any()])
            if ticker in checked
        ]
        gone = set(self.held) - set(self.living)
        hint = "add its prices or, if it has been delisted, take it out of --holdings."
        found = [replace(o, hint=hint) if gone.issuperset(o.tickers) else o for o in found]
        require_fit([*found, *also])

    def clear(self, path: Replay, stale: Sequence[Objection]) -> list[str]:
        """Refuses if an asset that bears on the order is unfit, and else gives warnings."""
        panel = path.ledger.panel
        tickers, priced = np.array(panel.tickers, dtype=object), ~np.isnan(panel.closes)
        living, wanted = np.isin(tickers, self.living), path.wanted | (path.last_shares != 0)
        # A close that went missing after the last decision cannot have changed it.
        idle = path.movers & ~wanted & ~priced[-1] & priced[path.decided :].any(axis=0)
        checked = list(tickers[living & (wanted | path.movers) & ~idle])
        self.require(checked, stale)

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
