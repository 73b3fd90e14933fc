"""Yahoo's prices, cached per ticker.

Every dividend rescales all earlier adjusted prices, so a history is replaced whole and never
extended.
"""

import contextlib
import datetime as dt
import json
import logging
import re
import zlib
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pandas as pd

from uabt.data.currencies import is_coin
from uabt.data.download import Download, Downloads, UnknownTicker
from uabt.data.history import History, as_index, tidy
from uabt.errors import UabtError, counted
from uabt.files import cache_folder, write_atomically
from uabt.messages import say

FORMAT_VERSION = 1
MOST_LOST = 0.02
"""The share of a cached history that a new one may lack, since Yahoo does withdraw bad bars."""
SETTLING = dt.timedelta(minutes=20)
"""After the close, the auction and a delayed feed can still move the bar."""

log = logging.getLogger("uabt")


def yahoo_history(
    ticker: str, download: Downloads, *, offline: bool, cache: bool, with_volumes: bool = False
) -> History:
    """The cached history while it is current, a new one if possible, or else the stale one."""
    kept = _recall(ticker) if cache or offline else None
    if kept and _is_current(kept) and (kept.volume or not with_volumes):
        return _history(kept, [])
    if offline and kept is None:
        raise UabtError(
            f"uabt is offline, and its cache has no Yahoo prices for {ticker}.",
            say(
                "pass {prices} with your own files, or run without {offline=True} and UABT_OFFLINE."
            ),
        )
    cause = "uabt is offline."
    if not offline:
        try:
            fresh = download(ticker)
            history = _history(fresh, [])
            if kept:
                _require_no_loss(kept, fresh)
        except UabtError as error:
            if kept is None:
                raise
            cause = error.message
        else:
            if cache:
                _keep(fresh)
            return history
    assert kept
    return _history(
        kept, [f"{ticker}: using stale prices, cached on {kept.fetched:%Y-%m-%d}. " + cause]
    )


def cache_path(ticker: str) -> Path:
    """The checksum keeps tickers apart that differ only in what a file name cannot hold."""
    checksum = zlib.crc32(ticker.encode(errors="replace"))
    return cache_folder() / "yahoo" / f"{re.sub('[^A-Z0-9]', '_', ticker)[:40]}-{checksum:08x}.json"


def _first_unfinished(sent: Download, moment: dt.datetime) -> str:
    """The first date whose bar is not final at a ``moment`` in the exchange's time."""
    today = moment.date()
    if sent.closes_at is not None:
        final = dt.datetime.fromtimestamp(sent.closes_at, moment.tzinfo) + SETTLING
        if final.date() == today and final <= moment:
            today += dt.timedelta(days=1)
    return today.isoformat()


def _is_current(kept: Download) -> bool:
    """There is nothing new until the session ends, or the exchange's date changes.

    A missing last close and a lone row are lapses that Yahoo mends within the day.
    """
    cut, priced = _first_unfinished(kept, kept.fetched), _priced_days(kept)
    last_finished = max(day for day in kept.dates if day < cut)
    whole = len(priced) > 1 and priced[-1] == last_finished and kept.adjusted[-1] is not None
    now = dt.datetime.now(kept.fetched.tzinfo)
    return whole and now.date() == kept.fetched.date() and cut == _first_unfinished(kept, now)


def _priced_days(sent: Download) -> list[str]:
    """The finished days that have a price."""
    cut, bars = _first_unfinished(sent, sent.fetched), zip(sent.dates, sent.adjusted, strict=True)
    return sorted(day for day, price in bars if day < cut and price is not None)


def _require_no_loss(kept: Download, fresh: Download) -> None:
    if fresh.plain and kept.adjusted != kept.close:
        raise UabtError("Yahoo sent no adjusted closes, and the cache has them.")
    old, new = _priced_days(kept), _priced_days(fresh)
    if len(old) - len(new) > max(1, MOST_LOST * len(old)) or new[-1] < old[-1]:
        raise UabtError(
            f"Yahoo sent only {counted(len(new), 'day')} up to {new[-1]}, and the cache has "
            f"{len(old):,} up to {old[-1]}. If Yahoo is right, delete {cache_path(kept.ticker)}."
        )


def _history(sent: Download, notes: list[str]) -> History:
    days = np.array(sent.dates, dtype="datetime64[D]")
    adjusted, close = np.array([sent.adjusted, sent.close], dtype=float)
    unfinished = np.datetime64(_first_unfinished(sent, sent.fetched))
    final = np.flatnonzero((days < unfinished) & ~np.isnan(adjusted))
    if len(final) == 0:
        raise UnknownTicker(
            f"Yahoo has no finished day for {sent.ticker} yet.", "try again tomorrow."
        )
    end = final[-1] + 1
    if end < len(days):
        cause = "has no price" if np.isnan(adjusted[end]) else "may be unfinished"
        notes = [*notes, f"{sent.ticker}: Yahoo's bar for {days[end]} {cause}, and was dropped."]
    if sent.plain:
        lack = "Yahoo sent no adjusted closes and lists no dividend, so its plain closes are used."
        notes = [*notes, f"{sent.ticker}: {lack}"]
    origin = f"Yahoo, {'Close' if sent.plain else 'Adj Close'}, fetched {sent.fetched:%Y-%m-%d}"
    # London quotes in pence.
    currency = "GBX" if sent.currency == "GBp" else sent.currency
    history = tidy(
        sent.ticker,
        as_index(days[:end]),
        adjusted[:end],
        origin,
        close=close[:end],
        currency=currency,
        notes=notes,
    )
    if sent.volume is None:
        return history
    volumes = np.array(sent.volume, dtype=float) * (1 if is_coin(sent.ticker) else close)
    return replace(history, volumes=pd.Series(volumes[:end], as_index(days[:end])))


def _recall(ticker: str) -> Download | None:
    """A damaged entry counts as none, and the next download replaces it."""
    path = cache_path(ticker)
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        record = json.loads(path.read_bytes())
        if record.pop("format_version") > FORMAT_VERSION:
            raise UabtError(f"{path} was cached by a newer uabt.", "upgrade uabt, or delete it.")
        kept = Download(**record | {"fetched": dt.datetime.fromisoformat(record["fetched"])})
        with contextlib.suppress(UabtError):
            _history(kept, [])
            return kept
    return None


def _keep(fresh: Download) -> None:
    record = {
        "format_version": FORMAT_VERSION,
        **asdict(fresh),
        "fetched": fresh.fetched.isoformat(),
    }
    try:
        write_atomically(cache_path(fresh.ticker), json.dumps(record).encode())
    except OSError as error:
        log.info("%s was not cached: %s.", fresh.ticker, error)
