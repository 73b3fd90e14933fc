"""Each flag of ``orders`` and ``reconcile`` reaches the shares."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest

import uabt
from tests.wiring.market import BETS, MONTHS, PRICES, allocate, book

END, TODAY = "2002-03-29", "2002-05-08"
NOW = f"--prices now.csv --today {TODAY} --json"


@pytest.fixture
def cli(cli):
    PRICES.to_csv("now.csv")
    return cli


def ordered(cli, flags=""):
    printed = json.loads(cli(f"orders run {NOW} --fractional {flags}").stdout)
    return pd.DataFrame(printed["orders"]).set_index("ticker")


def test_the_flags_capital_comes_before_the_runs(cli):
    allocate(end=END, strategies="equal", capital=50_000).save("run")
    weights = 0.25 * PRICES.loc[TODAY] / PRICES.loc["2002-05-01"]
    for flags, capital in (("", 50_000), ("--capital 20000", 20_000)):
        np.testing.assert_allclose(ordered(cli, flags)["value"], capital * weights)


def test_recent_prices_after_a_split_give_the_same_weights_in_twice_the_shares(cli):
    allocate(end=END, strategies="inverse-volatility").save("run")
    whole = ordered(cli)
    (PRICES["2002-03-01":] / [2, 1, 1, 1]).to_csv("now.csv")
    joined = ordered(cli)
    np.testing.assert_allclose(joined["weight"], whole["weight"])
    np.testing.assert_allclose(joined["shares"], whole["shares"] * [2, 1, 1, 1])


def changed_in_may(table):
    """A fresh table, whose first column turns to zero after the run's end."""
    fresh = table.copy()
    fresh.loc["2002-05-01":, table.columns[0]] = 0
    fresh.to_csv("fresh.csv")


def with_weights():
    changed_in_may(BETS["long"])
    return book(end=END, weights=BETS["long"], strategies="as-given"), "--weights fresh.csv"


def with_scores():
    changed_in_may(BETS["long"])
    return book(end=END, scores=BETS["long"], strategies="as-given"), "--scores fresh.csv"


def with_universe():
    changed_in_may(members := pd.DataFrame(1, MONTHS, PRICES.columns))
    return allocate(end=END, universe=members, strategies="equal"), "--universe fresh.csv"


def with_cash_rate():
    return allocate(end=END, cash_rate=0.0, max_leverage="none"), "--cash-rate 0.1"


def with_forecasts():
    table = pd.DataFrame({"mean": 1e-4, "variance": 1e-4}, PRICES.index[40:])
    changed_in_may(table)
    pair = PRICES[["T0", "T1"]].loc[:END]
    run = uabt.backtest(pair, forecasts=table[:END], window=30, strategies="plug-in", workers=1)
    return run, "--forecasts fresh.csv"


@pytest.mark.parametrize(
    "case", [with_weights, with_scores, with_universe, with_cash_rate, with_forecasts]
)
def test_a_journal_reconciles_on_the_fresh_tables_that_made_its_orders(cli, case):
    run, fresh = case()
    run.save("run")
    position = ordered(cli, f"{fresh} --journal journal")["value"].sum()
    found = json.loads(cli(f"reconcile journal {NOW} {fresh}").stdout)
    assert found["differences"] == []
    assert found["days"][0]["backtest_position"] == pytest.approx(position)


def test_reconcile_stops_at_today_and_follows_a_run_that_has_moved(cli):
    allocate(end=END, strategies="equal").save("run")
    ordered(cli, "--journal journal")
    shutil.move("run", "moved")
    found = cli("reconcile journal --run moved --prices now.csv --today 2002-05-14 --json")
    days = [day["date"] for day in json.loads(found.stdout)["days"]]
    assert days == [TODAY, "2002-05-09", "2002-05-10", "2002-05-13"]


def test_reconcile_warns_of_a_large_move_until_it_is_accepted(cli):
    allocate(end=END, strategies="equal").save("run")
    ordered(cli, "--journal journal")
    halved = PRICES.copy()
    halved.loc["2002-05-09":, "T1"] /= 2
    halved.to_csv("now.csv")

    def warnings(flags=""):
        found = cli(f"reconcile journal --prices now.csv --today 2002-05-09 --json {flags}")
        return set(json.loads(found.stdout)["warnings"])

    (lifted,) = warnings() - warnings("--accept T1")
    assert "T1" in lifted
