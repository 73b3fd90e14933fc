"""Chooses among a user's files, the bundled sample and Yahoo."""

import contextlib
import datetime as dt
import logging
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from uabt.data.download import Downloads, UnknownTicker
from uabt.data.history import History, Market, NoSuchTicker
from uabt.data.local import Catalogue
from uabt.data.months import one_row_a_month
from uabt.data.provenance import with_first_origin
from uabt.data.reader.read_options import ReadOptions
from uabt.data.reader.returns import UNITS
from uabt.data.reader.sheet import NoPrices
from uabt.data.yahoo import yahoo_history
from uabt.errors import UabtError, UsageError, did_you_mean, listing
from uabt.messages import join, option, say
from uabt.runtime import Runtime

SAMPLE = Path(__file__).with_name("sample") / "prices.csv.gz"
SAMPLE_YEARS = (1990, 2022)
SAMPLE_REMARK = say(
    "It is stale example data, not for trading; {source=yahoo} gets current prices."
)

log = logging.getLogger("uabt")


@dataclass(frozen=True)
class Request:
    """Where to look for prices. The dates only tell whether the sample will do.

    A ``lenient`` load goes on without a ticker that cannot be read, as long as some other can.
    ``with_rest`` adds, after the tickers asked for, whatever else can be read in plain files or the
    sample. ``returns`` are entries like those of ``prices``, and take their place.
    """

    prices: Sequence[str] = ()
    source: str = "auto"
    offline: bool = False
    start: dt.date | None = None
    end: dt.date | None = None
    reading: ReadOptions = field(default_factory=ReadOptions)
    runtime: Runtime = field(default_factory=Runtime)
    lenient: bool = False
    returns: Sequence[str] = ()
    returns_unit: str | None = None
    with_rest: bool = False


def load_market(tickers: Sequence[str], request: Request) -> Market:
    """The whole histories of ``tickers``, or of all that the files or the sample hold."""
    if request.prices and request.returns:
        raise UsageError(say("{prices} and {returns} name two sources."), "omit one.")
    if request.returns_unit not in (None, *UNITS):
        raise UsageError(
            say("{returns_unit} cannot be {}.", request.returns_unit), "pass decimal or percent."
        )
    if request.prices or request.returns:
        return _from_files(tickers, request)
    for ticker in tickers:
        if re.search(r"[./\\]", ticker) and os.path.lexists(ticker):
            raise UsageError(
                f"{ticker} is a path, not a ticker.", say("pass it as {}", option("prices", ticker))
            )
    if request.source == "yahoo":
        return _from_yahoo(tickers, request)
    return _from_sample_or_yahoo(tickers, request)


def _from_files(tickers: Sequence[str], request: Request) -> Market:
    returns, entries = bool(request.returns), request.returns or request.prices
    key, kind = ("returns", "file of returns") if returns else ("prices", "price file")
    if request.source != "auto":
        both = join(" and ", [option(key), option("source", request.source)])
        raise UsageError(both + " name two sources.", "omit one.")
    catalogue = Catalogue(entries, request.reading, returns=returns, unit=request.returns_unit)
    with contextlib.closing(catalogue):
        if not (tickers or catalogue.tickers):
            raise UabtError(f"There is no {kind} in {listing(entries)}.", "check the path.")
        # Among all that a source holds, a column of remarks or a folder's notes are no fault.
        skip = UabtError if request.lenient else None if tickers else NoPrices
        empty = Market([], "returns" if returns else "files")
        asked = tickers or catalogue.tickers
        market = _gather(asked, catalogue.history, skip, empty, request.runtime)
        histories = list(market.histories)
        for ticker in catalogue.others(tickers) if request.with_rest and tickers else ():
            with contextlib.suppress(UabtError):
                histories.append(catalogue.history(ticker))
    market = replace(market, histories=one_row_a_month(histories, returns=returns))
    return with_first_origin(market, Path(entries[0])) if len(entries) == 1 else market


def _from_sample_or_yahoo(tickers: Sequence[str], request: Request) -> Market:
    sample = Catalogue([str(SAMPLE)], ReadOptions())
    unknown = [ticker for ticker in tickers if ticker.upper() not in sample.tickers]
    first, last = SAMPLE_YEARS
    covered = all(first <= day.year <= last for day in (request.start, request.end) if day)
    if not unknown and (covered or request.source == "sample" or not tickers):
        rest = sample.others(tickers) if request.with_rest or not tickers else []
        histories = [sample.history(ticker.upper()) for ticker in (*tickers, *rest)]
        named = [replace(history, origin="the bundled sample") for history in histories]
        return Market(named, "sample", SAMPLE_REMARK)

    if unknown:
        lack = f"The bundled sample has no ticker {unknown[0]}."
        held = listing(sample.tickers, 20)
        offer = f"{did_you_mean(unknown[0], sample.tickers)}The sample has {held}."
    else:
        asked = " to ".join(str(day) for day in (request.start, request.end) if day)
        lack = f"The bundled sample has no prices for {asked}, only for {first} to {last}."
        offer = say("Or choose {start} and {end} within the sample.")
    refusal = partial(NoSuchTicker, ticker=unknown[0]) if unknown else UabtError
    if request.source == "sample":
        raise refusal(lack, say("{} For others, pass {prices} or {source=yahoo}.", offer))
    try:
        return _from_yahoo(tickers, request)
    except UabtError as error:
        hint = join(" ", [error.hint, offer[0].upper() + offer[1:] if unknown else offer])
        raise refusal(f"{lack} " + error.message, hint) from error


def _from_yahoo(tickers: Sequence[str], request: Request) -> Market:
    if not tickers:
        raise UsageError(
            "Yahoo needs the tickers to be named.", say("list them, or pass {prices}.")
        )
    forced = os.environ.get("UABT_OFFLINE", "").lower() not in ("", "0", "false", "no")
    offline = request.offline or forced
    read = partial(
        yahoo_history,
        download=Downloads(),
        offline=offline,
        cache=request.runtime.cache,
        with_volumes=request.reading.with_volumes,
    )
    empty = Market([], "yahoo", say("{source=sample} or {prices=FILE} takes other prices."))
    skip = UnknownTicker if request.lenient else None
    return _gather([ticker.upper() for ticker in tickers], read, skip, empty, request.runtime)


def _gather(
    tickers: Sequence[str],
    read: Callable[[str], History],
    skip: type[UabtError] | None,
    empty: Market,
    runtime: Runtime,
) -> Market:
    """Read each ticker, and go on without those that fail with ``skip``."""
    histories, errors = [], {}
    for done, ticker in enumerate(tickers):
        runtime.report("Loading prices", done, len(tickers))
        try:
            histories.append(read(ticker))
        except UabtError as error:
            if skip is None or not isinstance(error, skip):
                raise
            errors[ticker] = error
    runtime.report("Loading prices", len(tickers), len(tickers))
    if not histories:
        raise next(iter(errors.values()))
    for failure in errors.values():
        log.info("Left out: %s", failure.message)
    unread = {ticker: failure.message for ticker, failure in errors.items()}
    return replace(empty, histories=histories, unread=unread)
