"""From settings to prices, and what every run records about them."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from uabt.config.fields import Settings
from uabt.config.sources import SOURCE_KEYS, PeriodSettings, ReadingSettings, SourceSettings
from uabt.errors import UabtError
from uabt.market.audit import audit
from uabt.market.calendar import periods_per_year
from uabt.market.history import Market
from uabt.market.reader.options import ReadOptions
from uabt.market.sources import Request, load_market
from uabt.runtime import Runtime
from uabt.store.tables import to_csv


@dataclass(frozen=True)
class Inspection:
    """Prices from ``start`` to ``end``, with the market that they came from and its audit."""

    prices: pd.DataFrame
    market: Market
    warnings: list[str]


def load(
    tickers: Sequence[str], settings: SourceSettings, runtime: Runtime, *, lenient: bool = False
) -> Market:
    """The whole histories: a run takes its warm-up from before its start."""
    reading = ReadOptions(**settings.model_dump(include=set(ReadingSettings.model_fields)))
    where = settings.model_dump(include={"prices", "source", "offline", "start", "end"})
    return load_market(tickers, Request(**where, reading=reading, runtime=runtime, lenient=lenient))


def inspect(tickers: Sequence[str], settings: PeriodSettings, runtime: Runtime) -> Inspection:
    market = load(list(dict.fromkeys(tickers)), settings, runtime)
    whole, start, end = market.frame(), settings.start, settings.end
    prices = whole.loc[start and pd.Timestamp(start) : end and pd.Timestamp(end)]
    if prices.empty:
        raise UabtError(
            "There are no prices between --start and --end.",
            f"they run from {whole.index[0]:%Y-%m-%d} to {whole.index[-1]:%Y-%m-%d}.",
        )
    return Inspection(prices, market, audit(market, start, end, joined=len(market.histories) == 2))


def data_record(
    market: Market, snapshot: pd.DataFrame, periods: float | None = None
) -> dict[str, Any]:
    """The manifest's account of the prices that are saved as ``prices.csv``."""
    return {
        "source": market.source,
        "remark": market.remark,
        "origins": {history.ticker: history.origin for history in market.histories},
        "sha256": hashlib.sha256(to_csv(snapshot)).hexdigest(),
        "periods_per_year": periods or periods_per_year(snapshot.index),
    }


def snapshot_config(settings: Settings, **resolved: Any) -> dict[str, Any]:
    """Settings that repeat a run from its ``prices.csv``, which needs no help to be read."""
    own = settings.model_dump(exclude_none=True, exclude={*SOURCE_KEYS, *resolved})
    return {**resolved, "prices": ["prices.csv"], **own}
