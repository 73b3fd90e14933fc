"""A compounding account against a broker's statement, kept in shares and dollars."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import uabt
from tests import simulate
from tests.oracles.test_shares import random_weights

CAPITAL = 250_000
PRICES = simulate.universe(5, 330)
RAGGED = PRICES.copy()
RAGGED.iloc[:30, 0] = RAGGED.iloc[41:47, 1] = RAGGED.iloc[70:95, 1] = RAGGED.iloc[290:, 2] = np.nan
VOLUMES = 0 * PRICES + np.random.default_rng(3).lognormal(14, 1, PRICES.shape)
VOLUMES.iloc[50:60, 3], VOLUMES.iloc[100::7, 4] = np.nan, 0.0
RATES = pd.Series([0.05, 0.01], pd.to_datetime(["2000-12-01", "2001-05-02"]))
FLOWS = pd.Series(
    [40_000, -90_000, 500.0], pd.to_datetime(["2001-02-03", "2001-03-02", "2002-04-05"])
)
COSTS = pd.DataFrame({"cost_bps": [30, np.nan], "borrow_bps": [np.nan, 900]}, ["T1", "T3"])


def impact_rate(prices, ticker, day):
    """What a trade of one dollar pays, at an impact of 1."""
    past = prices[ticker][:day].dropna()
    opens = prices.index[prices.index >= day - pd.Timedelta(days=365)][0]
    returns = past.pct_change()[past.index > opens].dropna()
    volatility = (returns**2).mean() ** 0.5 if len(returns) else 0.02
    known = VOLUMES[ticker][:day]
    return volatility / (known[day] if known[day] > 0 else known[known > 0][-21:].mean()) ** 0.5


def statement(prices, weights, *, cost_bps=0, borrow_bps=0, lag=0, band=0, impact=0, **terms):
    """By close: the value after any flow, that flow, and the P&L above cash of the day before."""
    orders = {}
    for date, row in weights.dropna(how="all").fillna(0).iterrows():
        orders[prices.index.searchsorted(date) + lag] = row
    first, days = min(orders) - lag, prices.index
    rates = terms.get("cash_rate", pd.Series(0.0, days))
    own = terms.get("costs", COSTS[:0]).reindex(prices.columns)
    own = own.fillna({"cost_bps": cost_bps, "borrow_bps": borrow_bps}) / 1e4
    flows = pd.Series(0.0, days)
    for date, amount in terms.get("flows", pd.Series()).items():
        flows.iloc[days.searchsorted(date)] += amount
    is_new_month = days.month != np.roll(days.month, 1)
    flows[is_new_month & (days > days[first])] += terms.get("deposit", 0)

    shares, scale, cash = pd.Series(0.0, prices.columns), pd.Series(1.0, prices.columns), CAPITAL
    waiting, rows, interest = {}, [], 0.0
    for row, day in list(enumerate(days))[first:]:
        last = prices[:day].ffill().iloc[-1].fillna(0)
        is_priced, is_listed = prices.iloc[row].notna(), prices[:day][-10:].notna().any()
        before = cash + shares @ last
        value, cash = before + flows[day], cash + flows[day]
        rows.append((value, flows[day], before / rows[-1][0] - 1 - interest if rows else np.nan))
        scale[is_listed] *= value / before
        if row in orders:
            gaps = (orders[row] - shares * scale * last / value)[is_listed].abs()
            if gaps.max() > band or not shares[is_listed].any():
                waiting = orders[row].to_dict()
        for ticker in prices.columns[is_priced]:
            wanted = shares[ticker] * scale[ticker] * last[ticker]
            if ticker in waiting:
                wanted = waiting.pop(ticker) * value
            trade = wanted - shares[ticker] * last[ticker]
            cash -= trade + abs(trade) * own["cost_bps"][ticker]
            if impact and trade:
                cash -= impact * abs(trade) ** 1.5 * impact_rate(prices, ticker, day)
            shares[ticker], scale[ticker] = wanted / last[ticker], 1.0
        years = (days[min(row + 1, len(days) - 1)] - day).days / 360
        held, interest = (shares * last)[is_listed], rates.asof(day) * years
        cash += (value - held.sum()) * interest + years * (
            held.clip(upper=0) * own["borrow_bps"]
        ).sum()
    return pd.DataFrame(rows, days[first:], ["value", "flow", "pnl"])


def book(prices, weights, **terms):
    volumes = VOLUMES if terms.get("impact") else None
    options = {"strategies": "as-given", "capital": CAPITAL, "volumes": volumes}
    return uabt.book(prices, weights=weights, **options | terms)


EVERYTHING = {"cost_bps": 7, "borrow_bps": 120, "cash_rate": RATES, "flows": FLOWS, "deposit": 3000}


@pytest.mark.parametrize(
    "terms",
    [
        {"cost_bps": 0},
        EVERYTHING | {"lag": 2, "costs": COSTS},
        EVERYTHING | {"impact": 1.5, "deposit": -2000},
        EVERYTHING | {"band": 0.7, "lag": 1},
    ],
    ids=["plain", "late", "impact", "band"],
)
def test_the_value_and_every_figure_match(terms):
    weights = random_weights(RAGGED, 0)
    result, expected = book(RAGGED, weights, **terms), statement(RAGGED, weights, **terms)
    value, pnl, row = expected["value"], expected["pnl"][1:], result.summary.loc["as-given"]
    np.testing.assert_allclose(result.tables["account"]["as-given"], value, rtol=1e-11)
    np.testing.assert_allclose(result.pnl["as-given"], pnl, atol=1e-12)

    returns = ((value - expected["flow"]) / value.shift() - 1)[1:]
    years_left = (value.index[-1] - value.index).days.to_numpy() / 365.25
    curve, cagr = (1 + pnl).cumprod(), (1 + returns).prod() ** (1 / years_left[0]) - 1
    fall = (curve / curve.cummax().clip(lower=1) - 1).min()
    figures = {"final_value": value.iloc[-1], "total_pnl": curve.iloc[-1] - 1, "cagr": cagr}
    figures |= {"max_drawdown": fall, "calmar": -cagr / fall}
    figures["total_pnl_dollars"] = (value.shift() * pnl).sum()
    if "flows" in terms:
        paid = np.append(CAPITAL, expected["flow"][1:])
        figures["net_flows"] = expected["flow"].sum()
        figures["money_weighted_return"] = optimize.brentq(
            lambda rate: paid @ (1 + rate) ** years_left - value.iloc[-1], -0.9, 9
        )
    assert row[list(figures)].to_dict() == pytest.approx(figures)
    assert result.tables["assets"]["pnl"].sum() == pytest.approx(row["total_pnl"])
    years = result.tables["years"]
    for name, daily in (("pnl", pnl), ("total_return", returns)):
        np.testing.assert_allclose(years[name], (1 + daily).groupby(daily.index.year).prod() - 1)
    if "band" in terms:
        assert 5 < len(result.weights["as-given"]) < 35


@pytest.mark.parametrize("terms", [{"band": 0.7}, {"max_leverage": 1.2, "max_weight": 0.5}])
def test_the_weights_of_a_result_give_its_account(terms):
    result = book(PRICES, random_weights(PRICES, 0), cost_bps=7, **terms)
    expected = statement(PRICES, result.weights["as-given"], cost_bps=7)["value"]
    np.testing.assert_allclose(result.tables["account"]["as-given"], expected, rtol=1e-11)
    if "max_leverage" in terms:
        traded = result.tables["leverage"]["as-given"].shift(-1)[
            result.weights["as-given"].index[1:-1]
        ]
        assert traded.max() == pytest.approx(1.2)


@pytest.mark.parametrize("rebalance", ["monthly", "quarterly"])
def test_a_mix_returns_to_its_weights_at_each_periods_first_close(rebalance):
    mix, terms = {"T0": 0.3, "T3": 0.5}, {"cost_bps": 20, "deposit": 10_000}
    firsts = PRICES.index[~PRICES.index.to_period(rebalance[0].upper()).duplicated()]
    weights = pd.DataFrame(mix, firsts).reindex(columns=PRICES.columns)
    expected = statement(PRICES, weights, **terms)["value"]
    options = terms | {"capital": CAPITAL, "rebalance": rebalance}
    result = uabt.book(PRICES, mix=mix, benchmark="t0=30%,T3=0.5", **options)
    assert list(result.summary.index) == ["flat", "as-given", "T0=0.3,T3=0.5"]
    for label in result.summary.index[1:]:
        np.testing.assert_allclose(result.tables["account"][label], expected, rtol=1e-11)


def test_a_bet_keeps_its_shares_while_another_trades():
    held = pd.DataFrame({"T0": 0.6}, PRICES.index[:1])
    busy = random_weights(PRICES, 1, rows=90).assign(T0=np.nan).dropna(how="all")
    terms = {"cost_bps": 9, "cash_rate": RATES}
    prices = PRICES * np.exp(np.outer(range(len(PRICES)), [4e-3, 0, 0, 0, 0]))
    result = book(prices, {"held": held, "busy": busy}, **terms)
    value, bets = result.tables["account"]["as-given"], result.tables["bets"]
    shares = (result.weights["as-given"]["T0"] * value / prices["T0"]).dropna()
    # Each bet's costs are foreseen on constant capital.
    np.testing.assert_allclose(shares, 0.6 * CAPITAL / prices["T0"].iloc[0], rtol=1e-3)
    assert bets["pnl"].sum() == pytest.approx(result.summary["total_pnl"]["as-given"])
    in_assets = result.tables["assets"].set_index("ticker")["pnl"]["T0"]
    assert bets["pnl"]["held"] == pytest.approx(in_assets, rel=1e-3)


def test_each_row_of_the_capacity_is_the_run_at_that_capital():
    prices = PRICES * np.exp(np.outer(range(len(PRICES)), [2e-3] * 5))
    weights = random_weights(prices, 2).abs() / 2
    result = book(prices, weights, impact=1)
    capacity, half = result.tables["capacity"].set_index("capital"), result.manifest["capacity"]
    assert capacity["sharpe"][:1e9].is_monotonic_decreasing
    for capital in (CAPITAL, 1e7):
        row = book(prices, weights, impact=1, capital=capital).summary.loc["as-given"]
        for name in ("sharpe", "annual_utility"):
            assert capacity[name][capital] == pytest.approx(row[name])
    free, halved = book(prices, weights), book(prices, weights, impact=1, capital=half["as-given"])
    assert halved.summary["utility"].item() == pytest.approx(
        free.summary["utility"].item() / 2, 3e-3
    )
