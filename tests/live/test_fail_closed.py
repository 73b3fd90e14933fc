"""An order comes only from inputs that are understood, and an honest routine gets its order."""

import datetime as dt
import json
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import uabt

CAPITAL = 1e5


@pytest.fixture(scope="module")
def closes():
    """They end on 2011-07-15, ten rows after a month's first."""
    returns = np.random.default_rng(0).normal(0, 0.008, (400, 3))
    days = pd.bdate_range("2010-01-04", periods=400, name="date")
    return pd.DataFrame(100 * np.cumprod(1 + returns, axis=0), days, ["KO", "PG", "SPY"])


@pytest.fixture
def orders(cli):
    def run(prices, flags="", *, held=None, code=0):
        prices.to_csv("now.csv")
        if held is not None:
            Path("held.csv").write_text(pd.Series(held, name="shares").to_csv(index_label="ticker"))
            flags += " --holdings held.csv"
        line = f"orders run --prices now.csv --today {prices.index[-1]:%Y-%m-%d} --json {flags}"
        answer = json.loads(cli(line, code=code).stdout)
        return answer["error"] if code else answer

    return run


def allocate(prices, strategy="equal", **options):
    uabt.allocate(prices, strategies=[strategy], capital=CAPITAL, **options).save("run")


def book(prices, weights, **options):
    options |= {"strategies": ["as-given"], "capital": CAPITAL}
    uabt.book(prices, weights={"w": weights}, **options).save("run")


def by_ticker(answer, name="shares"):
    return {order["ticker"]: order[name] for order in answer["orders"]}


def scaled(prices, rows, factor):
    changed = prices.copy()
    changed.iloc[rows, 0] *= factor
    return changed


@pytest.mark.parametrize("kind", ["benchmark", "column", "universe"])
def test_what_the_strategy_cannot_hold_is_left_alone(orders, closes, kind):
    halves = pd.DataFrame(0.5, closes.index[:1], ["KO", "PG"])
    if kind == "column":
        book(closes, halves)
    elif kind == "benchmark":
        allocate(closes, tickers=["KO", "PG"], benchmark="SPY")
    else:
        allocate(closes, universe=halves > 0)
    for now in (scaled(closes[["SPY", "KO", "PG"]], -1, 0.3), closes[["KO", "PG"]]):
        answer = orders(now, held={"SPY": 1000})
        assert list(by_ticker(answer)) == ["KO", "PG"]
        assert answer["outside"] == [{"ticker": "SPY", "held": 1000}]


def test_a_ticker_that_the_weights_drop_is_closed_whole_with_a_warning(orders, closes):
    weights = pd.DataFrame(0.3, closes.index, closes.columns)
    book(closes, weights)
    weights.drop(columns="KO").to_csv("w.csv")
    answer = orders(closes, "--weights w.csv", held={"KO": 10.5, "PG": 10.5})
    assert by_ticker(answer)["KO"] == -10.5
    assert by_ticker(answer)["PG"] % 1 == 0
    assert "w.csv lacks KO" in answer["warnings"][0]


def test_an_alias_settles_a_lookalike_by_flag_or_config(orders, closes):
    allocate(closes)
    error = orders(closes, held={"KO.US": 7}, code=3)
    assert error["tickers"] == ["KO"]
    assert "--alias KO.US=KO" in error["hint"]
    Path("mine.toml").write_text('alias = {"KO.US" = "KO"}')
    for flags, held in (("--alias KO.US=KO", 7), ("--config mine.toml", 7), ("--alias KO.US=", 0)):
        answer = orders(closes, flags, held={"KO.US": 7})
        assert by_ticker(answer, "held")["KO"] == held
        assert answer["notes"][0].startswith("Read 1 position from held.csv")


@pytest.mark.parametrize(("factor", "code"), [(100, 3), (10, 3), (2, 0)])
@pytest.mark.parametrize("cap", ["none", 2.5])
def test_weights_far_beyond_the_runs_are_refused(orders, closes, factor, code, cap):
    weights = pd.DataFrame(0.3, closes.index, closes.columns)
    book(closes[:-1], weights[:-1], max_leverage=cap)
    weights.iloc[-1] *= factor
    weights.to_csv("w.csv")
    assert ("far beyond" in str(orders(closes, "--weights w.csv", code=code))) == bool(code)


def test_a_target_far_beyond_the_runs_leverage_is_refused(orders, closes):
    table = pd.DataFrame({"mean": 1e-4, "variance": 1e-4}, closes.index)
    options = {"window": 30, "strategies": ["plug-in"]}
    uabt.backtest(closes.iloc[:100, :2], forecasts=table[40:100], **options).save("run")
    table.iloc[100:, 0] *= 100
    table.to_csv("f.csv")
    assert "never held over" in orders(closes[:110], "--forecasts f.csv", code=3)["message"]


@pytest.mark.parametrize(
    ("rows", "factor"), [(slice(-2, None), 0.25), (slice(-7, None), 0.75), (-11, 0.1), (-11, 1.3)]
)
def test_every_move_since_the_shares_were_bought_is_checked(orders, closes, rows, factor):
    allocate(closes[:-12])
    assert orders(scaled(closes, rows, factor), code=3)["tickers"] == ["KO"]
    assert orders(scaled(closes, rows, factor), "--accept KO")["orders"]


@pytest.mark.parametrize(("strategy", "code"), [("equal", 0), ("inverse-volatility", 3)])
def test_a_move_before_the_rebalance_matters_only_to_estimates(orders, closes, strategy, code):
    allocate(closes[:300], strategy)
    found = orders(scaled(closes, slice(320, None), 0.75), code=code)
    assert ("KO moved" in found.get("message", "")) == bool(code)


def test_an_old_move_does_not_stop_a_day_without_trades_or_a_run_that_had_it(orders, closes):
    crashed = scaled(closes, slice(320, None), 0.75)
    allocate(crashed[:-12], "inverse-volatility")
    held = by_ticker(orders(crashed))
    assert not any(by_ticker(orders(scaled(crashed, slice(-7, None), 0.7), held=held)).values())


def test_one_hint_accepts_every_move_of_a_crash(orders, closes):
    allocate(closes)
    crashed = closes.copy()
    crashed.iloc[-1] *= [0.7, 0.75, 1]
    flags = orders(crashed, code=3)["hint"].partition("pass ")[2].removesuffix(".")
    assert flags == "--accept KO --accept PG"
    assert orders(crashed, flags)["orders"]


def test_a_journal_remembers_an_accepted_move_and_no_other(orders, closes):
    allocate(closes[:-12])
    crashed = scaled(closes, slice(-6, None), 0.75)
    orders(crashed[:-5], "--journal j", code=3)
    orders(crashed[:-5], "--journal j --accept KO")
    assert orders(crashed[:-1], "--journal j")["orders"]
    revised = crashed.copy()
    revised.iloc[-11, 1] /= 10
    assert orders(revised, "--journal j", code=3)["tickers"] == ["PG"]


def test_holdings_and_prices_must_split_together(orders, closes):
    allocate(closes[:-12])
    held = by_ticker(orders(closes[:-1], "--journal j"))
    doubled, halved = held | {"KO": 2 * held["KO"]}, scaled(closes, slice(None), 0.5)
    assert "have become" in orders(closes, "--journal j", held=doubled, code=3)["message"]
    assert "rescaled" in orders(halved, "--journal j", held=held, code=3)["message"]
    assert abs(by_ticker(orders(halved, "--journal j", held=doubled))["KO"]) <= 1


def test_shares_betray_a_split_that_hides_in_a_volatile_price(orders, closes):
    wild = scaled(closes, slice(None, None, 2), 1.06)
    allocate(wild[:-12])
    held, split = by_ticker(orders(wild)), scaled(wild, slice(-6, None), 0.8 / 1.04)
    orders(split, held=held)
    error = orders(split, held=held | {"KO": held["KO"] * 5 // 4}, code=3)
    assert "1.25 times the target of KO" in error["message"]


def test_an_empty_export_is_refused_once_the_journal_has_positions(orders, closes):
    allocate(closes[:-12])
    for _ in range(2):
        held = by_ticker(orders(closes[:-2], "--journal j", held={}))
    assert "failed export" in orders(closes[:-1], "--journal j", held={}, code=3)["message"]
    orders(closes[:-1], "--journal j", held={"KO": 0})
    orders(closes[:-1], "--journal j", held=held)
    orders(closes, "--journal j", held={"XOM": 5}, code=3)
    del held["PG"]
    assert "The holdings lack PG" in orders(closes, "--journal j", held=held)["warnings"][0]


def test_holdings_that_are_old_or_too_large_get_a_warning(cli, orders, closes):
    allocate(closes)
    assert "worth" in orders(closes, f"--capital {CAPITAL}", held={"KO": 25_000})["warnings"][0]
    Path("old.csv").write_text("Symbol,As of,Qty\nKO,2011-07-08,5\n")
    assert "of 2011-07-08" in orders(closes, "--holdings old.csv")["warnings"][0]


def test_prices_at_another_frequency_or_level(orders, closes):
    weekly = closes[4::5]
    allocate(weekly, "inverse-volatility")
    assert "252 rows a year and the run's had 52" in orders(closes, code=3)["message"]
    (warning,) = [w for w in orders(weekly / [100, 1, 1.03])["warnings"] if "level" in w]
    assert "prices of KO (0.01 times) are" in warning


def test_a_universe_that_is_overdue_or_spelt_otherwise(orders, closes):
    universe = pd.DataFrame(1, closes.index[::21], closes.columns)
    allocate(closes[:290], universe=universe[:14])
    assert "universe is overdue" in orders(closes)["warnings"][0]
    universe.to_csv("u.csv")
    assert not orders(closes, "--universe u.csv --cash-balance 5000", held={})["warnings"]
    universe.drop(columns="PG").to_csv("u.csv")
    assert "universe lacks PG" in orders(closes, "--universe u.csv")["warnings"][0]
    universe.rename(columns={"PG": "PG.N"}).to_csv("u.csv")
    assert orders(closes, "--universe u.csv", code=3)["tickers"] == ["PG"]


def test_a_close_after_the_clocks_day_is_named(cli, closes):
    tomorrow = dt.date.today() + dt.timedelta(1)
    prices = closes.set_axis(pd.date_range(end=tomorrow, periods=len(closes), name="date"))
    allocate(prices)
    prices.to_csv("now.csv")
    warnings = json.loads(cli("orders run --prices now.csv --json").stdout)["warnings"]
    assert f"--today {tomorrow}" in warnings[0]


def test_the_way_out_is_quoted(orders, closes):
    prices = closes.rename(columns={"KO": "A;B $(x)"})
    allocate(prices)
    hint = orders(scaled(prices, -1, 0.3), code=3)["hint"]
    assert shlex.split(hint.removesuffix("."))[-1] == "A;B $(x)"


def test_fils_are_thousandths_of_a_dinar():
    from uabt.data.currencies import major_unit
    from uabt.data.history import History

    assert major_unit(History("NBK.KW", pd.Series(), "", None, "KWF", (), ())) == (0.001, "KWD")


@pytest.mark.parametrize("lag", [1, 2])
@pytest.mark.slow
def test_a_lagged_order_is_the_trade_of_the_next_close(cli, orders, closes, lag):
    draws = np.random.default_rng(1).uniform(-0.5, 0.5, closes.shape)
    weights = pd.DataFrame(draws, closes.index, closes.columns)
    book(closes[:-12], weights[:-12], lag=lag)
    weights.to_csv("w.csv")
    held, flags, pnl = pd.Series(0.0, closes.columns), "--weights w.csv --journal j", 0.0
    for row in range(-6, 0):
        answer = orders(closes[: len(closes) + row + 1], f"{flags} --fractional", held=held)
        held += pd.Series(by_ticker(answer))
        due = weights.iloc[row + 1 - lag]
        np.testing.assert_allclose(held * closes.iloc[row], CAPITAL * due)
        pnl += held @ closes.diff().iloc[row + 2] if row < -2 else 0
    assert answer["due"] == "2011-07-18"
    assert (
        "next close: 2011-07-18"
        in cli(f"orders run --prices now.csv --today 2011-07-15 {flags[:15]}").stdout
    )

    found = json.loads(cli("reconcile j --prices now.csv --weights w.csv --json").stdout)
    assert found["live_pnl"] == pytest.approx(pnl)
    assert {row["cause"] for row in found["differences"]} == {"rounding"}
    assert {day["status"] for day in found["days"]} == {"ordered"}
    assert found["unexplained"] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"KO":{', '"ZZ":{'),
        ('"held":0.0', '"held":"none"'),
        ('"held":0.0', '"held":NaN'),
        ('"closes":[', '"closes":[[],'),
        ('"capital":100000.0', '"capital":null'),
        ('"as_of":"2011', '"as_of":"soon'),
        ('"versions":[', '"versions":[],"was":['),
    ],
)
def test_an_edited_journal_is_damaged(cli, orders, closes, old, new):
    allocate(closes)
    orders(closes[:-1], "--journal j")
    day = Path("j/2011-07-14.json")
    assert old in day.read_text()
    day.write_text(day.read_text().replace(old, new))
    assert "is damaged" in orders(closes, "--journal j", code=1)["message"]
    assert "is damaged" in cli("reconcile j --prices now.csv --json", code=1).stdout
