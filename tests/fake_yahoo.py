"""Yahoo, as a transport that never leaves the process."""

import json
from urllib.parse import unquote, urlparse

import curl_cffi
import pandas as pd
import pytest
import requests
import yfinance

from uabt.data import download

DAYS = ["2024-03-07", "2024-03-08", "2024-03-11"]


ISIN = "US0000000002"


class FakeYahoo(requests.adapters.BaseAdapter):
    """Answers from ``charts``, after first working through a ticker's list of ``failures``."""

    def __init__(self):
        super().__init__()
        self.charts, self.failures, self.requests, self.pauses = {}, {}, 0, []

    def offer(self, ticker, prices, days=DAYS, zone="America/New_York", currency="USD"):
        opens = pd.DatetimeIndex(days).tz_localize(zone) + pd.Timedelta(hours=9)
        meta = {"currency": currency, "instrumentType": "EQUITY", "exchangeTimezoneName": zone}
        plain = [price and price + 1 for price in prices]
        bars = dict.fromkeys(("open", "high", "low", "close"), plain) | {"volume": [5] * len(days)}
        self.charts[ticker] = {
            "meta": meta | {"validRanges": ["1d", "max"], "symbol": ticker},
            "timestamp": [int(moment.timestamp()) for moment in opens],
            "indicators": {"quote": [bars], "adjclose": [{"adjclose": prices}]},
        }

    def send(self, request, **_):
        self.requests += 1
        path = urlparse(request.url).path
        ticker = unquote(path.rpartition("/")[2])
        status, body = 200, "crumb" if "getcrumb" in path else "{}"
        if "/chart/" in path and self.failures.get(ticker):
            failure = self.failures[ticker].pop(0)
            if isinstance(failure, Exception):
                raise failure
            status, body = failure if isinstance(failure, tuple) else (failure, "Something broke")
        elif "/chart/" in path and ticker in self.charts:
            body = json.dumps({"chart": {"result": [self.charts[ticker]], "error": None}})
        elif path.endswith("/search"):
            body = json.dumps({"quotes": [{"symbol": "AAA"}] if ISIN in request.url else []})
        elif "/chart/" in path:
            error = {"code": "Not Found", "description": "No data found"}
            status, body = 404, json.dumps({"chart": {"result": None, "error": error}})
        if status is None:
            raise requests.ConnectionError
        response = requests.Response()
        response.status_code, response._content = status, body.encode()
        response.url, response.request = request.url, request
        return response

    def close(self):
        """It holds no connection."""


@pytest.fixture
def server(cache, monkeypatch, tmp_path):
    fake, session = FakeYahoo(), requests.Session()
    for scheme in ("http://", "https://"):
        session.mount(scheme, fake)

    def forbid(*_, **__):
        pytest.fail("a request went past the fake transport")

    monkeypatch.setattr(curl_cffi.Curl, "perform", forbid)
    monkeypatch.setattr(download, "session", lambda: session)
    monkeypatch.setattr(download, "sleep", fake.pauses.append)
    monkeypatch.delenv("UABT_OFFLINE")
    yfinance.set_tz_cache_location(str(tmp_path / "yfinance"))
    fake.offer("AAA", [10.0, 10.5, 11.0])
    return fake
