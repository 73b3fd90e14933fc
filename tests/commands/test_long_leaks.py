"""Weights, forecasts and universes that know the future over many rows get no edge."""

import numpy as np
import pandas as pd
import pytest

import uabt
from tests import foreseen, simulate

pytestmark = pytest.mark.slow

PRICES = simulate.universe(8, 2000)


def book(prices, weights, **options):
    return uabt.book(prices, weights=weights, strategies="as-given", workers=1, **options)


@pytest.mark.parametrize("name", foreseen.LEAKS)
def test_leaking_weights_get_no_edge(name):
    result = book(PRICES, foreseen.LEAKS[name](PRICES) / 8)
    assert result.summary["sharpe"]["as-given"] > 1
    assert (result.verdict["beats_flat"], result.verdict["doubts"]) == (False, ["look-ahead"])


def test_a_lag_that_outlasts_the_leak_makes_it_honest():
    weights = foreseen.LEAKS["the next 10 days"](PRICES) / 8
    assert not book(PRICES, weights, lag=10).verdict["doubts"]


def test_a_forecast_from_interpolated_months_gets_no_edge():
    prices = simulate.pair(1500, ar=0)
    level = (prices.pct_change() @ [1, -1]).cumsum()
    mean = foreseen.interpolated(level, 21).diff().shift()
    table = pd.DataFrame({"mean": mean, "variance": 1e-4}).dropna()
    result = uabt.backtest(prices, forecasts=table, strategies="plug-in")
    assert result.verdict["doubts"] == ["look-ahead"]


@pytest.mark.parametrize("period", ["ME", "QE"])
@pytest.mark.parametrize(("shift", "doubts"), [(-1, ["look-ahead"]), (0, [])])
def test_a_universe_may_hold_the_last_winners_but_not_the_next(period, shift, doubts):
    winners = PRICES.resample(period).last().pct_change().shift(shift) > 0
    result = uabt.allocate(PRICES, universe=winners.astype(int), strategies="equal", workers=1)
    assert result.verdict["doubts"] == doubts


@pytest.mark.parametrize("decimals", [2, 10])
@pytest.mark.parametrize("pays_cash", [True, False])
def test_holding_more_bills_when_they_yield_more_is_no_look_ahead(decimals, pays_cash):
    steps = np.random.default_rng(1).normal(0, 0.003, 100)
    rate = pd.Series(np.repeat(np.clip(0.04 + steps.cumsum(), 0.001, None), 20), PRICES.index)
    days = PRICES.index.to_series().diff().dt.days
    bill = 100 * (1 + (rate.shift() * days / 360).fillna(0)).cumprod()
    prices, share = PRICES[["T0"]].assign(BILL=bill.round(decimals)), (rate / 0.08).clip(0, 1)
    weights = pd.DataFrame({"T0": 1 - share, "BILL": share})
    cash_rate = rate if pays_cash else None
    assert not book(prices, weights, cash_rate=cash_rate).verdict["doubts"]

    leaking = weights.assign(T0=np.sign(prices["T0"].shift(-10) - prices["T0"]))
    assert book(prices, leaking, cash_rate=cash_rate).verdict["doubts"] == ["look-ahead"]
