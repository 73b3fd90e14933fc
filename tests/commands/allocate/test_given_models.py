"""Allocations and orders on a user's expected returns."""

import cvxpy
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import uabt
from tests.commands.allocate.test_allocate import TEXTBOOK, mentions, months
from tests.screens import next_command, unwrapped
from tests.wiring import market

RETURNS = months(5, 90)


def forecasts(dates=RETURNS.index, tickers=RETURNS.columns, models=6):
    draws = np.random.default_rng(1).normal(0.05, 0.04, (models, len(dates), len(tickers)))
    return {f"m{k}": pd.DataFrame(own, dates, tickers) for k, own in enumerate(draws)}


def long(models):
    rows = (
        table.melt(var_name="ticker", value_name="mean", ignore_index=False).assign(model=name)
        for name, table in models.items()
    )
    return pd.concat(rows).rename_axis("date")


MODELS = forecasts()


def allocate(expected, **options):
    return uabt.allocate(returns=RETURNS, expected_returns=expected, **TEXTBOOK | options)


def best(gain):
    weights = cvxpy.Variable(5)
    risk = cvxpy.quad_form(weights, RETURNS[-60:].cov().to_numpy())
    cvxpy.Problem(cvxpy.Maximize(1e3 * (gain(weights) - 1.5 * risk))).solve(cvxpy.CLARABEL)
    return weights.value


def test_each_strategy_is_the_optimum_of_its_own_measure():
    result = allocate(MODELS, uncertainty_aversion=400)
    means = np.array([table.iloc[-1] for table in MODELS.values()]) / 12
    gains = {
        "plug-in": lambda w: means.mean(axis=0) @ w,
        "given-cvar:0.5": lambda w: cvxpy.sum_smallest(means @ w, 3) / 3,
        "given-entropic:400": lambda w: -cvxpy.log_sum_exp(-400 * means @ w) / 400,
    }
    assert result.verdict["recommended"] == "given-cvar:0.5"
    for label, gain in gains.items():
        np.testing.assert_allclose(result.weights[label].iloc[-1], best(gain), atol=2e-4)
    views = result.tables["models"]
    np.testing.assert_allclose(views["deviation"], 12 * means.std(axis=0))


def test_errors_make_the_models_gaussian():
    table = long(MODELS).query("model == 'm0'").drop(columns="model")
    table["mean_error"] = 0.02
    weights = allocate(table).weights["given-cvar:0.5"].iloc[-1]
    mean, kappa = MODELS["m0"].iloc[-1].to_numpy() / 12, stats.norm.pdf(0) / 0.5
    expected = best(lambda w: mean @ w - kappa * cvxpy.norm2(0.02 / 12 * w))
    np.testing.assert_allclose(weights, expected, atol=2e-4)


def test_a_row_holds_until_the_next_and_a_ticker_left_out_gets_no_position():
    table = MODELS["m0"].iloc[[70, 80]].copy()
    table.iloc[1, 0] = np.nan
    result = allocate(table, strategies="plug-in")
    weights, past = result.weights["plug-in"], RETURNS[16:76]
    assert result.pnl.index[0] == RETURNS.index[71]
    expected = np.linalg.solve(3 * past.cov(), table.iloc[0] / 12)
    np.testing.assert_allclose(weights.loc[past.index[-1]], expected, atol=1e-7)
    assert not weights["A0"][RETURNS.index[80] :].any()


def test_later_forecasts_move_no_earlier_weight():
    day = RETURNS.index[75]
    other = {
        name: table.mul(np.where(table.index > day, -1, 1), axis=0)
        for name, table in MODELS.items()
    }
    before, after = (allocate(each).weights["given-cvar:0.5"] for each in (MODELS, other))
    pd.testing.assert_frame_equal(before[:day], after[:day])
    assert not np.allclose(before.iloc[-1], after.iloc[-1])


def test_forecasts_that_know_the_future_get_no_verdict():
    returns = months(12, 200)
    result = uabt.allocate(returns=returns, expected_returns=returns.shift(-1))
    assert result.verdict["doubts"]
    assert not result.verdict["has_alpha"]
    assert result.tables["ic"]["ic"].iloc[0] == pytest.approx(1)
    assert not allocate(MODELS).verdict["doubts"]


@pytest.mark.parametrize(("scale", "words"), [(100, "divide by 100"), (1 / 252, "not yearly")])
def test_an_implausible_unit_is_questioned(scale, words):
    assert mentions(allocate(MODELS["m0"] * scale, max_leverage=1), words)
    assert not mentions(allocate(MODELS["m0"]), words)


def test_the_information_coefficient_is_the_mean_rank_correlation():
    found = allocate(MODELS).tables["ic"].set_index("horizon")
    average, growth = sum(MODELS.values()), (1 + RETURNS).cumprod()
    for horizon in (1, 5, 21):
        ahead = (growth.shift(-horizon) / growth)[59:].dropna()
        each = ahead.corrwith(average[59:-horizon], axis=1, method="spearman")
        assert found.loc[horizon, ["ic", "dates"]].tolist() == pytest.approx(
            [each.mean(), len(each)]
        )
    assert np.isnan(found.loc[63, "ic"])


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (long(MODELS).assign(model="one"), "repeats an earlier row"),
        (long(MODELS).assign(mean_error=0.1), "both models and errors"),
        (long(MODELS).drop(columns="mean"), "lack a ticker or a mean"),
        (MODELS["m0"].add_prefix("X"), "none for the run's tickers"),
        (MODELS["m0"].shift(200, "ME"), "none for the run's tickers and dates"),
    ],
)
def test_a_bad_table_is_refused(table, words):
    with pytest.raises(uabt.UabtError, match=words):
        allocate(table)


def test_a_given_strategy_needs_models():
    with pytest.raises(uabt.UabtError, match="expected_returns"):
        uabt.allocate(returns=RETURNS, strategies="given-cvar")


def test_orders_follow_fresh_forecasts_and_refuse_stale_or_rescaled_ones(cli):
    table = long(forecasts(market.MONTHS, market.PRICES.columns)).sort_index()
    market.PRICES[:"2002-05-01"].to_csv("now.csv")
    table[:"2002-03-29"].to_csv("old.csv")
    table.to_csv("new.csv")
    table["2002-04-01":].assign(mean=lambda rows: 100 * rows["mean"]).to_csv("percent.csv")
    line = "allocate --prices now.csv --bounds T3=0.1:0.2 --capital 1e9 --expected-returns"
    said = unwrapped(cli(f"{line} old.csv --end 2002-03-29 --out run").stdout)
    assert "Against trusting their average, caution" in said
    cli(f"{line} new.csv --out whole")
    now = "orders run --prices now.csv --today 2002-05-01"
    assert "stale" in cli(now, code=3).stderr
    assert "write 5% a year as 0.05" in cli(f"{now} --expected-returns percent.csv", code=3).stderr
    found = uabt.orders("run", "now.csv", today="2002-05-01", expected_returns="new.csv").orders
    expected = uabt.load_run("whole").weights["given-cvar:0.5"].iloc[-1]
    dollars = found["shares"] * market.PRICES.loc["2002-05-01"]
    np.testing.assert_allclose(dollars[expected.index] / 1e9, expected, atol=1e-6)
    page = uabt.load_run("run").report("page.html").read_text(encoding="utf-8")
    assert "Where the models disagree" in page


def test_at_yahoo_the_forecasts_name_the_tickers_and_the_next_order_needs_no_more(cli, server):
    for ticker, closes in market.PRICES.items():
        server.offer(ticker, closes.tolist(), closes.index)
    pd.DataFrame(0.05, market.MONTHS, ["T0", "T2"]).to_csv("means.csv")
    printed = cli("allocate --source yahoo --expected-returns means.csv --long-only --out run")
    assert list(uabt.load_run("run").prices) == ["T0", "T2"]
    assert next_command(printed.stdout) == ["orders", "run"]
