"""What counts as a bet's record: its own calendar, its zero returns, and where it starts."""

import numpy as np
import pandas as pd
import pytest

import uabt
from tests import simulate
from tests.sizing.portfolio import panels

FIGURES = ["sharpe", "annual_pnl", "volatility", "raw_sharpe"]
SIZING = {"strategies": "inverse-volatility,plug-in", "start": "2003-06-01", "cash_rate": 0}


@pytest.fixture(scope="module")
def stocks():
    return simulate.universe(2, 1200)


def beside_a_coin(stocks, first):
    days = pd.date_range(stocks.index[first], stocks.index[-1], unit="us")
    coin = pd.Series(simulate.universe(1, len(days), seed=5)["T0"].to_numpy(), days, name="COIN")
    return pd.concat([stocks, coin], axis=1, sort=True)


@pytest.mark.parametrize("first", [0, 700])
def test_a_stock_has_the_same_figures_beside_a_seven_day_asset(stocks, first):
    alone = uabt.allocate(stocks, **SIZING).tables["bets"][FIGURES]
    beside = uabt.allocate(beside_a_coin(stocks, first), **SIZING).tables["bets"][FIGURES]
    np.testing.assert_allclose(beside[:2], alone, rtol=0.02, atol=0.005)


@pytest.mark.parametrize("given", ["prices", "returns"])
@pytest.mark.parametrize(("period", "periods"), [("W", 52), ("M", 12)])
def test_a_slow_series_is_annualised_by_its_own_returns(stocks, given, period, periods):
    slow = stocks["T1"].groupby(stocks.index.to_period(period)).tail(1)
    returns = slow.pct_change()
    tables = {"prices": stocks.assign(T1=slow), "returns": stocks.pct_change().assign(T1=returns)}
    result = uabt.allocate(**{given: tables[given]}, **SIZING)
    row, run = result.tables["bets"].loc["T1"], returns["2003-06-01":]
    assert row["sharpe"] == pytest.approx(run.mean() / run.std() * periods**0.5)
    assert row["annual_pnl"] == pytest.approx(run.mean() * periods)
    assert row["volatility"] == pytest.approx(0.01 * 261**0.5, rel=0.2)
    weights = result.weights["inverse-volatility"]
    assert (weights["T1"] / weights["T0"]).between(0.6, 1.6).all()


def test_a_size_does_not_depend_on_the_other_assets_calendars(stocks):
    options = SIZING | {"tickers": ["T0"], "strategies": "subsample-mixture"}
    alone = uabt.allocate(stocks, **options).weights["subsample-mixture"]["T0"]
    beside = uabt.allocate(beside_a_coin(stocks, 0), benchmark="COIN", **options)
    both = beside.weights["subsample-mixture"]["T0"].align(alone, join="inner")
    assert both[1].abs().max() > 0.2
    np.testing.assert_allclose(*both, atol=0.02)


def test_a_signal_risks_as_much_in_a_stock_beside_a_seven_day_asset(stocks):
    def weight(prices):
        book = uabt.book(prices, signals="long", strategies="as-given")
        return book.weights["as-given"].loc["2005-03-01", "T0"] * prices.shape[1]

    assert weight(beside_a_coin(stocks, 0)) == pytest.approx(weight(stocks), rel=0.01)


def funds():
    dates = pd.date_range("2000-01-31", periods=120, freq="ME", name="date", unit="us")
    returns = pd.DataFrame(panels.returns(120, 3), dates, ["A", "B", "IDLE"])
    returns.iloc[40:60, 2] = returns.iloc[-15:, 2] = 0.0
    return returns


def test_a_zero_return_is_a_return_also_when_the_run_is_repeated(cli):
    funds().to_csv("funds.csv")
    assert "recent price" not in cli("allocate --returns funds.csv --out first").stdout
    cli("allocate --config first/config.toml --out again")
    for result in map(uabt.load_run, ["first", "again"]):
        np.testing.assert_allclose(result.weights["equal"], 1 / 3)
        own = funds()["IDLE"][result.pnl.index]
        assert result.tables["bets"].loc["IDLE", "annual_pnl"] == pytest.approx(12 * own.mean())


def test_a_short_history_that_ends_flat_is_refused_as_short():
    with pytest.raises(uabt.UabtError, match="Too few months"):
        uabt.allocate(returns=funds()[["IDLE"]][39:51])


def test_a_signal_keeps_a_fund_that_sits_flat():
    book = uabt.book(returns=funds(), signals="long", strategies="as-given")
    assert (book.weights["as-given"]["IDLE"] > 0).all()


def test_returns_that_are_all_zero_are_not_sold_short_against_cash():
    result = uabt.allocate(returns=funds().assign(CASHX=0.0), cash_rate=0.03)
    assert not result.weights["plug-in"]["CASHX"].any()
    assert result.tables["bets"].loc["CASHX", "reason"] == "CASHX never changes price."


def test_an_asset_that_cannot_be_held_is_given_its_own_reason():
    prices = (
        (1 + funds()).cumprod().assign(CASHX=1.0, GONE=lambda p: p["A"][:80], OUT=lambda p: p.B)
    )
    universe = pd.DataFrame(1, prices.index[:1], prices.columns).assign(OUT=0)
    reasons = uabt.allocate(prices, universe=universe, strategies="equal").tables["bets"]["reason"]
    assert reasons[2:].to_dict() == {
        "IDLE": "Its price has not changed since 2008-09-30, as if halted.",
        "CASHX": "CASHX never changes price.",
        "GONE": "It has no recent price.",
        "OUT": "It is outside the universe.",
    }


@pytest.mark.parametrize("idle", [1e-6, 0.0])
@pytest.mark.parametrize("asked_before", [[], [20, 30], [29, 31, 50]])
def test_a_quiet_start_is_as_if_the_record_began_after_it(idle, asked_before):
    quiet, late = panels.returns(bets=3), panels.returns(bets=3)
    quiet[:30, 1], late[:30, 1] = idle, np.nan
    estimator = panels.estimator(quiet)
    for known in asked_before:
        estimator.at(known)
    found, expected = estimator.at(180), panels.estimates(late)
    assert estimator.restarts.tolist() == [0, 30, 0]
    for name in ("bets", "volatility", "correlation", "sharpe", "error"):
        np.testing.assert_allclose(getattr(found, name), getattr(expected, name), rtol=1e-9)


@pytest.mark.parametrize(("score", "restart"), [(49, 0), (-49, 0), (51, 40), (-51, 40)])
def test_only_a_score_beyond_fifty_starts_a_record_again(score, restart):
    values = np.resize([0.001, -0.001], (60, 1))
    values[40] = 0.001 * score
    estimator = panels.estimator(values)
    assert estimator.at(40).volatility == pytest.approx([0.001])
    assert estimator.restarts.tolist() == [0]
    assert len(estimator.at(51).bets) == (not restart)
    assert estimator.restarts.tolist() == [restart]


@pytest.mark.parametrize(("earned", "cash_rate"), [(0.05, 0.0), (0.0, 0.05), (0.02, 0.05)])
def test_interest_too_large_for_a_score_of_fifty_is_left_out_too(stocks, earned, cash_rate):
    late = stocks.pct_change()[1:]
    late.iloc[:126, 1], late.iloc[126, 1] = np.nan, 0.004
    interest = earned * stocks.index.to_series().diff().dt.days / 360
    found, expected = (
        uabt.allocate(returns=table, **SIZING | {"cash_rate": cash_rate}).tables["bets"]
        for table in (late.fillna({"T1": interest}), late)
    )
    pd.testing.assert_frame_equal(found[FIGURES], expected[FIGURES])


@pytest.mark.parametrize(("sharpe", "score", "restart"), [(9, 49, 0), (11, 9, 0), (11, 11, 40)])
def test_only_a_record_as_steady_as_interest_starts_again_sooner(sharpe, score, restart):
    values = 0.001 * (sharpe / 12**0.5 + np.resize([1, -1], (60, 1)))
    values[40] = -score * np.sqrt(np.mean(values**2))
    estimator = panels.estimator(values)
    estimator.at(60)
    assert estimator.restarts.tolist() == [restart]


def test_a_new_start_is_named_and_moves_no_earlier_weight():
    returns = funds()[["A", "B"]]
    returns.iloc[:112, 1] *= 1e-4
    whole, cut = (uabt.allocate(returns=table) for table in (returns, returns[:110]))
    assert any("starts again for B on 2009-05-31" in warning for warning in whole.warnings)
    assert "8 returns, begun again on 2009-05-31" in whole.tables["bets"].loc["B", "reason"]
    early = cut.weights["pooled-cvar:0.5"]
    pd.testing.assert_frame_equal(whole.weights["pooled-cvar:0.5"].loc[early.index], early)
