"""From settings to prices, and what every run records about them."""

import hashlib
from collections.abc import Sequence
from typing import Any

import pandas as pd

from uabt.commands.settings.account_settings import AccountSettings
from uabt.commands.settings.fields import Settings
from uabt.commands.settings.source_settings import SOURCE_KEYS, ReadingSettings, SourceSettings
from uabt.data.calendar import periods_per_year
from uabt.data.history import Market
from uabt.data.reader.read_options import ReadOptions
from uabt.data.sources import Request, load_market
from uabt.errors import counted
from uabt.messages import repeatable
from uabt.runtime import Runtime
from uabt.store.csv_tables import csv_chunks

AUDIT_LINES = 5
SURVIVORSHIP = (
    "Survivorship bias: tickers chosen today leave out those that failed, which flatters the past."
)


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
        **settings.model_dump(include=set(ReadingSettings.model_fields) - {"returns_unit"}),
        with_volumes=isinstance(settings, AccountSettings) and settings.needs_source_volumes,
    )
    where = settings.model_dump(
        include={"prices", "returns", "returns_unit", "source", "offline", "start", "end"}
    )
    return load_market(
        tickers,
        Request(**where, reading=reading, runtime=runtime, lenient=lenient, with_rest=with_rest),
    )


def abridged(findings: Sequence[str], the_rest: str) -> list[str]:
    """The first few of an audit's findings on many tickers, and where to see ``the_rest``."""
    more = len(findings) - AUDIT_LINES
    if more <= 0:
        return list(findings)
    last = f"{the_rest} {counted(more, 'more finding')} on the prices."
    return [*findings[:AUDIT_LINES], repeatable(last, "rest", "", findings[AUDIT_LINES:])]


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
