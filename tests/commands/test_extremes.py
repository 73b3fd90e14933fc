"""Figures that stay true at odd calendars, ruinous losses and prices below zero."""

import json

import numpy as np
import pandas as pd
import pytest

import uabt
from tests import simulate
from uabt.data.calendar import periods_per_year

QUICK = {"strategies": "plug-in", "model": "gaussian", "window": 20}
MONTHS_THEN_DAYS = pd.date_range(end="2000-12-31", periods=80, freq="ME").append(
    pd.bdate_range("2001-01-01", periods=180)
)


@pytest.mark.parametrize(
    "dates",
    [
        pd.date_range("2001-01-01", periods=260, freq="2B"),
        pd.date_range("2001-01-05", periods=260, freq="2W-FRI"),
        MONTHS_THEN_DAYS,
    ],
)
def test_the_annual_pnl_is_the_total_over_the_years_that_passed(prices, dates):
    row = uabt.backtest(prices.set_axis(dates), **QUICK).summary.iloc[0]
    years = (dates[-1] - dates[20]).days / 365.25
    assert row["annual_pnl"] == pytest.approx(row["total_pnl"] / years)


def test_the_year_is_counted_on_the_runs_days_and_not_on_its_warm_up(prices):
    options = QUICK | {"window": 79}
    result = uabt.backtest(prices.set_axis(MONTHS_THEN_DAYS), **options)
    assert result.manifest["data"]["periods_per_year"] == 252


@pytest.mark.parametrize("days", [2, 5, 12, 40, 200, 3000])
def test_holidays_leave_the_customary_year_alone(days):
    dates = pd.date_range("2001-08-27", periods=days, freq="C")
    closed = dates[(dates >= "2001-09-11") & (dates <= "2001-09-14")].union(dates[5::28])
    assert periods_per_year(dates.difference(closed)) == 252


def test_a_weekly_file_that_ends_on_a_live_quote_says_so(prices):
    weeks = pd.date_range("2001-01-01", periods=259, freq="W-MON")
    prices.index = weeks.append(weeks[-1:] + pd.Timedelta(days=4))
    assert "comes only 4 days after" in " ".join(uabt.backtest(prices, **QUICK).warnings)


def test_what_loses_before_costs_has_no_break_even(cli):
    simulate.pair(260, ar=0, seed=3).to_csv("pair.csv")
    line = "backtest --pair AAA BBB --prices pair.csv --model gaussian --strategies plug-in"
    assert " none " in cli(f"{line} --out run --explain").stdout
    row = uabt.load_run("run").summary.select_dtypes("number").iloc[0]
    assert row["total_pnl"] < 0
    assert row[["break_even_bps", "utility_break_even_bps"]].isna().all()


@pytest.mark.parametrize("cost", [50, 10_000])
def test_a_loser_has_a_p_of_half_or_more_and_lies_inside_any_interval(prices, cost):
    row = uabt.backtest(prices, cost_bps=cost, strategies="plug-in").summary.iloc[0]
    assert row["p_value"] >= 0.5
    assert not row["utility"] < row["utility_low"]
    assert not row["utility"] > row["utility_high"]
    assert np.isnan(row["utility_low"]) == (cost == 10_000)


def test_one_ruinous_day_gives_no_small_p_value():
    changes = simulate.garch_changes(400, ar=-0.5)
    changes[-2:] = 0.02, 0.3
    row = uabt.backtest(simulate.pair_with_spread(changes), strategies="plug-in").summary.iloc[0]
    assert row["utility"] < 0 < row["total_pnl"]
    assert row["p_value"] >= 0.5


def test_a_winner_that_lost_its_capital_in_a_day_says_so_in_every_view(cli):
    changes = simulate.garch_changes(1200, ar=-0.5)
    changes[-2:] = 0.02, 0.025
    simulate.pair_with_spread(changes).to_csv("pair.csv")
    flags = "--prices pair.csv --strategies plug-in --workers 1"
    printed = json.loads(cli(f"backtest --pair AAA BBB {flags} --json").stdout)
    loss = f"lost {-printed['summary'][0]['worst_day']:.1%} of capital in one day"
    assert printed["verdict"]["beats_flat"]
    assert loss in printed["verdict"]["text"]
    scan = cli(f"scan {flags}")
    assert "plug-in !" in scan.stdout
    assert loss in " ".join(scan.stdout.split())
    assert loss in scan.stderr


def test_a_future_may_pass_through_zero(prices):
    options = {"spread": "price", "strategies": "plug-in", "window": 60}
    shifted = prices - [prices["AAA"].iloc[200], 0]
    assert shifted["AAA"].min() < 0 == shifted["AAA"].iloc[200]
    np.testing.assert_allclose(
        uabt.backtest(shifted, **options).pnl, uabt.backtest(prices, **options).pnl, atol=1e-4
    )
    terms = {"cost_bps": 5, "borrow_bps": 50, "cost_aware": True, "max_leverage": 3}
    summary = uabt.backtest(shifted, **options, **terms).summary
    assert 0 < summary["annual_costs"].item() < np.inf
    signal = uabt.next_position(shifted[:201], **options)
    assert signal.orders["shares"].iloc[0] == pytest.approx(100_000 * signal.positions.item())


def test_a_lone_zero_among_prices_is_still_refused(prices):
    prices.iloc[200, 0] = 0
    with pytest.raises(uabt.UabtError, match="AAA closes at 0 on 2001-10-08"):
        uabt.backtest(prices, spread="price", **QUICK)


def test_a_fit_that_arch_gave_up_on_has_its_own_status(prices, monkeypatch):
    from arch.univariate.base import ARCHModel

    fit = ARCHModel.fit
    monkeypatch.setattr(ARCHModel, "fit", lambda m, **k: fit(m, options={"maxiter": 6}, **k))
    options = {"model": "egarch", "engine": "arch", "workers": 1, "cache": False}
    run = uabt.backtest(prices[:156], strategies="plug-in", **options)
    assert "unconverged" in set(run.forecasts["status"])


def test_lots_of_one_ticker_are_added(cli):
    line = "signal --pair AAA BBB --prices pair.csv --strategies flat --json"
    printed = json.loads(cli(f"{line} --holdings AAA=100,AAA=200,aaa=-50").stdout)
    assert printed["orders"]["flat"]["AAA"]["held_shares"] == 250


def test_a_sweep_is_held_to_the_limit_on_strategies(prices):
    with pytest.raises(uabt.UabtError, match="strategies, and the limit is 1,000"):
        uabt.sweep_alpha(prices, alphas=np.linspace(0, 1, 200), subsample_size=range(10, 30))
