"""A saved run brought up to today: the path that ``orders`` and ``reconcile`` share."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from uabt.data.history import Market
from uabt.live.current_prices import current_market, load_current
from uabt.live.current_tables import Refreshed, refreshed
from uabt.live.live_settings import CurrentSettings
from uabt.live.replay import Replay, closes_of, replay
from uabt.live.saved_run import SavedRun
from uabt.runtime import Runtime


@dataclass(frozen=True)
class CurrentRun:
    """Each step is taken on first use, so that a caller can check what the one before it gave.

    A caller's own ``prices`` stand in for the source that the ``settings`` name.
    """

    saved: SavedRun
    settings: CurrentSettings
    runtime: Runtime
    prices: pd.DataFrame | pd.Series | None = None

    @cached_property
    def today(self) -> dt.date:
        return self.settings.today or dt.date.today()

    @property
    def market(self) -> Market:
        return self._joined[0]

    @cached_property
    def closes(self) -> pd.DatetimeIndex:
        return closes_of(self.saved, self.market)

    @cached_property
    def tables(self) -> Refreshed:
        return refreshed(self.saved, self.settings, self.closes)

    @cached_property
    def replay(self) -> Replay:
        return replay(self.saved, self.tables.settings, self.market, self.runtime)

    @property
    def warnings(self) -> list[str]:
        """On the prices and the tables."""
        return [*self._joined[1], *self.tables.warnings]

    @cached_property
    def _joined(self) -> tuple[Market, list[str]]:
        loaded = load_current(self.saved, self.settings, self.runtime, self.prices)
        return current_market(self.saved, loaded, self.settings, self.today)
