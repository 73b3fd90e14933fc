import datetime as dt
import json

import pandas as pd
import pytest

import uabt
from tests import simulate


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"alpha": "auto", "cost_bps": 1, "lag": 1},
        {"cost_bps": 2, "cost_aware": True},
        {"spread": "price", "hedge_ratio": "rolling", "max_leverage": 10},
    ],
)
def test_the_signal_is_the_backtests_next_position(options):
    prices, options = simulate.pair(460, ar=-0.35), {"models": 200, **options}
    positions = uabt.backtest(prices, **options).positions
    for cut in (151, 440, 459):
        signal = uabt.next_position(prices[:cut], **options)
        assert signal.as_of == prices.index[cut - 1].date()
        assert signal.positions.to_dict() == positions.loc[prices.index[cut]].to_dict()
    by_flag = uabt.next_position(prices, end=prices.index[458], **options)
    pd.testing.assert_frame_equal(by_flag.orders, signal.orders)


@pytest.mark.parametrize("spread", ["returns", "price"])
def test_the_order_takes_the_holdings_to_the_target(prices, spread):
    options = {"hedge_ratio": 0.5, "capital": 1000, "holdings": {"bbb": -40}, "spread": spread}
    signal = uabt.next_position(prices, strategies="plug-in", **options)
    legs, units = signal.orders.loc["plug-in"], 1000 * signal.positions["plug-in"]
    assert legs["shares" if spread == "price" else "dollars"].tolist() == pytest.approx(
        [units, -units / 2]
    )
    assert (legs["shares"] * prices.iloc[-1]).tolist() == pytest.approx(legs["dollars"].tolist())
    assert (legs["shares"] - legs["order_shares"]).tolist() == pytest.approx([0, -40])


@pytest.mark.parametrize("spread", ["returns", "price"])
def test_a_cost_aware_signal_weighs_the_trade_from_the_real_holdings(spread):
    prices = simulate.pair(460, ar=-0.35)
    options = {"cost_bps": 2, "cost_aware": True, "spread": spread, "max_leverage": 500}
    for label in ("plug-in", "calibrated", "kalman-cvar:auto"):

        def orders(shares, label=label):
            holdings = dict(zip(prices, shares, strict=False))
            return uabt.next_position(prices, strategies=label, holdings=holdings, **options).orders

        short, long = orders([-1e7, 1e7])["shares"], orders([1e7, -1e7])["shares"]
        assert short.iloc[0] < long.iloc[0]
        assert orders((short + long) / 2)["order_shares"].tolist() == pytest.approx(
            [0, 0], abs=1e-6
        )

    run = uabt.backtest(prices, strategies="plug-in", **options).positions["plug-in"]
    legs = pd.Series([1, -1], prices.columns) / (1 if spread == "price" else prices.iloc[-3])
    holdings = (100_000 * run.iloc[-2] * legs).to_dict()
    signal = uabt.next_position(prices[:-1], strategies="plug-in", holdings=holdings, **options)
    assert signal.positions["plug-in"] == pytest.approx(run.iloc[-1])


def test_it_says_why_it_is_flat(prices):
    reasons = uabt.next_position(
        prices, strategies="subsample-cvar:0,kalman-cvar:auto,plug-in"
    ).reasons
    assert "worst 0% of its models" in reasons.pop("subsample-cvar:0")
    assert "watches 252 days" in reasons.pop("kalman-cvar:auto")
    assert not reasons
    prices[-25:] = prices.iloc[-26].tolist()
    assert "stale" in uabt.next_position(prices, strategies="plug-in").reasons["plug-in"]


def test_old_prices_get_a_warning_and_fresh_ones_none(prices):
    assert "Do not trade" in uabt.next_position(prices, strategies="flat").warnings[-1]
    prices.index = pd.bdate_range(end=dt.date.today(), periods=len(prices))
    assert uabt.next_position(prices, strategies="flat").warnings == []


def test_the_command_prints_json_or_a_table(cli):
    line = "signal --pair AAA BBB --prices pair.csv --holdings AAA=10,BBB=-5"
    printed = json.loads(cli(f"{line} --json").stdout)
    assert printed["as_of"] == "2001-12-28"
    order = printed["orders"]["plug-in"]["AAA"]
    assert order["dollars"] == pytest.approx(100_000 * printed["positions"]["plug-in"])
    assert printed["orders"]["flat"]["BBB"]["order_shares"] == 5
    table = cli(line).stdout
    assert "sell 10" in table
    assert "no cap on leverage" in table
    assert max(map(len, table.splitlines())) <= 80
