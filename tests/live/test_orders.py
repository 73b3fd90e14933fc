"""An order's target is the position that a longer backtest goes on to hold."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import uabt
from tests import simulate

CAPITAL = 1e6
FORMAT_1 = Path(__file__).parents[1] / "compatibility/format-1"


@pytest.fixture
def orders(cli):
    def run(prices, flags="", *, code=0, today=None, folder="run"):
        prices.to_csv("now.csv")
        day = today or f"{prices.index[-1]:%Y-%m-%d}"
        line = f"orders --prices now.csv --today {day} --capital {CAPITAL} --json {flags}"
        return json.loads(cli(line, folder, code=code).stdout)

    return run


@pytest.fixture(scope="module")
def assets():
    return simulate.universe(3, 340)


@pytest.fixture(scope="module")
def allocation(assets, tmp_path_factory):
    run = uabt.allocate(assets.iloc[:300], strategies=["equal"])
    return run.save(tmp_path_factory.mktemp("orders") / "run")


def column(answer, name, tickers):
    found = {order["ticker"]: order[name] for order in answer["orders"]}
    return np.array([found.get(ticker, 0) for ticker in tickers])


def shares_after(weights, prices, day, lag=0):
    """The last decision that is due by ``day``, or with a lag by the next close.

    It is bought at the close of its trade, or at the last one that is known.
    """
    traded, now = prices.index.get_indexer(weights.index) + lag, prices.index.get_loc(day)
    last = np.flatnonzero(traded <= now + min(lag, 1))[-1]
    wanted = weights.iloc[last].reindex(prices.columns, fill_value=0)
    return (CAPITAL * wanted / prices.iloc[min(traded[last], now)]).to_numpy()


@pytest.mark.parametrize(
    ("label", "options"),
    [
        pytest.param("kalman-cvar:0.8", {"start": "2001-03-26"}, marks=pytest.mark.slow),
        ("calibrated:0.9", {"lag": 2, "hedge_ratio": "rolling", "model": "gaussian"}),
        ("subsample-cvar:auto", {"cost_bps": 2, "cost_aware": True, "model": "gaussian"}),
        pytest.param(
            "plug-in", {"spread": "price", "lag": 1, "max_leverage": 3}, marks=pytest.mark.slow
        ),
    ],
)
def test_a_pair_goes_on_as_its_backtest_whatever_the_history_begins(orders, label, options):
    prices = simulate.pair_with_spread(0.004 + simulate.garch_changes(359, ar=-0.5))
    options |= {"window": 30, "models": 20, "strategies": [label]}
    uabt.backtest(prices.iloc[20:300], **options).save("run")
    whole = uabt.backtest(prices.iloc[20:], **options)
    holding = whole.positions[label].to_numpy() != 0
    # The backtest's weights lack a decision that is due only at its last close.
    day = prices.index[-len(holding) - 1 : -2][holding[:-1]][-1]
    assert day > prices.index[300]
    expected = shares_after(whole.weights[label], prices, day, options.get("lag", 0))
    if options.get("spread") == "price":
        # Such a target is in shares, which the backtest values at the close of their trade.
        expected = expected * (prices.loc[day] / prices.shift(-1).loc[day]).to_numpy()
        # Its cap binds at that close too, and an order knows only today's.
        held = np.abs(expected) @ prices.shift(-1).loc[day]
        assert held == pytest.approx(3 * CAPITAL)
        expected *= held / (np.abs(expected) @ prices.loc[day])
    for first in (0, 290):
        answer = orders(prices.iloc[first:], "--fractional", today=f"{day:%Y-%m-%d}")
        assert answer["as_of"] == f"{day:%Y-%m-%d}"
        np.testing.assert_allclose(column(answer, "shares", prices), expected, rtol=1e-9)


@pytest.mark.parametrize("name", ["backtest", "sweep-alpha"])
def test_a_released_run_gives_its_own_last_position(orders, name):
    run = uabt.load_run(FORMAT_1 / name)
    label = next(label for label in run.positions if label.startswith("kalman-mixture"))
    answer = orders(run.prices.iloc[:-1], f"--strategy {label}", folder=FORMAT_1 / name)
    position = run.positions[label].iloc[-1]
    assert position
    np.testing.assert_allclose(column(answer, "weight", run.prices), [position, -position], 1e-6)


@pytest.mark.parametrize("lag", [pytest.param(0, marks=pytest.mark.slow), 2])
def test_an_allocation_holds_its_shares_between_rebalances(orders, assets, lag):
    options = {"strategies": ["plug-in"], "lag": lag, "cost_aware": True, "max_weight": 0.8}
    options |= {"compound": False}
    uabt.allocate(assets.iloc[10:], end=assets.index[290], **options).save("run")
    weights = uabt.allocate(assets.iloc[10:], **options).weights["plug-in"]
    for day in (weights.index[-1], assets.index[-1]):
        answer = orders(assets.assign(OTHER=5.0), today=f"{day:%Y-%m-%d}")
        expected = shares_after(weights, assets, day, lag)
        assert expected.any()
        np.testing.assert_allclose(column(answer, "exact", assets), expected, rtol=1e-9)
        assert column(answer, "shares", assets).tolist() == expected.round().tolist()


@pytest.mark.slow
def test_a_sized_book_takes_fresh_rows_and_refuses_without_them(orders, assets):
    weights = np.sign(assets.shift(-1) - assets).iloc[:-1] / 3
    options = {"strategies": ["equal-risk"], "signals": ["long"]}
    uabt.book(assets.iloc[:300], weights={"mine": weights.iloc[:300]}, **options).save("run")
    whole = uabt.book(assets, weights={"mine": weights}, **options).weights["equal-risk"]
    now = assets.iloc[:330]
    assert "mine" in orders(now, code=3)["error"]["message"]
    weights.iloc[300:329].to_csv("w.csv")
    assert "w.csv" in orders(now, "--weights mine=w.csv", code=3)["error"]["message"]
    assert "mine" in orders(now, "--weights yours=w.csv", code=2)["error"]["hint"]
    weights.iloc[300:].to_csv("w.csv")
    found = column(orders(now, "--weights w.csv"), "exact", assets)
    np.testing.assert_allclose(found, shares_after(whole, assets, now.index[-1]), rtol=1e-9)


def test_a_signal_that_was_an_object_is_stale_after_its_run(orders, assets):
    def steady(prices):
        return {"T0": 0.1}

    uabt.book(assets.iloc[:300], signals=[steady], strategies=["as-given"]).save("run")
    assert "steady was an object" in orders(assets.iloc[:301], code=3)["error"]["message"]


def test_forecasts_must_reach_the_next_day(orders, prices):
    table = pd.DataFrame({"mean": np.linspace(1e-4, 3e-4, 260), "variance": 1e-4}, prices.index)
    uabt.backtest(prices[:100], forecasts=table[40:100], window=30, strategies=["plug-in"]).save(
        "run"
    )
    table[100:120].to_csv("f.csv")
    assert "f.csv is stale" in orders(prices[:120], "--forecasts f.csv", code=3)["error"]["message"]
    answer = orders(prices[:119], "--forecasts f.csv")
    size = table["mean"].iloc[119] / (0.87 * 1e-4)
    np.testing.assert_allclose(column(answer, "weight", prices), [size, -size])


@pytest.mark.parametrize("factor", [0.5, np.nan, 0.0])
def test_an_unfit_last_price_gives_no_order(orders, assets, allocation, factor):
    now = assets.copy()
    now.iloc[-1, 1] *= factor
    answer = orders(now, code=3, folder=allocation)
    assert list(answer) == ["error"]
    assert answer["error"]["tickers"] == ["T1"]
    orders(now, "--accept t1", code=0 if factor == 0.5 else 3, folder=allocation)


def test_stale_absent_and_delisted_assets(orders, assets, allocation):
    assert (
        "stale" in orders(assets, today="2003-01-01", code=3, folder=allocation)["error"]["message"]
    )
    assert orders(assets[["T0", "T1"]], code=3, folder=allocation)["error"]["tickers"] == ["T2"]
    now = assets.copy()
    now.iloc[300:, 2] = np.nan
    assert [o["ticker"] for o in orders(now, folder=allocation)["orders"]] == ["T0", "T1"]
    Path("held.csv").write_text("ticker,shares\nT2,5\n")
    assert orders(now, "--holdings held.csv", code=3, folder=allocation)["error"]["tickers"] == [
        "T2"
    ]


def test_an_asset_that_a_book_never_holds_cannot_stop_it(orders, assets):
    half = assets[:1][["T0"]] * 0 + 0.5
    uabt.book(assets[:50], weights=half, strategies=["as-given"], compound=False).save("run")
    now = assets[:60].copy()
    now.iloc[-1, 1:] *= [0.3, np.nan]
    assert column(orders(now), "shares", assets).tolist() == [round(5e5 / assets.iloc[0, 0]), 0, 0]


def test_pence_count_as_pounds_and_mixed_currencies_are_refused(orders, assets, allocation):
    plain, pence = orders(assets, folder=allocation), (assets * 100).map("{:.8f}p".format)
    answer = orders(pence, folder=allocation)
    assert answer["currency"] == "GBP"
    for name in ("shares", "price"):
        np.testing.assert_allclose(column(answer, name, assets), column(plain, name, assets))
    mixed = pence.assign(T0=assets["T0"].map("€{:.4f}".format))
    assert "currencies" in orders(mixed, code=3, folder=allocation)["error"]["message"]


def test_holdings_dust_and_formats(cli, orders, assets, allocation):
    target = column(orders(assets, folder=allocation), "target", assets)
    lines = f"t0,{target[0] - 1}\nT1,{target[1] + 100.1}\n=EVIL(),7\n"
    Path("held.csv").write_text(f"Symbol,Qty\n{lines}")
    flags = "--holdings held.csv --min-trade 500"
    answer = orders(assets, flags, folder=allocation)
    assert column(answer, "shares", assets).tolist() == [0, -100, target[2]]
    assert answer["outside"] == [{"ticker": "=EVIL()", "held": 7}]
    line = f"orders --prices now.csv --today {answer['as_of']} --capital 1e6 {flags}"
    rows = [row.split(",") for row in cli(line, allocation, "--format", "csv").stdout.splitlines()]
    assert [row[3] for row in rows] == ["shares", "0", "-100", str(target[2])]
    table = cli(line, allocation).stdout
    assert "sell 100" in table
    assert "left alone: 7 =EVIL()" in table


@pytest.mark.parametrize(
    ("flags", "code", "words"),
    [
        ("--prices pair.csv", 2, "strategies that trade"),
        ("--strategy best", 2, "no strategy 'best'"),
        ("--strategy plug-in --capital -1", 2, "--capital"),
        ("--strategy plug-in --returns pair.csv", 2, "no share prices"),
        (
            "--strategy plug-in --weights pair.csv --prices pair.csv --today 2001-12-28",
            2,
            "takes no",
        ),
        ("--nonsense", 2, "--nonsense"),
        ("--strategy plug-in", 1, "offline"),
    ],
)
def test_every_error_is_json(cli, flags, code, words):
    error = json.loads(cli(f"orders --json {flags}", FORMAT_1 / "backtest", code=code).stdout)
    assert error["error"]["exit_code"] == code
    assert words in error["error"]["message"] + error["error"]["hint"]


def test_fresh_scores_universe_and_rates_give_the_longer_books_position(orders, assets):
    tables = {
        "scores": assets.pct_change(20)[20:],
        "universe": pd.DataFrame({"T0": [1, 0], "T1": 1, "T2": 1}, assets.index[[0, 320]]),
        "cash_rate": pd.Series(0.03, assets.index),
    }
    known = {name: table[: assets.index[299]] for name, table in tables.items()}
    uabt.book(assets[:300], strategies=["as-given"], **known).save("run")
    whole = uabt.book(assets, strategies=["as-given"], **tables)
    for name, table in tables.items():
        table.to_csv(f"{name}.csv")
    flags = "--scores scores.csv --universe universe.csv --cash-rate cash_rate.csv --fractional"
    expected = shares_after(whole.weights["as-given"], assets, assets.index[-1])
    assert (expected != 0).tolist() == [False, True, True]
    np.testing.assert_allclose(column(orders(assets, flags), "shares", assets), expected, 1e-9)
