"""From settings to prices, and what every run records about them."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from uabt.config.fields import Settings
from uabt.config.sources import SOURCE_KEYS, PeriodSettings, ReadingSettings, SourceSettings
from uabt.errors import UabtError, counted
from uabt.market.audit import audit
from uabt.market.calendar import periods_per_year
from uabt.market.history import Market
from uabt.market.reader.options import ReadOptions
from uabt.market.sources import Request, load_market
from uabt.messages import say
from uabt.runtime import Runtime
from uabt.store.tables import csv_chunks

AUDIT_LINES = 5
SURVIVORSHIP = (
    "Survivorship bias: tickers chosen today leave out those that failed, which flatters the past."
)


@dataclass(frozen=True)
class Inspection:
    """Prices from ``start`` to ``end``, with the market that they came from and its audit."""

    prices: pd.DataFrame
    market: Market
    warnings: list[str]


def load(
    tickers: Sequence[str],
    settings: SourceSettings,
    runtime: Runtime,
    *,
    lenient: bool = False,
    with_rest: bool = False,
) -> Market:
    """The whole histories: a run takes its warm-up from before its start."""
    reading = ReadOptions(
        **settings.model_dump(include=set(ReadingSettings.model_fields) - {"returns_unit"})
    )
    where = settings.model_dump(
        include={"prices", "returns", "returns_unit", "source", "offline", "start", "end"}
    )
    return load_market(
        tickers,
        Request(**where, reading=reading, runtime=runtime, lenient=lenient, with_rest=with_rest),
    )


def inspect(tickers: Sequence[str], settings: PeriodSettings, runtime: Runtime) -> Inspection:
    market = load(list(dict.fromkeys(tickers)), settings, runtime)
    whole, start, end = market.frame(), settings.start, settings.end
    prices = whole.loc[start and pd.Timestamp(start) : end and pd.Timestamp(end)]
    if prices.empty:
        raise UabtError(
            say("There are no prices between {start} and {end}."),
            f"they run from {whole.index[0]:%Y-%m-%d} to {whole.index[-1]:%Y-%m-%d}.",
        )
    return Inspection(prices, market, audit(market, start, end, joined=len(market.histories) == 2))


def abridged(findings: Sequence[str], the_rest: str) -> list[str]:
    """The first few of an audit's findings on many tickers, and where to see ``the_rest``."""
    more = len(findings) - AUDIT_LINES
    last = [f"{the_rest} {counted(more, 'more finding')} on the prices."] if more > 0 else []
    return [*findings[:AUDIT_LINES], *last]


def data_record(
    market: Market, snapshot: pd.DataFrame, periods: float | None = None
) -> dict[str, Any]:
    """The manifest's account of the prices that are saved as ``prices.csv``."""
    digest = hashlib.sha256()
    for chunk in csv_chunks(snapshot):
        digest.update(chunk)
    return {
        "source": market.source,
        "remark": market.remark,
        "origins": {history.ticker: history.origin for history in market.histories},
        "sha256": digest.hexdigest(),
        "periods_per_year": periods or periods_per_year(snapshot.index),
    }


def snapshot_config(settings: Settings, **resolved: Any) -> dict[str, Any]:
    """Settings that repeat a run from its ``prices.csv``, which needs no help to be read."""
    own = settings.model_dump(exclude_none=True, exclude={*SOURCE_KEYS, *resolved})
    return {**resolved, "prices": ["prices.csv"], **own}
