"""A user's own weights, lined up with the prices."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from uabt.data.calendar import longest_gap
from uabt.data.frame import UNNAMED
from uabt.data.panel import Panel
from uabt.doubt import Doubt
from uabt.errors import UabtError, counted, listing
from uabt.ledger.ledger import Ledger
from uabt.ledger.targets import Targets
from uabt.messages import say
from uabt.numerics.arrays import Integers
from uabt.rules.allocation_labels import PERCENTAGES
from uabt.rules.leaks import look_ahead

LONG_WAIT = pd.Timedelta(days=7)


@dataclass(frozen=True)
class Given:
    """A table of weights by date and ticker. ``place`` names it in messages."""

    frame: pd.DataFrame
    place: str

    def on(self, panel: Panel) -> Targets:
        """A row trades at its date's close or the next. Blank rows hold, and other blanks are 0."""
        values = self.frame.to_numpy(dtype=float)
        rows = panel.dates.searchsorted(panel.trade_dates(self.frame.index)).astype(np.int64)
        said = np.flatnonzero(~np.isnan(values).all(axis=1) & (rows < len(panel.dates)))
        if not len(said):
            raise UabtError(
                f"{self.place} has no row on or before the last price, {panel.dates[-1]:%Y-%m-%d}.",
                say("check its dates, and any {end}."),
            )
        # Of a Saturday's row and Monday's, Monday's stands.
        said = said[np.append(np.diff(rows[said]) > 0, True)]
        aligned = np.zeros((len(said), len(panel.tickers)))
        aligned[:, self._places(panel)] = values if len(said) == len(values) else values[said]
        aligned[np.isnan(aligned)] = 0.0
        if panel.members is not None:
            aligned *= panel.members[rows[said]]
        return Targets(rows[said], aligned)

    def require_prices(self, targets: Targets, panel: Panel, *, whole: bool) -> None:
        """``whole`` says that the run takes the table from its first row."""
        active = self.frame.index[self.frame.abs().gt(0).any(axis=1)]
        if whole and len(active) and (panel.dates[0] - active[0]).days > longest_gap(panel.dates):
            day, row = active[0], self.frame.loc[active[0]]
            raise self._too_early(str(row.abs().idxmax()), day, f"{panel.dates[0]:%Y-%m-%d}")
        priced = ~np.isnan(panel.closes)
        listed = np.where(priced.any(axis=0), priced.argmax(axis=0), len(priced))
        early = (targets.values != 0) & (targets.rows[:, None] < listed)
        if early.any():
            decision, asset = divmod(int(early.argmax()), early.shape[1])
            first = panel.dates[listed[asset] :][:1].strftime("%Y-%m-%d")
            day = panel.dates[int(targets.rows[decision])]
            raise self._too_early(panel.tickers[asset], day, "".join(first) or "no day of the run")

    def doubts(self, targets: Targets, ledger: Ledger, start: int = 0) -> Iterator[Doubt]:
        """``start`` is the row at which the user begins the run."""
        yield from self._of_dates(ledger.panel)
        yield from self._of_universe(ledger.panel)
        yield from look_ahead(targets, ledger, self.place, start)

    def scale_doubts(self, targets: Targets, panel: Panel) -> Iterator[Doubt]:
        gross = np.concatenate(
            [np.abs(rows).sum(axis=1) for rows in np.array_split(targets.values, 16)]
        )
        if gross.any() and np.median(gross[gross > 0]) >= PERCENTAGES:
            first = int((gross >= PERCENTAGES).argmax())
            yield Doubt.note(
                f"{self.place}: the weights look like percentages, as on "
                f"{panel.dates[int(targets.rows[first])]:%Y-%m-%d} they hold {gross[first]:,.0f} "
                "times the capital. They are booked as they are; 5% is written 0.05 or 5%."
            )

    def _places(self, panel: Panel) -> Integers:
        places = panel.places_of(self.frame.columns)
        if len(panel.tickers) == 1 and list(self.frame) == [UNNAMED]:
            return np.zeros(1, dtype=np.int64)
        if (places < 0).any():
            raise UabtError(
                f"{self.place} names {listing(self.frame.columns[places < 0], 3)}, which the "
                "run's prices lack.",
                "add its prices and name it among the tickers, or remove that column.",
            )
        if len(twins := self.frame.columns[pd.Index(places).duplicated(keep=False)]):
            raise UabtError(
                f"{self.place} has several columns for one asset: {listing(twins)}.", "keep one."
            )
        return places

    def _too_early(self, ticker: str, day: pd.Timestamp, first: str) -> UabtError:
        return UabtError(
            f"{self.place} holds {ticker} on {day:%Y-%m-%d}, but its prices begin on {first}.",
            say("leave it blank until then, or begin the run later with {start}."),
        )

    def _of_dates(self, panel: Panel) -> Iterator[Doubt]:
        dates, end = panel.trade_dates(self.frame.index), panel.dates[-1]
        said = dates[self.frame.notna().any(axis=1) & (dates >= panel.dates[0]) & (dates <= end)]
        closes = panel.dates[panel.dates.searchsorted(said)]
        if len(late := np.flatnonzero(closes - said > LONG_WAIT)):
            yield Doubt.note(
                f"{self.place}: {counted(len(late), 'row')} had to wait over a week for a close, "
                f"as that of {said[late[0]]:%Y-%m-%d} did until {closes[late[0]]:%Y-%m-%d}. Date "
                "the rows like the prices."
            )
        if len(dates) > 2 and (end - dates[-1]) > 2 * np.diff(dates).max() + pd.Timedelta(days=7):
            yield Doubt.note(
                f"{self.place} ends on {dates[-1]:%Y-%m-%d}, and its last shares are held until "
                f"{end:%Y-%m-%d}. "
                + say("A row of zeros would close them, and {end} stops the run.")
            )

    def _of_universe(self, panel: Panel) -> Iterator[Doubt]:
        if panel.members is None:
            return
        frame = self.frame.loc[: panel.dates[-1]]
        rows = panel.dates.searchsorted(panel.trade_dates(frame.index))
        members = panel.members[rows][:, self._places(panel)]
        outside = frame.abs().gt(0).to_numpy() & ~members
        if outside.any():
            names = listing(frame.columns[outside.any(axis=0)], 3)
            yield Doubt.note(
                f"{self.place}: {counted(int(outside.sum()), 'weight')} outside the universe "
                f"or the run's tickers counted as zero ({names})."
            )
