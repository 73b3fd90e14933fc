import json

import numpy as np
import pandas as pd
import pytest

import uabt
from tests import simulate

QUICK = {"strategies": "plug-in,subsample-cvar:0.7", "window": 60, "models": 100}


def test_a_pair_is_the_basket_of_its_two_legs(prices):
    options = QUICK | {"cost_bps": 2, "cost_aware": True, "max_leverage": 40}
    pair = uabt.backtest(prices, hedge_ratio=0.7, **options)
    basket = uabt.backtest(prices, basket={"AAA": 1, "BBB": -0.7}, **options)
    pd.testing.assert_frame_equal(basket.summary, pair.summary, check_exact=True)


@pytest.mark.parametrize("cost_aware", [False, True])
def test_a_series_is_a_pair_without_its_second_leg(prices, cost_aware):
    options = QUICK | {"cost_bps": 2, "cost_aware": cost_aware}
    alone = uabt.backtest(prices["AAA"], **options)
    pd.testing.assert_frame_equal(alone.pnl, uabt.backtest(prices, hedge_ratio=0, **options).pnl)
    assert alone.config["basket"] == {"AAA": 1}
    assert uabt.backtest(prices[["AAA"]], **options).pnl.equals(alone.pnl)


def test_a_basket_is_modelled_and_booked_as_its_weighted_returns(cli):
    prices = simulate.universe(4, 200).rename(columns={"T2": "ES=F"})
    prices.to_csv("all.csv")
    flags = "--basket T0,t1=-0.5,ES=F=-.25 --prices all.csv --strategies plug-in --window 60"
    assert cli(f"backtest {flags} --out run").stdout.startswith("+1 T0, -0.5 t1, -0.25 ES=F, ")
    result, moves = uabt.load_run("run"), prices.pct_change() @ [1, -0.5, -0.25, 0]
    np.testing.assert_allclose(result.forecasts["spread"], moves[61:])
    np.testing.assert_allclose(result.pnl["plug-in"], result.positions["plug-in"] * moves[61:])
    cli("backtest --config run/config.toml --out again")
    assert uabt.load_run("again").pnl.equals(result.pnl)
    signal = json.loads(cli(f"signal {flags} --end {prices.index[-2]:%Y-%m-%d} --json").stdout)
    dollars = [leg["dollars"] / 100_000 for leg in signal["orders"]["plug-in"].values()]
    assert dollars == pytest.approx(result.weights["plug-in"].iloc[-1].tolist())


@pytest.mark.parametrize("spread", ["returns", "price"])
@pytest.mark.parametrize(("lag", "compound"), [(0, False), (2, False), (1, True)])
def test_a_backtests_weights_give_its_pnl_as_a_book(prices, spread, lag, compound):
    terms = {"cost_bps": 3, "borrow_bps": 40, "cash_rate": 0.05, "lag": lag, "compound": compound}
    options = {"spread": spread, "hedge_ratio": "rolling", "max_leverage": 30}
    result = uabt.backtest(prices, **options, **terms, **QUICK)
    booked = uabt.book(prices, weights=result.weights["plug-in"], strategies="as-given", **terms)
    pd.testing.assert_series_equal(booked.pnl["as-given"], result.pnl["plug-in"], check_names=False)


def rising(ar, drift=0.003):
    moves = simulate.garch_changes(1200, ar=ar) + drift
    return pd.Series(
        50 * np.cumprod(1 + moves), pd.bdate_range("2001-01-01", periods=1200), name="UP"
    )


def test_a_trend_rule_on_a_rising_stock_beats_flat_but_not_holding_it():
    options = {"model": "gaussian", "strategies": "subsample-entropic", "max_leverage": 50}
    plain, judged = (uabt.backtest(rising(0), benchmark=b, **options) for b in (None, "hold"))
    assert judged.verdict["beats_flat"]
    assert (judged.verdict["benchmark"], judged.verdict["beats_benchmark"]) == ("hold", False)
    assert "Nothing beats the benchmark" in judged.verdict["text"]
    pd.testing.assert_frame_equal(
        judged.summary.loc[plain.summary.index, plain.summary.columns], plain.summary
    )
    own, held = judged.pnl.T.to_numpy()
    assert held.std() == pytest.approx(own.std())
    np.testing.assert_allclose(held, judged.positions["hold"] * judged.forecasts["spread"])


def test_real_timing_beats_holding():
    verdict = uabt.backtest(rising(-0.4, 0.0005), strategies="plug-in", benchmark="hold").verdict
    assert verdict["beats_benchmark"]


def test_returns_stand_in_for_prices_in_every_command(cli, prices):
    (100 * prices.pct_change()[1:]).to_csv("percent.csv")
    flags = "--returns percent.csv --strategies plug-in --workers 1"
    cli(f"backtest --pair AAA BBB {flags} --out run")
    expected = uabt.backtest(prices, strategies="plug-in").pnl
    for result in (
        uabt.load_run("run"),
        uabt.backtest(returns=prices.pct_change()[1:], strategies="plug-in"),
    ):
        pd.testing.assert_frame_equal(result.pnl, expected, atol=1e-4)
    assert "AAA/BBB" in cli(f"scan {flags}").stdout
    assert "no share prices" in cli(f"signal --basket AAA {flags}").stderr


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--basket AAA --pair AAA BBB", "takes the place of --pair"),
        ("--basket AAA,BBB --hedge-ratio rolling", "no --hedge-ratio"),
        ("--basket AAA=0", "other than zero"),
        ("--basket AAA=1x", "weight as a number"),
        ("--basket AAA,AAA=-1", "each ticker once"),
        ("--basket A,B,C --cost-aware", "one or two legs"),
    ],
)
def test_a_bad_basket_is_refused(cli, flags, cause):
    assert cause in cli(f"backtest --prices pair.csv {flags}", code=2).stderr
