"""Books whose profit would come from a flaw in the inputs."""

import logging

import numpy as np
import pandas as pd
import pytest

import uabt
from tests import simulate


def book(prices, **options):
    return uabt.book(prices, **{"strategies": "flat,as-given", "workers": 1, **options})


def doubts(prices, **options):
    return book(prices, **options).verdict["doubts"]


def period_signs(prices, period):
    return np.sign(prices.resample(period).last().pct_change())


def reverting_pair(half_life, days=1500):
    rng = np.random.default_rng(4)
    spread = pd.Series(rng.normal(0, 0.01, days)).ewm(halflife=half_life, adjust=False).mean()
    spread, common = 0.02 * spread / spread.std(), rng.normal(0, 0.003, days).cumsum()
    legs = {"A": 100 * np.exp(common + spread / 2), "B": 100 * np.exp(common - spread / 2)}
    return pd.DataFrame(legs).set_axis(pd.bdate_range("2010-01-04", periods=days))


@pytest.fixture(scope="module")
def prices():
    return simulate.universe(4, 1500)


@pytest.mark.parametrize(
    "leak",
    [
        lambda p: np.sign(p - p.rolling(50).mean()).shift(-1),
        lambda p: period_signs(p, "ME").reindex(p.index, method="bfill"),
        lambda p: period_signs(p, "MS").reindex(p.index, method="ffill"),
        lambda p: period_signs(p, "W-FRI").reindex(p.index, method="bfill"),
    ],
)
def test_a_side_that_is_held_for_weeks_shows_its_look_ahead(prices, leak):
    assert doubts(prices, weights=leak(prices) / 4) == ["look-ahead"]
    assert doubts(prices, weights=leak(prices).shift(25) / 4) == []


def test_one_leaking_column_is_found_among_honest_ones():
    prices = simulate.universe(20, 500)
    weights = np.sign(prices.pct_change()) / 20
    assert doubts(prices, weights=weights.assign(T7=weights["T7"].shift(-1))) == ["look-ahead"]


def test_honest_days_before_the_start_do_not_hide_a_leak(prices):
    weights = np.sign(prices.pct_change()) / 4
    weights[-150:] = weights.shift(-1)[-150:]
    assert doubts(prices, weights=weights, start=prices.index[-150]) == ["look-ahead"]


@pytest.mark.parametrize("half_life", [1, 5])
def test_trades_on_a_spread_that_really_reverts_keep_their_edge(half_life):
    prices = reverting_pair(half_life)
    gap = np.log(prices["A"] / prices["B"]) / 0.02
    side = -np.sign(gap).where(gap.abs() > 2).mask(gap * gap.shift() < 0, 0).ffill().dropna()
    trades = side[side.diff() != 0]
    verdict = book(prices, weights=pd.DataFrame({"A": trades, "B": -trades})).verdict
    assert (verdict["beats_flat"], verdict["doubts"]) == (True, [])


@pytest.mark.parametrize("bet", [{"pairs": [("A", "B")]}, {"signals": "pairs:distance", "top": 1}])
def test_a_pair_with_one_leg_a_day_early_claims_no_edge(prices, bet):
    noise = np.exp(np.random.default_rng(0).normal(0, 0.001, len(prices)).cumsum())
    pair = pd.DataFrame({"A": prices["T0"], "B": prices["T0"].shift(-1) * noise}).dropna()
    assert doubts(pair, **bet) == ["suspect dates"]


def test_a_listed_pair_needs_one_frequency(prices):
    weekly = prices.assign(T1=prices["T1"][::5])
    with pytest.raises(uabt.UabtError, match="different frequencies"):
        book(weekly, pairs=[("T0", "T1")])


def test_an_asset_padded_after_its_end_is_not_bought_for_its_calm(prices):
    padded = prices.assign(T0=prices["T0"][:600]).ffill()
    sized = uabt.allocate(padded, strategies="inverse-volatility", workers=1)
    for weights in (
        sized.weights["inverse-volatility"],
        book(padded, signals="long").weights["as-given"],
    ):
        assert (weights["T0"][: prices.index[600]] > 0).all()
        assert not weights["T0"][prices.index[610] :].any()


def test_a_constant_price_is_no_free_loan(prices):
    result = uabt.allocate(prices.assign(T0=1.0), strategies="plug-in", cash_rate=0.05, workers=1)
    assert not result.weights["plug-in"]["T0"].any()


@pytest.mark.parametrize("days", [slice(700), slice(700, None)])
def test_a_benchmark_must_have_prices_throughout(prices, days):
    with pytest.raises(uabt.UabtError, match="The benchmark T0 has prices only from"):
        uabt.allocate(prices.assign(T0=prices["T0"][days]), strategies="equal", benchmark="T0")


def test_one_bets_row_does_not_buy_back_what_left_the_universe(prices):
    universe = pd.DataFrame({"T0": [1, 0], "T1": 1}, prices.index[[0, 200]])
    bets = {
        "held": pd.DataFrame({"T0": 0.5}, prices.index[:1]),
        "busy": pd.DataFrame({"T1": 0.5}, prices.index[::50]),
    }
    result = book(prices, weights=bets, universe=universe)
    again = book(prices, weights=result.weights["as-given"], universe=universe)
    np.testing.assert_allclose(again.pnl, result.pnl, atol=1e-15)


def test_rows_that_wait_a_month_for_their_close_are_named(prices):
    monthly = prices.resample("BME").last()
    result = book(monthly, weights=pd.DataFrame({"T0": 1.0}, prices.resample("MS").last().index))
    assert any("wait over a week" in warning for warning in result.warnings)


def test_months_without_a_day_are_said_to_trade_at_their_end(prices, tmp_path, caplog):
    months = prices.index.strftime("%Y-%m").unique()[1:]
    pd.DataFrame({"T0": 1.0}, months).to_csv(tmp_path / "weights.csv", index_label="date")
    with caplog.at_level(logging.WARNING, "uabt"):
        book(prices, weights=tmp_path / "weights.csv")
    assert "dated at its period's end" in caplog.text
