"""One ticker's whole daily history from Yahoo, through yfinance."""

import datetime as dt
import logging
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from time import sleep
from typing import Any
from urllib.parse import quote

from uabt.errors import UabtError

PAUSES = (1.0, 4.0)
"""Seconds before each retry."""


@dataclass(frozen=True)
class Download:
    """What Yahoo sent, with None for a missing price. ``fetched`` is in the exchange's time."""

    ticker: str
    currency: str | None
    fetched: dt.datetime
    dates: list[str]
    adjusted: list[float | None]
    close: list[float | None]


class UnknownTicker(UabtError):  # noqa: N818
    """Yahoo answered, and has no such prices."""


def download(ticker: str) -> Download:
    """Retries a few times. An unknown ticker gets one, as a failing server can look the same."""
    pauses = list(PAUSES)
    while True:
        try:
            return _attempt(ticker)
        except UabtError as failure:
            if not pauses or (isinstance(failure, UnknownTicker) and len(pauses) < len(PAUSES)):
                raise
        sleep(pauses.pop(0))


def session() -> Any:
    """The HTTP session to download with. None lets yfinance use its own."""
    return None


def _attempt(ticker: str) -> Download:
    import yfinance
    from yfinance import exceptions

    try:
        with _plain_failures():
            source = yfinance.Ticker(quote(ticker, safe="^="), session=session())
            bars = source.history(period="max", auto_adjust=False, keepna=True, timeout=20)
            if bars.empty or bars["Adj Close"].isna().all():
                raise exceptions.YFPricesMissingError(ticker, "")
            currency = source.history_metadata.get("currency")
    except exceptions.YFRateLimitError as error:
        raise UabtError(
            f"Yahoo refused to send {ticker}: its rate limit is reached.",
            "wait a few minutes, or pass --prices with your own files.",
        ) from error
    except exceptions.YFTickerMissingError as error:
        raise UnknownTicker(
            f"Yahoo knows no ticker {ticker}, or has no prices for it.",
            "write it as Yahoo does, such as BRK-B or SHEL.L.",
        ) from error
    except Exception as error:
        # Both of yfinance's transports raise OSError, and so does one's failure to parse JSON.
        if isinstance(error, OSError) and not isinstance(error, ValueError):
            raise UabtError(
                f"Yahoo cannot be reached to download {ticker}: there is no network connection.",
                "check the network and any proxy, or pass --prices with your own files.",
            ) from error
        raise UabtError(
            f"Yahoo's answer for {ticker} makes no sense: {type(error).__name__}.",
            "its service may be down. Try later, upgrade yfinance, or pass --prices.",
        ) from error
    return Download(
        ticker,
        currency,
        dt.datetime.now(bars.index.tz),
        # The index is midnight at the exchange. Converting its zone would move dates.
        list(bars.index.strftime("%Y-%m-%d")),
        *(
            [p if math.isfinite(p) else None for p in bars[name].tolist()]
            for name in ("Adj Close", "Close")
        ),
    )


@contextmanager
def _plain_failures() -> Iterator[None]:
    """By default yfinance logs a failure, returns nothing, and remembers even a server's error."""
    import yfinance
    from yfinance.data import YfData

    debug, logger = yfinance.config.debug, logging.getLogger("yfinance")
    before = debug.hide_exceptions, logger.disabled
    debug.hide_exceptions, logger.disabled = False, True
    YfData.cache_get.cache_clear()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    finally:
        debug.hide_exceptions, logger.disabled = before
