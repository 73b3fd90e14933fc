"""Chooses among a user's files, the bundled sample and Yahoo."""

import datetime as dt
import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from uabt.errors import UabtError, UsageError, did_you_mean, listing
from uabt.market.history import Market
from uabt.market.local import Catalogue
from uabt.market.reader.options import ReadOptions
from uabt.market.yahoo import yahoo_history

SAMPLE = Path(__file__).with_name("sample") / "prices.csv.gz"
SAMPLE_YEARS = (1990, 2022)
SAMPLE_REMARK = "It is stale example data, not for trading; --source yahoo gets current prices."


@dataclass(frozen=True)
class Request:
    """Where to look for prices. The dates only tell whether the sample will do."""

    prices: Sequence[str] = ()
    source: str = "auto"
    offline: bool = False
    start: dt.date | None = None
    end: dt.date | None = None
    reading: ReadOptions = field(default_factory=ReadOptions)
    cache: bool = True


def load_market(tickers: Sequence[str], request: Request) -> Market:
    """The whole histories of ``tickers``, or of all that the files or the sample hold."""
    if request.prices:
        if request.source != "auto":
            raise UsageError(
                f"--prices and --source {request.source} name two sources.", "leave one away."
            )
        catalogue = Catalogue(request.prices, request.reading)
        return Market([catalogue.history(t) for t in tickers] or catalogue.everything(), "files")
    if request.source == "yahoo":
        return _from_yahoo(tickers, request)

    sample = Catalogue([str(SAMPLE)], ReadOptions())
    unknown = [ticker for ticker in tickers if ticker.upper() not in sample.tickers]
    first, last = SAMPLE_YEARS
    covered = all(first <= day.year <= last for day in (request.start, request.end) if day)
    if not unknown and (covered or request.source == "sample" or not tickers):
        histories = [sample.history(ticker.upper()) for ticker in tickers or sample.tickers]
        named = [replace(history, origin="the bundled sample") for history in histories]
        return Market(named, "sample", SAMPLE_REMARK)

    if unknown:
        lack = f"The bundled sample has no ticker {unknown[0]}."
        offer = f"{did_you_mean(unknown[0], sample.tickers)}It has {listing(sample.tickers, 20)}."
    else:
        asked = " to ".join(str(day) for day in (request.start, request.end) if day)
        lack = f"The bundled sample has no prices for {asked}, only for {first} to {last}."
        offer = "Or choose --start and --end within the sample."
    if request.source == "sample":
        raise UabtError(lack, f"{offer} For others, pass --prices or --source yahoo.")
    try:
        return _from_yahoo(tickers, request)
    except UabtError as error:
        raise UabtError(
            f"{lack} {error.message}", f"{error.hint} {offer[0].upper()}{offer[1:]}"
        ) from error


def _from_yahoo(tickers: Sequence[str], request: Request) -> Market:
    if not tickers:
        raise UsageError("Yahoo needs the tickers to be named.", "list them, or pass --prices.")
    forced = os.environ.get("UABT_OFFLINE", "").lower() not in ("", "0", "false", "no")
    offline = request.offline or forced
    histories = [yahoo_history(t.upper(), offline=offline, cache=request.cache) for t in tickers]
    return Market(histories, "yahoo", "--source sample or --prices FILE takes other prices.")
