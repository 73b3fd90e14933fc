"""A saved run, and the one strategy of it that is traded."""

import contextlib
import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import pandas as pd

from uabt.config.panels import PanelSettings
from uabt.config.resolve import from_flags
from uabt.engine.strategy import FLAT, Strategy
from uabt.errors import UsageError, did_you_mean, listing
from uabt.store.folder import CONFIG
from uabt.store.result import Result, load_run
from uabt.workflows.rerun import KINDS, RunSettings


@dataclass(frozen=True)
class SavedRun:
    folder: Path
    result: Result
    settings: RunSettings
    strategy: Strategy

    @classmethod
    def open(cls, folder: Path, label: str | None) -> Self:
        result = load_run(folder)
        if result.command not in KINDS:
            raise UsageError(
                f"{folder} is a {result.command} run, which holds no position to trade.",
                f"name a run of one of {listing(KINDS)}.",
            )
        settings: RunSettings = from_flags(KINDS[result.command], {}, folder / CONFIG)
        return cls(folder, result, settings, _strategy(result, settings, label))

    @property
    def tickers(self) -> list[str]:
        return list(self.result.prices.columns)

    @property
    def first_day(self) -> pd.Timestamp:
        return pd.DatetimeIndex(self.result.pnl.index)[0]

    @property
    def fingerprint(self) -> str:
        """It tells this run from any other, wherever its folder lies."""
        result = self.result
        digest = hashlib.sha256(json.dumps(result.config, sort_keys=True, default=str).encode())
        for table in (result.prices, result.pnl):
            digest.update(table.fillna(0.0).to_numpy(dtype="<f8").tobytes())
        return digest.hexdigest()[:32]


def _strategy(result: Result, settings: RunSettings, label: str | None) -> Strategy:
    """Never the best by default, since that would be hindsight."""
    if isinstance(settings, PanelSettings):
        chosen, rival = settings.chosen_strategies(), settings.benchmark_strategy
    else:
        chosen, rival = settings.chosen_strategies(uncertain=True), None
    known = {s.label: s for s in [*chosen, rival] if s and s.label in result.summary.index}
    offer = f"pass --strategy with one of {listing(known, 14)}."
    if label is None:
        trading = [s for s in known.values() if s in chosen and s.name != FLAT]
        if len(trading) != 1:
            raise UsageError(f"The run has {len(trading)} strategies that trade.", offer)
        return trading[0]
    with contextlib.suppress(UsageError):
        asked = Strategy.parse(label, [s.name for s in known.values()])
        if asked.label in known:
            return known[asked.label]
        namesakes = [s for s in known.values() if s.name == asked.label]
        if len(namesakes) == 1:
            return namesakes[0]
    raise UsageError(f"The run has no strategy {label!r}.", f"{did_you_mean(label, known)}{offer}")
