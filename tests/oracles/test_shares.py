"""A book of weights against a broker's statement, kept in shares and cash, a trade at a time."""

from collections import defaultdict

import numpy as np
import pandas as pd
import pytest

import uabt
from tests import simulate

ONLY_GIVEN = {"strategies": "as-given", "compound": False}


def statement(prices, weights, *, cost_bps=0, borrow_bps=0, cash_rate=0.0, lag=0):
    """By day, the P&L and the dollars held; and the P&L of each asset."""
    orders = {}
    for date, row in weights.dropna(how="all").fillna(0).iterrows():
        orders[prices.index.searchsorted(date) + lag] = row.to_dict()
    rates = pd.Series(cash_rate, prices.index) if np.isscalar(cash_rate) else cash_rate
    shares, cash, last, silence = (defaultdict(float) for _ in range(4))
    waiting, worth, held = {}, [], []
    for row, (day, closes) in enumerate(prices.iterrows()):
        for ticker, close in closes.items():
            silence[ticker] = silence[ticker] + 1 if np.isnan(close) else 0
        last |= closes.dropna().to_dict()
        worth.append({ticker: cash[ticker] + shares[ticker] * last[ticker] for ticker in prices})
        waiting |= orders.get(row, {})
        for ticker in [ticker for ticker in waiting if not silence[ticker]]:
            bought = waiting.pop(ticker) / last[ticker] - shares[ticker]
            cash[ticker] -= bought * last[ticker] + abs(bought) * last[ticker] * cost_bps / 1e4
            shares[ticker] += bought
        live = {t: shares[t] * last[t] for t in prices if silence[t] < 10}
        held.append((sum(map(abs, live.values())), sum(live.values())))
        years = (prices.index[min(row + 1, len(prices) - 1)] - day).days / 360
        for ticker, dollars in live.items():
            cash[ticker] -= years * (
                dollars * rates.asof(day) + max(-dollars, 0) * borrow_bps / 1e4
            )
    worth = pd.DataFrame(worth, prices.index)
    days = pd.DataFrame(held, prices.index, ["leverage", "net_exposure"]).shift()
    return days.assign(pnl=worth.sum(axis=1).diff()), worth.iloc[-1]


@pytest.fixture
def ragged():
    """T0 lists late, T1 halts twice, T2 delists, and T3 and T4 always trade."""
    prices = simulate.universe(5, 160)
    prices.iloc[:30, 0] = prices.iloc[48:53, 1] = prices.iloc[70:95, 1] = np.nan
    prices.iloc[110:, 2] = np.nan
    return prices


def random_weights(prices, seed, rows=40):
    """On any day of the week, with blank cells and a blank row."""
    rng = np.random.default_rng(seed)
    dates = pd.date_range(prices.index[3], prices.index[-1])
    dates = dates[np.sort(rng.choice(len(dates), rows, replace=False))]
    weights = pd.DataFrame(rng.normal(0.1, 0.4, (rows, 5)), dates, prices.columns)
    weights = weights.mask(rng.random(weights.shape) < 0.2)
    weights.iloc[7] = weights.loc[: prices.index[30], "T0"] = np.nan
    return weights


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("lag", [0, 2])
def test_every_day_and_every_asset_match(ragged, seed, lag):
    rates = pd.Series(
        [0.05, 0.01, 0.08], pd.to_datetime(["2000-12-01", "2001-03-04", "2001-05-02"])
    )
    terms = {"cost_bps": 7, "borrow_bps": 120, "cash_rate": rates if seed else 0.03, "lag": lag}
    weights = random_weights(ragged, seed)
    result = uabt.book(ragged, weights=weights, **terms, **ONLY_GIVEN)
    days, assets = statement(ragged, weights, **terms)
    assert days["pnl"].drop(result.pnl.index).abs().sum() == 0
    for name, expected in days.loc[result.pnl.index].items():
        np.testing.assert_allclose(result.tables[name]["as-given"], expected, atol=1e-13)
    np.testing.assert_allclose(result.tables["assets"]["pnl"], assets, atol=1e-13)


def test_bets_on_their_own_dates_earn_their_sum_and_pay_less_for_netting():
    prices = simulate.universe(5, 160)
    bets = {"one": random_weights(prices, 1), "other": -random_weights(prices, 2, rows=90)}
    free, dear = (uabt.book(prices, weights=bets, cost_bps=c, **ONLY_GIVEN) for c in (0, 10))
    alone = [
        sum(statement(prices, weights, cost_bps=cost)[0]["pnl"] for weights in bets.values())
        for cost in (0, 10)
    ]
    np.testing.assert_allclose(free.pnl["as-given"], alone[0][free.pnl.index], atol=1e-13)
    assert alone[1].sum() < dear.pnl["as-given"].sum() < alone[0].sum()


@pytest.mark.parametrize("lag", [0, 1])
def test_the_limited_weights_of_a_result_give_its_pnl(ragged, lag):
    terms, limits = {"cost_bps": 7, "lag": lag}, {"max_leverage": 1.2, "max_weight": 0.5}
    result = uabt.book(ragged, weights=random_weights(ragged, 0), **terms, **limits, **ONLY_GIVEN)
    weights = result.weights["as-given"]
    assert weights.abs().max(axis=None) == 0.5
    assert weights.loc[: ragged.index[45]].abs().sum(axis=1).max() == pytest.approx(1.2)
    expected = statement(ragged, weights, **terms)[0]["pnl"][result.pnl.index]
    np.testing.assert_allclose(result.pnl["as-given"], expected, atol=1e-13)
    again = uabt.book(ragged, weights=weights, **terms, **limits, **ONLY_GIVEN)
    pd.testing.assert_frame_equal(again.pnl, result.pnl)
