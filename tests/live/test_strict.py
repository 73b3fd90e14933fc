"""Last prices that must not become an order."""

import datetime as dt
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import uabt
from uabt.data.frame import market_of
from uabt.live.checks.fitness import objections

LINE = "signal --pair AAA BBB --prices pair.csv --model gaussian --strategies plug-in --json"


@pytest.fixture
def fresh(prices):
    return prices.set_axis(pd.bdate_range(end=dt.date.today(), periods=len(prices), name="date"))


def with_last(prices, factor):
    prices.iloc[-1, 1] *= factor
    return prices


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda p: with_last(p, 0.5), "like a split or a bad tick"),
        (lambda p: with_last(p, 0.8), "like a split or a bad tick"),
        (lambda p: with_last(p, 100), "like a split or a bad tick"),
        (lambda p: with_last(p, np.nan), "BBB has no price on"),
        (lambda p: p.shift(-301, freq="D"), "The prices are stale"),
    ],
)
def test_strict_makes_no_order_where_plain_only_warns(cli, fresh, damage, cause):
    damage(fresh).to_csv("pair.csv")
    plain = json.loads(cli(LINE).stdout)
    assert plain["orders"]
    assert any(cause in warning for warning in plain["warnings"])
    error = json.loads(cli(f"{LINE} --strict", code=3).stdout)["error"]
    assert cause in error["message"]
    assert "BBB" in error["tickers"]


def test_sound_or_accepted_prices_give_the_plain_order(cli, fresh):
    fresh.to_csv("pair.csv")
    assert cli(f"{LINE} --strict").stdout == cli(LINE).stdout
    with_last(fresh, 0.5).to_csv("pair.csv")
    cli(f"{LINE} --strict --accept AAA", code=3)
    accepted = json.loads(cli(f"{LINE} --strict --accept bbb").stdout)
    assert accepted["orders"] == json.loads(cli(LINE).stdout)["orders"]


@pytest.mark.parametrize(("today", "stale"), [("2002-01-02", False), ("2002-01-03", True)])
def test_two_holidays_in_a_row_are_allowed_for(prices, today, stale):
    histories = market_of(prices, None).histories
    assert bool(objections(histories, today=dt.date.fromisoformat(today))) == stale


def test_every_move_since_the_last_order_is_checked(prices):
    prices.iloc[-3:, 0] /= 2
    histories, days = market_of(prices, None).histories, prices.index.date
    assert not objections(histories, today=days[-1], since=days[-3])
    (found,) = objections(histories, today=days[-1], since=days[-4])
    assert f"on {days[-3]}" in found.text


@pytest.mark.parametrize(
    ("units", "cause"), [(("GBp", "GBp"), "are in pence"), (("EUR", "USD"), "different currencies")]
)
def test_the_unit_is_named_and_never_mixed(cli, fresh, units, cause):
    fresh.set_axis([f"AAA ({units[0]})", f"BBB ({units[1]})"], axis=1).to_csv("pair.csv")
    assert cause in cli(LINE).stderr
    assert cause in cli(f"{LINE} --strict", code=3).stderr


def test_a_leg_under_one_share_names_what_is_left_unhedged(fresh):
    options = {"strategies": "plug-in", "capital": 20_000, "max_leverage": 1}
    (warning,) = uabt.next_position(fresh * [5000, 1], **options).warnings
    assert "AAA is under one share" in warning
    assert "10,000 unhedged" in warning


def test_a_history_and_todays_file_are_joined_and_their_overlap_is_checked(cli, prices):
    prices[:-1].to_csv("history.csv")
    prices[-3:].round(2).to_csv("today.csv")
    cli("prices --prices today.csv --prices history.csv --out joined.csv")
    joined = pd.read_csv("joined.csv", index_col=0).to_numpy()
    np.testing.assert_allclose(joined, pd.concat([prices[:-1], prices[-1:].round(2)]), rtol=1e-14)
    (prices[-3:] * [1, 0.99]).to_csv("today.csv")
    refusal = cli("prices --prices history.csv --prices today.csv", code=1).stderr
    assert "BBB on 2001-12-26" in refusal
    assert not Path("runs").exists()
