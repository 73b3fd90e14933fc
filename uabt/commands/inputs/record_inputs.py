"""From settings to the track records that they name, in excess of cash."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from uabt.commands.inputs.ledger_terms import spelling
from uabt.commands.settings.record_settings import RecordSettings
from uabt.commands.settings.size_limits import require_records_fit
from uabt.data.calendar import day_gaps
from uabt.data.local import stem_of
from uabt.data.records.any_record import Source, read_records
from uabt.data.records.reading import Reading, Request
from uabt.errors import UabtError, UsageError
from uabt.messages import say
from uabt.rules.strategy import FLAT

Sources = Source | Sequence[Source] | Mapping[str, Source]


def read_all(
    given: Sources, settings: RecordSettings, capital: float | None, *, is_live: bool = False
) -> list[Reading]:
    """Records that share a name get that of their file too."""
    options = replace(
        spelling(settings),
        price_column=settings.price_column,
        date_column=settings.date_column,
        ticker_column=settings.ticker_column,
        sheet=settings.sheet,
    )
    request = Request(options, settings.kind, settings.returns_unit, capital, usual=is_live)
    name = "live" if is_live else "returns"
    sources = _by_name(given, name)
    readings = {key: read_records(source, request, name) for key, source in sources.items()}
    counts = Counter(column for reading in readings.values() for column in reading.returns)
    require_records_fit(counts.total(), max(len(each.returns) for each in readings.values()))

    def renamed(key: str, reading: Reading) -> Reading:
        is_lone = reading.returns.shape[1] == 1
        names = {
            own: key if is_lone else f"{key} {own}"
            for own in map(str, reading.returns)
            if counts[own] > 1 or (is_lone and isinstance(given, Mapping))
        }
        if FLAT in reading.returns and reading.returns[FLAT].any():
            names.setdefault(FLAT, f"{FLAT} record")
        finals = {names.get(own, own): value for own, value in reading.final_values.items()}
        return replace(reading, returns=reading.returns.rename(columns=names), final_values=finals)

    return [renamed(*each) for each in readings.items()]


def less_cash(reading: Reading, rates: "float | pd.Series[float] | None") -> pd.DataFrame:
    """As in the ledger, cash earns on ACT/360 at the rate known when a row begins."""
    returns = reading.returns
    if rates is None:
        return returns
    dates = returns.index.insert(0, reading.opened)
    if isinstance(rates, pd.Series):
        if rates.index[0] > dates[1]:
            raise UabtError(
                f"The cash rates begin on {rates.index[0]:%Y-%m-%d}, and the record on "
                f"{dates[1]:%Y-%m-%d}.",
                say("add earlier rates to {cash_rate}."),
            )
        known = np.maximum(rates.index.searchsorted(dates[:-1], side="right") - 1, 0)
    rate = rates.to_numpy()[known] if isinstance(rates, pd.Series) else rates
    earned = pd.Series(rate * day_gaps(dates) / 360, returns.index).cumsum()
    # A return after a gap spans the gap, and all its interest.
    own = returns * 0 + earned.to_numpy()[:, None]
    first = own.sub(earned.diff().fillna(earned), axis=0)
    return (returns - (own - own.ffill().shift().fillna(first))).clip(-1)


def _by_name(given: Sources, name: str) -> dict[str, Source]:
    if isinstance(given, Mapping):
        named = {str(key): source for key, source in given.items()}
    else:
        listed = list(given) if isinstance(given, list | tuple) else [given]
        stems = [stem_of(Path(s)) if isinstance(s, str | Path) else "" for s in listed]
        named = {
            stem if stem and stems.count(stem) == 1 else f"{stem or 'record'} {number}": source  # type: ignore[misc]
            for number, (stem, source) in enumerate(zip(stems, listed, strict=True), 1)
        }
    if not named:
        raise UsageError("There is no record to judge.", "name a file of returns, P&L or trades.")
    for source in named.values():
        if not isinstance(source, str | Path | pd.DataFrame | pd.Series):
            raise UsageError(
                f"{name} must be a Series, a DataFrame or a file, not {type(source).__name__}.",
                "pass returns that are indexed by date.",
            )
    return named
