"""One ticker's whole daily history from Yahoo, through yfinance."""

import datetime as dt
import logging
import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from time import sleep
from typing import Any
from urllib.parse import quote

from uabt.errors import UabtError

PAUSES = (1.0, 4.0)
"""Seconds before each retry."""
TIMEOUT_SECONDS = 20
CHART = "https://query2.finance.yahoo.com/v8/finance/chart/"
NO_SUCH_TICKER = re.compile("no data found|not found|delisted|data doesn't exist", re.IGNORECASE)


@dataclass(frozen=True)
class Download:
    """What Yahoo sent, with None for a missing price. ``fetched`` is in the exchange's time.

    ``closes_at`` is the Unix time at which the current session ends, if Yahoo says.
    """

    ticker: str
    currency: str | None
    fetched: dt.datetime
    dates: list[str]
    adjusted: list[float | None]
    close: list[float | None]
    closes_at: int | None = None


class UnknownTicker(UabtError):  # noqa: N818
    """Yahoo answered, and has no such prices."""


class RateLimited(UabtError):  # noqa: N818
    """Yahoo wants fewer requests, and each further one prolongs that."""

    def __init__(self, message: str, hint: str = "") -> None:
        super().__init__(
            message, hint or "wait a few minutes, or pass --prices with your own files."
        )


class Downloads:
    """The downloads of one run, which asks for nothing more once it has met the rate limit."""

    limited = False

    def __call__(self, ticker: str) -> Download:
        if self.limited:
            raise RateLimited(f"Yahoo was not asked for {ticker}: its rate limit is reached.")
        try:
            return download(ticker)
        except RateLimited:
            self.limited = True
            raise


def download(ticker: str) -> Download:
    """Retries a few times. An unknown ticker gets one, as Yahoo can lose one for a moment."""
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

    with _plain_failures():
        source = None
        try:
            source = yfinance.Ticker(_symbol(ticker), session=session())
            bars = source.history(
                period="max", auto_adjust=False, keepna=True, timeout=TIMEOUT_SECONDS
            )
            empty = bars.empty or bars["Adj Close"].isna().all()
            about = source.history_metadata
        except Exception as error:
            raise _stated(ticker, error) or _unstated(ticker, error, source) from error
    if empty:
        raise _unknown(ticker)
    adjusted, close = (
        [p if math.isfinite(p) else None for p in bars[name].tolist()]
        for name in ("Adj Close", "Close")
    )
    return Download(
        ticker,
        about.get("currency"),
        dt.datetime.now(bars.index.tz),
        # The index is midnight at the exchange. Converting its zone would move dates.
        list(bars.index.strftime("%Y-%m-%d")),
        adjusted,
        close,
        _session_end(about),
    )


def _session_end(about: Any) -> int | None:
    """yfinance may have turned the number into a timestamp."""
    try:
        end = about["currentTradingPeriod"]["regular"]["end"]
        return int(end.timestamp() if hasattr(end, "timestamp") else end)
    except (KeyError, TypeError, ValueError):
        return None


def _symbol(ticker: str) -> str:
    return quote(ticker, safe="^=")


def _stated(ticker: str, error: Exception) -> UabtError | None:
    """The failure, if ``error`` tells its cause."""
    # yfinance has two transports, whose errors share their names and no base but OSError.
    kinds = {kind.__name__ for kind in type(error).__mro__}
    if "YFRateLimitError" in kinds:
        return RateLimited(f"Yahoo refused to send {ticker}: its rate limit is reached.")
    if reason := getattr(error, "yahoo_reason", None):
        return _unknown(ticker) if NO_SUCH_TICKER.search(str(reason)) else _failed(ticker, reason)
    if "OSError" not in kinds or kinds & {"ValueError", "HTTPError"}:
        return None
    cause, check = "there is no network connection", "the network and any proxy"
    if "SSLError" in kinds:
        untrusted = "certificate" in f"{kinds} {error}".lower()
        cause = "its certificate is not trusted" if untrusted else "the secure connection failed"
        check = "this machine's clock and certificates, and any proxy that inspects traffic"
    elif kinds & {"Timeout", "TimeoutError"}:
        cause = f"the request timed out after {TIMEOUT_SECONDS} seconds"
    elif "ProxyError" in kinds:
        cause = "the proxy failed"
    return UabtError(
        f"Yahoo cannot be reached to download {ticker}: {cause}.",
        f"check {check}, or pass --prices with your own files.",
    )


def _unstated(ticker: str, error: Exception, source: Any) -> UabtError:
    """yfinance drops a reply's status, and calls a ticker delisted when the server fails.

    So Yahoo is asked once more, and a ticker is unknown only on Yahoo's own word.
    """
    with suppress(Exception):
        if type(error).__name__ == "YFPricesMissingError" and source.history_metadata["symbol"]:
            return _unknown(ticker)
    try:
        from yfinance.data import YfData

        day = {"range": "1d", "interval": "1d"}
        reply = YfData().get(CHART + _symbol(ticker), params=day, timeout=TIMEOUT_SECONDS)
    except Exception as second:
        return _stated(ticker, second) or _senseless(ticker, error)
    reason = ""
    with suppress(ValueError, LookupError, TypeError, AttributeError):
        (body,) = reply.json().values()
        reason = str(body["error"]["description"] or "")
    if reply.status_code in (200, 404) and NO_SUCH_TICKER.search(reason):
        return _unknown(ticker)
    if reason or reply.status_code >= 400:
        return _failed(ticker, f"HTTP {reply.status_code} {reason}")
    return _senseless(ticker, error)


def _unknown(ticker: str) -> UnknownTicker:
    return UnknownTicker(
        f"Yahoo knows no ticker {ticker}, or has no prices for it.",
        "write it as Yahoo does, such as BRK-B or SHEL.L.",
    )


def _failed(ticker: str, reason: object) -> UabtError:
    return UabtError(
        f"Yahoo failed to send {ticker}: {str(reason)[:200].rstrip('. ')}.",
        "try later, upgrade yfinance, or pass --prices with your own files.",
    )


def _senseless(ticker: str, error: Exception) -> UabtError:
    return UabtError(
        f"Yahoo's answer for {ticker} makes no sense: {type(error).__name__}.",
        "its service may be down. Try later, upgrade yfinance, or pass --prices.",
    )


@contextmanager
def _plain_failures() -> Iterator[None]:
    """By default yfinance logs a failure, returns nothing, and remembers even a server's error."""
    import yfinance

    debug, logger = yfinance.config.debug, logging.getLogger("yfinance")
    before = debug.hide_exceptions, logger.disabled
    debug.hide_exceptions, logger.disabled = False, True
    # The memo is private. Without this, a retry at worst sees the same failure again.
    with suppress(ImportError, AttributeError):
        from yfinance.data import YfData

        YfData.cache_get.cache_clear()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    finally:
        debug.hide_exceptions, logger.disabled = before
