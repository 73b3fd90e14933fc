"""A saved run, and the one strategy of it that is traded."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

import pandas as pd

from uabt.commands.book.bet_sources import Sources
from uabt.commands.book.book_settings import BookSettings
from uabt.commands.inputs.ledger_terms import spelling
from uabt.commands.rerun import KINDS, Rerun, RunSettings
from uabt.commands.settings.panel_settings import PanelSettings
from uabt.data.dated import read_universe
from uabt.data.frame import UNNAMED
from uabt.errors import UsageError, did_you_mean, listing
from uabt.messages import say
from uabt.rules.allocation_labels import EQUAL
from uabt.rules.strategy import AS_GIVEN, FLAT, Strategy, among
from uabt.store.order_journal import fingerprint
from uabt.store.run_record import Result, load_run


@dataclass(frozen=True)
class SavedRun:
    """It has no ``folder`` while it lies only in memory."""

    result: Result
    settings: RunSettings
    strategy: Strategy
    folder: Path | None

    @classmethod
    def open(cls, folder: Path, label: str | None) -> Self:
        return cls.of(load_run(folder), label, folder)

    @classmethod
    def of(cls, result: Result, label: str | None, folder: Path | None = None) -> Self:
        if result.command not in KINDS:
            raise UsageError(
                f"{folder or 'This'} is a {result.command} run, which holds no position to trade.",
                f"name a run of one of {listing(KINDS)}.",
            )
        settings = Rerun.of(result).settings
        return cls(result, settings, _strategy(result, settings, label), folder)

    @property
    def tickers(self) -> list[str]:
        return list(self.result.prices.columns)

    @property
    def is_from_returns(self) -> bool:
        return bool(self.result.manifest["data"]["source"] == "returns")

    @cached_property
    def investable(self) -> list[str]:
        return investable(self.settings, self.tickers)

    @property
    def estimates(self) -> bool:
        """Whether past prices shape its targets, and not only the close that it trades at."""
        settings = self.settings
        if isinstance(settings, BookSettings) and self.strategy.name == AS_GIVEN:
            return bool(settings.signals or settings.scores or settings.pairs)
        return self.strategy.name not in (FLAT, EQUAL)

    @property
    def rests_on_tables(self) -> bool:
        """Whether the user's own weights, scores or forecasts may size its targets."""
        return isinstance(self.settings, BookSettings) or bool(self.result.config.get("forecasts"))

    @property
    def compounds(self) -> bool:
        return self.settings.compound

    @property
    def most_leverage(self) -> float:
        return float(self.result.summary["max_leverage"][self.strategy.label])

    @property
    def first_day(self) -> pd.Timestamp:
        return pd.DatetimeIndex(self.result.pnl.index)[0]

    @property
    def fingerprint(self) -> str:
        return fingerprint(self.result)


def investable(settings: RunSettings, tickers: list[str]) -> list[str]:
    """The tickers that a run may hold: no mere benchmark, and no column that its bets ignore."""
    if not isinstance(settings, PanelSettings):
        return tickers
    lists = [settings.tickers] if settings.tickers else []
    if settings.universe is not None:
        universe = read_universe(settings.universe, spelling(settings))
        lists.append(list(universe.columns[universe.any()]))
    if isinstance(settings, BookSettings) and not settings.signals:
        named = list(Sources.read(settings).tickers)
        lists.append(tickers if named == [UNNAMED] else named)
    for names in lists:
        folded = {name.casefold() for name in names}
        tickers = [ticker for ticker in tickers if ticker.casefold() in folded]
    return tickers


def _strategy(result: Result, settings: RunSettings, label: str | None) -> Strategy:
    """By default the recommended one, and never the best, which would be hindsight."""
    if isinstance(settings, PanelSettings):
        chosen, rival = settings.chosen_strategies(), settings.benchmark_strategy
    else:
        chosen, rival = settings.chosen_strategies(uncertain=True), None
    known = {s.label: s for s in [*chosen, rival] if s and s.label in result.summary.index}
    offer = say("pass {strategy} with one of {}.", listing(known, 14))
    if label is None and (recommended := result.verdict.get("recommended") or FLAT) != FLAT:
        return known[recommended]
    if label is None:
        trading = [s for s in known.values() if s in chosen and s.name != FLAT]
        if len(trading) != 1:
            raise UsageError(f"The run has {len(trading)} strategies that trade.", offer)
        return trading[0]
    if found := among(label, list(known.values())):
        return found
    raise UsageError(f"The run has no strategy {label!r}.", did_you_mean(label, known) + offer)
