"""A scheduled job with a simulated broker, whose own books are the oracle."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import uabt
from tests import simulate

CAPITAL, FIRST = 1e5, 30


def job(cli, prices, held, day, *more, code=0):
    prices.loc[:day].to_csv("now.csv")
    held.rename_axis("Symbol").rename("Quantity").to_csv("held.csv")
    line = "orders run --prices now.csv --weights w.csv --holdings held.csv --journal log --json"
    answer = json.loads(cli(line, "--today", f"{day:%Y-%m-%d}", *more, code=code).stdout)
    shares = {order["ticker"]: order["shares"] for order in answer.get("orders", [])}
    return pd.Series(shares, dtype=float).reindex(held.index, fill_value=0)


def begin(days):
    prices = simulate.universe(3, FIRST + days)
    draws = np.random.default_rng(1).uniform(-0.5, 0.5, prices.shape)
    weights = pd.DataFrame(draws, prices.index, prices.columns)
    weights.to_csv("w.csv")
    options = {"strategies": ["as-given"], "capital": CAPITAL, "cost_bps": 0}
    uabt.book(prices[:FIRST], weights={"w": weights[:FIRST]}, **options).save("run")
    return prices, weights, pd.Series(0.0, prices.columns)


def reconciled(cli, prices):
    prices.to_csv("now.csv")
    return json.loads(cli("reconcile log --prices now.csv --weights w.csv --json").stdout)


@pytest.mark.slow
def test_every_difference_of_a_scheduled_job_is_explained(cli):
    days = 60
    true, weights, held = begin(days)
    dates = true.index[FIRST:]
    events = [dates[k * days // 10] for k in (1, 3, 4, 5, 6, 7, 8)]
    skipped, missing, unfilled, split, revised, twice, dividend = events
    dollars = {}
    for day in dates:
        # Until the split and the dividend, the vendor's history is not yet scaled down for them.
        quotes = true * [2.0 if day < split else 1, 1, 1.03 if day < dividend else 1]
        seen = quotes.copy()
        held["T0"] *= 2 if day == split else 1
        seen.loc[day, "T1"] *= {missing: np.nan, revised: 1.02}.get(day, 1)
        if day != skipped:
            shares = job(cli, seen, held, day, "--min-trade", 300, code=3 * (day == missing))
            if day == unfilled:
                lost, shares["T2"] = shares["T2"] * quotes.loc[day, "T2"], 0
            held += shares
        if day == twice:
            assert not job(cli, seen, held, day, "--min-trade", 300).any()
        dollars[day] = held * quotes.loc[day]

    found, returns = reconciled(cli, true), true.pct_change().shift(-1).loc[dates]
    live, backtest = pd.DataFrame(dollars).T, CAPITAL * weights.loc[dates]
    # With no order to give its value, the backtest's account grows from the day before.
    growth = 1 + (weights.loc[dates] * returns).sum(axis=1).shift()
    backtest = backtest.mul(growth.where(dates.isin([skipped, missing]), 1), axis=0)
    assert found["live_pnl"] == pytest.approx((live * returns).sum().sum())
    assert found["backtest_pnl"] == pytest.approx((backtest * returns).sum().sum())
    parts = [found[name]["pnl"] for name in ("revised_prices", "missed_trades", "rounding")]
    assert sum(parts) == pytest.approx(found["difference"], abs=1e-6)
    rows = pd.DataFrame(found["differences"]).astype({"date": "datetime64[us]"})
    gaps = rows.pivot_table("position", "date", "ticker", aggfunc="sum")
    np.testing.assert_allclose(gaps, live - backtest, atol=1e-4)

    by_cause = dict(list(rows.groupby("cause")))
    when = {cause: set(own["date"]) for cause, own in by_cause.items() if cause != "rounding"}
    assert when == {
        "skipped": {skipped},
        "refused": {missing},
        "unfilled": {unfilled},
        "revised": {revised},
    }
    assert by_cause["unfilled"]["position"].tolist() == pytest.approx([-lost])
    mispriced = backtest.loc[revised, "T1"] * (1 / 1.02 - 1)
    assert by_cause["revised"]["position"].tolist() == pytest.approx([mispriced])
    assert by_cause["rounding"]["position"].abs().max() < 300 + true.max().max()
    assert found["splits"] == [{"date": f"{split:%Y-%m-%d}", "ticker": "T0", "ratio": 2}]
    assert len(list(Path("log").glob("2*.json"))) == days - 1

    text = cli("reconcile log --prices now.csv --weights w.csv").stdout
    assert f"The job did not run for {skipped:%Y-%m-%d}." in text
    assert max(map(len, text.splitlines())) <= 80


def test_a_reverse_split_that_pays_its_fraction_in_cash_is_rounding(cli):
    true, _, held = begin(2)
    held += job(cli, true / [7, 1, 1], held, true.index[-2])
    assert held["T0"] % 7
    held["T0"] = np.trunc(held["T0"] / 7)
    job(cli, true, held, true.index[-1])
    found = reconciled(cli, true)
    assert {row["cause"] for row in found["differences"]} == {"rounding"}
    assert found["splits"][0]["ratio"] == pytest.approx(1 / 7)


def test_a_move_on_a_day_without_an_order_is_still_checked(cli):
    prices, _, held = begin(4)
    job(cli, prices, held, prices.index[-4])
    prices.iloc[-3:, 0] /= 2
    job(cli, prices, held, prices.index[-2], code=3)
    job(cli, prices, held, prices.index[-1], code=3)
    job(cli, prices, held, prices.index[-1], "--accept", "T0")
    day = json.loads(Path(f"log/{prices.index[-1]:%Y-%m-%d}.json").read_text())
    assert day["counts"] == 2
    assert "T0 moved" in day["versions"][0]["refused"]
