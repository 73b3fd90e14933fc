"""Runs a result's settings again, perhaps changed, on the inputs that it saved."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import pandas as pd

from uabt.commands.allocate.allocate_run import run_allocate
from uabt.commands.allocate.allocate_settings import AllocateSettings
from uabt.commands.backtest.backtest_run import run_backtest
from uabt.commands.backtest.backtest_settings import BacktestSettings, SweepSettings
from uabt.commands.book.book_run import run_book
from uabt.commands.book.book_settings import BookSettings
from uabt.commands.inputs.ledger_terms import SAVED_AS
from uabt.commands.settings.resolve import from_keywords
from uabt.data.frame import market_of
from uabt.data.history import Market
from uabt.errors import UabtError
from uabt.runtime import Runtime
from uabt.store.run_record import Result

RunSettings = BacktestSettings | SweepSettings | AllocateSettings | BookSettings

KINDS: dict[str, type[RunSettings]] = {
    kind.command: kind for kind in (BacktestSettings, SweepSettings, AllocateSettings, BookSettings)
}
"""The commands whose runs trade."""


@dataclass(frozen=True)
class Rerun:
    """The ``settings`` hold the run's tables themselves, and name none of its files."""

    settings: RunSettings
    prices: pd.DataFrame

    @classmethod
    def of(cls, result: Result, changes: Mapping[str, Any] | None = None) -> Self:
        """It checks the settings, and neither reads a file nor imports what they name."""
        config = {key: value for key, value in result.config.items() if key != "prices"}
        for key in (*SAVED_AS, "universe", "forecasts"):
            if isinstance(config.get(key), str):
                config[key] = _saved(result, config[key])
        for key in config.keys() & {"weights", "scores"}:
            config[key] = {name: _saved(result, file) for name, file in config[key].items()}
        for key, rival in (("pair", "basket"), ("basket", "pair"), ("model", "forecasts")):
            if key in (changes or {}):
                config.pop(rival, None)
        settings = from_keywords(KINDS[result.command], {**config, **(changes or {})})
        return cls(settings, result.prices)

    def market(self, tickers: Sequence[str] | None, rest: bool = False) -> Market:
        """As in a file, a ticker may be spelled in any case."""
        spelled = {ticker.casefold(): ticker for ticker in self.prices.columns}
        named = [t if t in self.prices else spelled.get(t.casefold(), t) for t in tickers or ()]
        return market_of(self.prices, None if rest else named)

    def run(self, runtime: Runtime) -> Result:
        settings = self.settings
        if isinstance(settings, AllocateSettings):
            return run_allocate(self.market, settings, runtime)
        if isinstance(settings, BookSettings):
            return run_book(self.market, settings, runtime)
        return run_backtest(self.market(settings.legs), settings, runtime)


def _saved(result: Result, file: str) -> pd.DataFrame:
    if (table := result.tables.get(str(file).removesuffix(".csv"))) is None:
        raise UabtError(
            f"The run's config names {file}, which it did not save.",
            "restore its config.toml, or repeat the run.",
        )
    return table
