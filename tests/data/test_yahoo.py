"""yfinance's real requests, over a transport that never leaves the process."""

import datetime as dt
import json
import warnings

import pandas as pd
import pytest
import requests
import yfinance
from curl_cffi.requests import exceptions as curl
from yfinance.data import YfData

import uabt
from tests.fake_yahoo import DAYS, ISIN
from uabt.data import download, yahoo


def load(*tickers, **options):
    return uabt.load_prices(tickers, source="yahoo", **options)


def json_error(status, description, section="chart"):
    error = {"code": "Error", "description": description}
    return status, json.dumps({section: {"result": None, "error": error}})


def offer_long(server, ticker, rows, last="2024-03-11"):
    days = pd.bdate_range(end=last, periods=rows)
    server.offer(ticker, [10 + row / 100 for row in range(rows)], days=days)


def age(ticker, days=3):
    path = yahoo.cache_path(ticker)
    fetched = dt.datetime.now(dt.UTC) - dt.timedelta(days=days)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"fetched": fetched.isoformat()}))


@pytest.mark.parametrize("zone", ["America/New_York", "Asia/Tokyo", "Pacific/Auckland"])
def test_adjusted_closes_keep_their_exchanges_dates(server, zone):
    server.offer("AAA", [10.0, 10.5, 11.0], zone=zone)
    prices = load("aaa")["AAA"]
    assert (list(prices.index.astype(str)), prices.tolist()) == (DAYS, [10, 10.5, 11])


def test_a_current_cache_is_used_and_a_stale_one_is_replaced_whole(server):
    load("AAA")
    server.offer("AAA", [9.0, 9.5], days=["2024-03-11", "2024-03-12"])
    requests_before = server.requests
    assert load("AAA")["AAA"].tolist() == [10, 10.5, 11]
    assert server.requests == requests_before
    age("AAA")
    assert load("AAA")["AAA"].tolist() == load("AAA", offline=True)["AAA"].tolist() == [9, 9.5]


@pytest.mark.parametrize(
    "damage", [lambda text: text[:90], lambda text: text.replace("03-08", "03-07")]
)
def test_a_damaged_cache_entry_is_downloaded_again(server, damage):
    load("AAA")
    yahoo.cache_path("AAA").write_text(damage(yahoo.cache_path("AAA").read_text()))
    assert load("AAA")["AAA"].tolist() == [10, 10.5, 11]


@pytest.mark.parametrize("switch", ["flag", "environment"])
def test_offline_opens_no_connection(server, monkeypatch, switch):
    load("AAA")
    age("AAA")
    server.requests = 0
    monkeypatch.setenv("UABT_OFFLINE", str(int(switch == "environment")))
    with pytest.warns(UserWarning, match="stale prices"):
        assert len(load("AAA", offline=switch == "flag")) == 3
    with pytest.raises(uabt.UabtError, match="offline, and its cache has no Yahoo prices for BBB"):
        load("BBB", offline=switch == "flag")
    assert server.requests == 0


@pytest.mark.parametrize(
    ("failure", "cause", "pauses"),
    [(429, "rate limit", []), (None, "no network", [1, 4]), (500, "HTTP 500", [1, 4])],
)
def test_a_failure_names_its_ticker_and_cause_and_caches_nothing(server, failure, cause, pauses):
    server.offer("BBB", [1.0, 1.0, 1.0])
    server.failures["BBB"] = [failure] * 99
    with pytest.raises(uabt.UabtError, match=f"BBB.*{cause}"):
        load("AAA", "BBB")
    assert server.pauses == pauses
    assert list(yahoo.cache_path("AAA").parent.iterdir()) == [yahoo.cache_path("AAA")]


CAUSES = [
    (json_error(500, "Internal Server Error"), "Internal Server Error"),
    (json_error(401, "Invalid Crumb"), "Invalid Crumb"),
    (json_error(401, "Invalid Cookie", "finance"), "HTTP 401 Invalid Cookie"),
    ((404, "<html>Not Found</html>"), "HTTP 404"),
    ((200, "<html>Sign in to the guest network</html>"), "makes no sense"),
    (requests.ReadTimeout(), "timed out"),
    (curl.ConnectTimeout("curl: (28)"), "timed out"),
    (requests.exceptions.SSLError("CERTIFICATE_VERIFY_FAILED"), "certificate is not trusted"),
    (curl.CertificateVerifyError("curl: (60)"), "certificate is not trusted"),
    (curl.ProxyError("curl: (97)"), "proxy failed"),
]


@pytest.mark.parametrize(("failure", "cause"), CAUSES)
def test_a_failure_is_given_its_true_cause(server, failure, cause):
    server.failures["AAA"] = [failure] * 99
    with pytest.raises(uabt.UabtError, match=f"AAA.*{cause}") as raised:
        load("AAA")
    assert not isinstance(raised.value, download.UnknownTicker)


def test_a_scan_drops_an_unknown_ticker_but_stops_for_a_failing_server(server, cli, prices):
    for ticker in prices:
        server.offer(ticker, prices[ticker].tolist(), days=prices.index)
    line = "scan AAA BBB CCC --source yahoo --strategies plug-in --model gaussian --workers 1"
    assert "knows no ticker CCC" in cli(line).stderr
    server.failures["CCC"] = [json_error(500, "Internal Server Error")] * 99
    assert "send CCC: HTTP 500 Internal Server Error" in cli(line, code=1).stderr


def test_a_rate_limit_ends_the_asking_for_one_run_only(server):
    tickers = [f"T{k}" for k in range(10)]
    for ticker in tickers:
        server.offer(ticker, [10.0, 10.5, 11.0])
    load(*tickers)
    for ticker in tickers:
        age(ticker)
        server.offer(ticker, [20.0, 20.5, 21.0])
        server.failures[ticker] = [429] * 99
    with pytest.warns(UserWarning, match="stale prices.*rate limit") as warned:
        assert load(*tickers).iloc[-1].tolist() == [11] * 10
    assert len(warned) == 10
    assert [ticker for ticker in tickers if len(server.failures[ticker]) < 99] == ["T0"]
    server.failures.clear()
    assert load(*tickers).iloc[-1].tolist() == [21] * 10


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("lapse", ["null close", "null close before today's bar", "one row"])
def test_after_a_lapse_yahoo_is_asked_again(server, lapse):
    today = pd.Timestamp.now("America/New_York").date()
    prices, days = {
        "null close": ([10.0, 10.5, None], DAYS),
        "null close before today's bar": ([10.0, 10.5, None, 12.0], [*DAYS, today]),
        "one row": ([11.0], DAYS[-1:]),
    }[lapse]
    server.offer("AAA", prices, days=days)
    assert len(load("AAA")) < 3
    server.offer("AAA", [10.0, 10.5, 11.0])
    assert load("AAA")["AAA"].tolist() == [10, 10.5, 11]


@pytest.mark.parametrize(
    ("rows", "last"), [(1, "2024-03-12"), (300, "2024-03-12"), (419, "2024-03-08")]
)
def test_a_short_reply_never_replaces_a_long_history(server, rows, last):
    offer_long(server, "AAA", 419)
    load("AAA")
    age("AAA")
    entry = yahoo.cache_path("AAA").read_bytes()
    offer_long(server, "AAA", rows, last)
    with pytest.warns(UserWarning, match=f"sent only {rows} days? up to {last}.* has 419"):
        assert len(load("AAA")) == 419
    assert yahoo.cache_path("AAA").read_bytes() == entry
    offer_long(server, "AAA", 417, "2024-03-12")
    assert len(load("AAA")) == 417


def test_a_ticker_without_any_bar_is_called_unknown(server):
    server.charts["AAA"]["indicators"] = {"quote": [{}]}
    with pytest.raises(download.UnknownTicker, match="no prices for it"):
        load("AAA")


def test_an_unknown_ticker_is_called_unknown(server):
    with pytest.raises(uabt.UabtError, match="knows no ticker NOPE"):
        load("NOPE")


def test_a_passing_server_error_is_retried_and_not_remembered(server):
    server.failures["AAA"] = [500, 500]
    assert len(load("AAA")) == 3
    assert server.pauses == [1]


def test_a_stale_cache_stands_in_when_the_network_is_down(server):
    load("AAA")
    age("AAA")
    server.failures["AAA"] = [None] * 99
    with pytest.warns(UserWarning, match="stale prices.*no network"):
        assert len(load("AAA")) == 3


def test_a_last_bar_without_a_price_is_dropped_with_a_note(server):
    server.offer("AAA", [10.0, 10.5, None])
    with pytest.warns(UserWarning, match="2024-03-11 has no price, and was dropped"):
        assert len(load("AAA")) == 2


def test_todays_bar_is_dropped_with_a_note(server):
    # An exchange at which it is now early afternoon, so that today's bar is under way.
    zone = f"Etc/GMT{dt.datetime.now(dt.UTC).hour - 13:+d}"
    today = pd.Timestamp.now(zone).tz_localize(None).normalize()
    server.offer("AAA", [10.0, 10.5, 11.0], days=pd.date_range(end=today, periods=3), zone=zone)
    with pytest.warns(UserWarning, match="may be unfinished, and was dropped"):
        assert load("AAA")["AAA"].tolist() == [10, 10.5]


def test_a_ticker_on_its_first_day_caches_nothing_that_would_block_the_next(server):
    zone = f"Etc/GMT{dt.datetime.now(dt.UTC).hour - 13:+d}"
    server.offer("AAA", [10.0], days=[pd.Timestamp.now(zone).date()], zone=zone)
    with pytest.raises(uabt.UabtError, match="no finished day"):
        load("AAA")
    server.offer("AAA", [10.0, 10.5, 11.0])
    assert len(load("AAA")) == 3


def test_pence_are_not_dollars(server):
    server.offer("BBB.L", [1.0, 1.1, 1.2], zone="Europe/London", currency="GBp")
    with pytest.warns(UserWarning, match=r"AAA in USD, BBB\.L in GBX"):
        load("AAA", "BBB.L")


@pytest.mark.parametrize("ticker", ["../X", "^GSPC", "EURUSD=X", "CON"])
def test_any_ticker_stays_inside_the_cache(server, cache, ticker):
    server.offer(ticker, [1.0, 1.1, 1.2])
    load(ticker)
    assert [path.parent for path in cache.rglob("*.json")] == [cache / "yahoo"]


def test_auto_takes_the_sample_only_for_its_own_tickers_and_years(server):
    server.offer("KO", [10.0, 10.5, 11.0])
    assert len(uabt.load_prices("KO", start="2022-01-01")) == 249
    assert server.requests == 0
    assert len(uabt.load_prices("KO", start="2024-01-01")) == 3
    assert len(uabt.load_prices("KO", "AAA")) == 3


@pytest.mark.parametrize(("minutes_ago", "rows"), [(-60, 2), (5, 2), (60, 3)])
def test_todays_bar_is_kept_once_its_session_has_ended(server, minutes_ago, rows):
    zone = f"Etc/GMT{dt.datetime.now(dt.UTC).hour - 13:+d}"
    now = pd.Timestamp.now(zone)
    days = pd.date_range(end=now.tz_localize(None).normalize(), periods=3)
    server.offer("AAA", [10.0, 10.5, 11.0], days=days, zone=zone)
    end = int(now.timestamp()) - 60 * minutes_ago
    period = {"start": end - 10_000, "end": end, "timezone": "X", "gmtoffset": 0}
    periods = dict.fromkeys(("pre", "regular", "post"), period)
    server.charts["AAA"]["meta"]["currentTradingPeriod"] = periods
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        assert len(load("AAA")) == rows
        asked = server.requests
        assert len(load("AAA")) == rows
    assert server.requests == asked


@pytest.mark.parametrize("zone", ["America/Sao_Paulo", "Asia/Kolkata", "Pacific/Auckland"])
@pytest.mark.parametrize("hours", [-10, -9, 0, 7])
def test_a_sound_reply_reads_as_in_yfinance(server, zone, hours):
    days = pd.bdate_range("1968-01-01", "2024-01-01", freq="97B")
    server.offer("AAA", [10 + row / 7 for row in range(len(days))], days=days, zone=zone)
    chart = server.charts["AAA"]
    chart["timestamp"] = [moment + 3600 * hours for moment in chart["timestamp"]]
    source = yfinance.Ticker("AAA", session=download.session())
    theirs, ours = source.history(period="max", auto_adjust=False), download.download("AAA")
    assert ours.dates == list(theirs.index.strftime("%Y-%m-%d"))
    assert (ours.adjusted, ours.close) == (theirs["Adj Close"].tolist(), theirs["Close"].tolist())


def drop_adjusted(server, instead=None):
    bars = server.charts["AAA"]["indicators"]
    del bars["adjclose"]
    if instead is not None:
        bars["adjclose"] = instead


@pytest.mark.parametrize("instead", [None, [], [{}], [{"adjclose": [None] * 3}]])
@pytest.mark.parametrize("payout", ["dividends", "capitalGains"])
def test_closes_that_ignore_a_payout_are_refused(server, payout, instead):
    drop_adjusted(server, instead)
    day = server.charts["AAA"]["timestamp"][1]
    server.charts["AAA"]["events"] = {payout: {str(day): {"amount": 1.0, "date": day}}}
    with pytest.raises(uabt.UabtError, match=r"AAA.*no adjusted closes") as raised:
        load("AAA")
    assert not isinstance(raised.value, download.UnknownTicker)


def test_plain_closes_without_a_payout_are_used_and_named_also_from_the_cache(server):
    drop_adjusted(server)
    for offline in (False, True):
        with pytest.warns(UserWarning, match="its plain closes are used"):
            assert load("AAA", offline=offline)["AAA"].tolist() == [11, 11.5, 12]


def test_plain_closes_never_replace_adjusted_ones(server):
    load("AAA")
    age("AAA")
    drop_adjusted(server)
    with pytest.warns(UserWarning, match="stale prices.*no adjusted closes"):
        assert load("AAA")["AAA"].tolist() == [10, 10.5, 11]


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("blank", [None, 0.0])
@pytest.mark.parametrize("after", [0, 1])
@pytest.mark.parametrize("row", range(3))
def test_a_blank_twin_never_replaces_a_close(server, row, after, blank):
    prices, days = [10.0, 10.5, 11.0], list(DAYS)
    prices.insert(row + after, blank)
    days.insert(row, DAYS[row])
    server.offer("AAA", prices, days=days)
    assert load("AAA")["AAA"].tolist() == [10, 10.5, 11]


def test_the_live_bar_updates_the_last_day(server):
    server.offer("AAA", [10.0, 10.5, 10.9, 11.0], days=[*DAYS, DAYS[-1]])
    assert load("AAA")["AAA"].tolist() == [10, 10.5, 11]


def test_a_rate_limit_is_not_retried(server):
    server.failures["AAA"] = [429] * 99
    with pytest.raises(download.RateLimited):
        load("AAA")
    # yfinance itself tries a second cookie.
    assert 99 - len(server.failures["AAA"]) == 2


def test_an_isin_is_looked_up(server):
    assert load(ISIN)[ISIN].tolist() == [10, 10.5, 11]
    with pytest.raises(download.UnknownTicker):
        load("US0000000010")


@pytest.mark.parametrize("ticker", ["AAA", ISIN])
def test_with_the_cache_off_nothing_is_written(server, monkeypatch, tmp_path, ticker):
    # As in a new process, which has no cookie and has opened no database.
    monkeypatch.delitem(type(YfData)._instances, YfData, raising=False)
    monkeypatch.setattr(yfinance.cache._CookieCacheManager, "_Cookie_cache", None)
    monkeypatch.setattr(yfinance.cache._TzCacheManager, "_tz_cache", None)
    download.session().cookies.set("A3", "cookie", domain=".yahoo.com", expires=2**32)
    assert len(load(ticker, cache=False)) == 3
    assert list(tmp_path.iterdir()) == []
    yfinance.Ticker("AAA", session=download.session()).history(period="max")
    assert list(tmp_path.iterdir()) == [tmp_path / "yfinance"]
