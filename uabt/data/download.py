"""One ticker's whole daily history from Yahoo.

yfinance makes the request, with its cookies and consent. The reply is read here, as yfinance's
table hides an HTTP status, passes plain closes off as adjusted, and lets a blank replace a close.
"""

import datetime as dt
import logging
import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from time import sleep, time
from typing import Any
from urllib.parse import quote
from zoneinfo import ZoneInfo

from uabt.errors import UabtError
from uabt.messages import say

PAUSES = (1.0, 4.0)
"""Seconds before each retry."""
TIMEOUT_SECONDS = 20
HISTORY_SECONDS = 99 * 365 * 86_400
CHART = "https://query2.finance.yahoo.com/v8/finance/chart/"
NO_SUCH_TICKER = re.compile("no data found|not found|delisted|data doesn't exist", re.IGNORECASE)


@dataclass(frozen=True)
class Download:
    """What Yahoo sent, with None for a missing price. ``fetched`` is in the exchange's time.

    ``closes_at`` is the Unix time at which the current session ends, if Yahoo says. A ``plain``
    reply had neither adjusted closes nor payouts, and its closes serve as both. Older caches
    have no ``volume``.
    """

    ticker: str
    currency: str | None
    fetched: dt.datetime
    dates: list[str]
    adjusted: list[float | None]
    close: list[float | None]
    closes_at: int | None = None
    plain: bool = False
    volume: list[float | None] | None = None


class UnknownTicker(UabtError):  # noqa: N818
    """Yahoo answered, and has no such prices."""


class RateLimited(UabtError):  # noqa: N818
    """Yahoo wants fewer requests, and each further one prolongs that."""

    def __init__(self, message: str, hint: str = "") -> None:
        super().__init__(
            message, hint or say("wait a few minutes, or pass {prices} with your own files.")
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
        except RateLimited:
            raise
        except UabtError as failure:
            if not pauses or (isinstance(failure, UnknownTicker) and len(pauses) < len(PAUSES)):
                raise
        sleep(pauses.pop(0))


def session() -> Any:
    """The HTTP session to download with. None lets yfinance use its own."""
    return None


def _attempt(ticker: str) -> Download:
    try:
        with _contained():
            reply = _request(ticker)
    except Exception as error:
        raise _stated(ticker, error) or _senseless(ticker, error) from error
    _require_success(ticker, reply)
    try:
        return _read(ticker, reply.json()["chart"]["result"][0])
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, OSError) as error:
        raise _senseless(ticker, error) from error


def _request(ticker: str) -> Any:
    from yfinance import utils
    from yfinance.data import YfData

    yahoo, symbol, now = YfData(session=session()), ticker, int(time())
    if utils.is_isin(ticker):
        # The search remembers even a server's error.
        YfData.cache_get.cache_clear()
        symbol = utils.get_ticker_by_isin(ticker) or ticker
    # Asked for range=max, Yahoo would thin the days out to months.
    span = {"period1": now - HISTORY_SECONDS, "period2": now, "interval": "1d"}
    asked = span | {"includePrePost": False, "events": "div,splits,capitalGains"}
    return yahoo.get(CHART + quote(symbol, safe="^="), params=asked, timeout=TIMEOUT_SECONDS)


def _require_success(ticker: str, reply: Any) -> None:
    """A ticker is unknown only on Yahoo's own word."""
    reason = ""
    with suppress(ValueError, LookupError, TypeError, AttributeError):
        (body,) = reply.json().values()
        reason = str(body["error"]["description"] or "")
    if reply.status_code in (200, 400, 404) and NO_SUCH_TICKER.search(reason):
        raise _unknown(ticker)
    if reason or reply.status_code >= 400:
        raise _failed(ticker, f"HTTP {reply.status_code} {reason}")


def _read(ticker: str, chart: Any) -> Download:
    about, bars = chart["meta"], chart["indicators"]
    close = _prices(bars["quote"][0].get("close"))
    adjusted = _prices((bars.get("adjclose") or [{}])[0].get("adjclose"))
    if plain := not any(adjusted):
        if not any(close):
            raise _unknown(ticker)
        events = chart.get("events") or {}
        if events.get("dividends") or events.get("capitalGains"):
            raise _failed(ticker, "it sent no adjusted closes, so each dividend would be a loss")
        adjusted = close
    zone = ZoneInfo(about["exchangeTimezoneName"])
    volume = _prices(bars["quote"][0].get("volume"))
    volume = volume if len(volume) == len(close) else [None] * len(close)
    bar_rows = zip(chart["timestamp"], adjusted, close, volume, strict=True)
    rows = sorted(bar_rows, key=lambda row: row[0])
    days = [_day(row[0], zone) for row in rows]
    kept: dict[str, Any] = {}
    for day, row in zip(days, rows, strict=True):
        # A price beats a blank. Of two prices the first stands, but a live bar updates the last.
        if day not in kept or (row[1] and (not kept[day][1] or day == days[-1])):
            kept[day] = row
    _, adjusted, close, volume = map(list, zip(*kept.values(), strict=True))
    now, closes_at = dt.datetime.now(zone), _session_end(about)
    currency = about.get("currency")
    return Download(ticker, currency, now, [*kept], adjusted, close, closes_at, plain, volume)


def _prices(sent: Any) -> list[float | None]:
    """Yahoo may write infinity as text."""
    return [None if p is None or not math.isfinite(float(p)) else float(p) for p in sent or ()]


def _day(moment: int, zone: ZoneInfo) -> str:
    """The date at the exchange. Around daylight saving, Yahoo's midnight can be hours early."""
    local = (dt.datetime(1970, 1, 1, tzinfo=dt.UTC) + dt.timedelta(seconds=moment)).astimezone(zone)
    is_early = local.hour >= 22 and local.minute == 0
    return (local.date() + dt.timedelta(days=1 if is_early else 0)).isoformat()


def _session_end(about: Any) -> int | None:
    try:
        return int(about["currentTradingPeriod"]["regular"]["end"])
    except (KeyError, TypeError, ValueError):
        return None


def _stated(ticker: str, error: Exception) -> UabtError | None:
    """The failure, if ``error`` tells its cause."""
    # yfinance has two transports, whose errors share their names and no base but OSError.
    kinds = {kind.__name__ for kind in type(error).__mro__}
    if "YFRateLimitError" in kinds:
        return RateLimited(f"Yahoo refused to send {ticker}: its rate limit is reached.")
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
        say("check {}, or pass {prices} with your own files.", check),
    )


def _unknown(ticker: str) -> UnknownTicker:
    return UnknownTicker(
        f"Yahoo knows no ticker {ticker}, or has no prices for it.",
        "write it as Yahoo does, such as BRK-B or SHEL.L.",
    )


def _failed(ticker: str, reason: object) -> UabtError:
    return UabtError(
        f"Yahoo failed to send {ticker}: {str(reason)[:200].rstrip('. ')}.",
        say("try later, upgrade yfinance, or pass {prices} with your own files."),
    )


def _senseless(ticker: str, error: Exception) -> UabtError:
    return UabtError(
        f"Yahoo's answer for {ticker} makes no sense: {type(error).__name__}.",
        say("its service may be down. Try later, upgrade yfinance, or pass {prices}."),
    )


class _NoCookies:
    """In place of the database that yfinance would keep in the user's folder."""

    def lookup(self, key: str) -> None:
        """The session holds the cookie for as long as the process lives."""

    def store(self, key: str, cookie: object) -> None:
        """Nothing reaches the disk."""


@contextmanager
def _contained() -> Iterator[None]:
    """yfinance raises its failures, and neither logs nor writes. Its other users see no change."""
    import yfinance
    from yfinance import cache

    debug, logger = yfinance.config.debug, logging.getLogger("yfinance")
    before = debug.hide_exceptions, logger.disabled, cache.get_cookie_cache
    # Its public switch only moves the database, and for the rest of the process.
    debug.hide_exceptions, logger.disabled, cache.get_cookie_cache = False, True, _NoCookies
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        debug.hide_exceptions, logger.disabled, cache.get_cookie_cache = before
