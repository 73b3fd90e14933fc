import numpy as np
import pandas as pd
import pytest

import uabt
from uabt.data.panel import Panel
from uabt.ledger.costs import costs_of
from uabt.ledger.ledger import Ledger, Terms, delayed
from uabt.ledger.targets import Targets
from uabt.sizing.limits import limits_of


def book(first, second, positions, start="2024-03-11", **terms):
    """The account of so many dollars long the first leg and short the second."""
    dates = pd.bdate_range(start, periods=len(first))
    panel = Panel.of(pd.DataFrame({"A": first, "B": second}, dates))
    ledger = Ledger(panel, Terms(costs_of(terms), limits_of(terms), terms.get("lag", 0)))
    return ledger.run(Targets(np.arange(len(positions)), np.outer(positions, [1.0, -1.0])))


@pytest.mark.parametrize(("lag", "total"), [(0, -0.05), (1, 0.03), (9, 0)])
def test_following_the_last_known_change_never_earns_its_size(lag, total):
    changes = np.array([0.01, -0.02, 0.03])
    account = book(np.cumprod([1, *(1 + changes)]), [1] * 4, np.sign(delayed(changes, 1)), lag=lag)
    assert account.pnl.sum() == pytest.approx(total)


@pytest.mark.parametrize("side", [1, -1])
def test_each_leg_pays_for_each_dollar_traded(side):
    account = book([7] * 5, [9] * 5, side * np.array([0.0, 1, -1, 0]), cost_bps=10)
    np.testing.assert_allclose(10_000 * account.pnl, [0, -20, -40, -20])


def test_borrow_runs_by_calendar_day_on_the_short_leg_alone():
    account = book([7, 7], [9, 9], [1.0], start="2024-03-08", borrow_bps=360)
    assert 1e6 * account.pnl[0] == pytest.approx(-300)


def test_the_cap_is_on_both_legs_together_and_its_days_are_counted():
    account = book([7] * 4, [9] * 4, [1.0, -4, 2], max_leverage=3)
    assert (account.kept * [1, -4, 2]).tolist() == [1, -1.5, 1.5]
    assert account.capped.sum() == 2


@pytest.mark.parametrize("spread", ["returns", "log", "price"])
@pytest.mark.parametrize(("hedge", "lag"), [(0.8, 0), (-0.5, 1), ("rolling", 0), ("rolling", 2)])
def test_it_matches_a_brokers_statement_kept_in_shares_and_cash(prices, spread, hedge, lag):
    capital, terms = 250_000, {"cost_bps": 3, "borrow_bps": 80, "max_leverage": 30, "lag": lag}
    options = {"spread": spread, "hedge_ratio": hedge, "strategies": "plug-in", "capital": capital}
    result = uabt.backtest(prices, **options, **terms)
    betas = result.forecasts["hedge_ratio"].shift(lag).fillna(0)
    cash, shares, worth, peak_leverage = 0.0, [0.0, 0.0], [0.0], 0.0
    for day, position in result.positions["plug-in"].items():
        before = prices.index[prices.index.get_loc(day) - 1]
        gross = 0.0
        for leg, units in enumerate([position * capital, -betas[day] * position * capital]):
            price = prices.loc[before].iloc[leg]
            target = units if spread == "price" else units / price
            cash -= (target - shares[leg]) * price + abs(target - shares[leg]) * price * 0.0003
            cash -= max(-target, 0) * price * 0.008 * (day - before).days / 360
            shares[leg], gross = target, gross + abs(target) * price
        worth.append(cash + shares @ prices.loc[day])
        peak_leverage = max(peak_leverage, gross / capital)
    np.testing.assert_allclose(result.pnl["plug-in"], np.diff(worth) / capital, atol=1e-9, rtol=0)
    row = result.summary.loc["plug-in"]
    assert row["total_pnl_dollars"] == pytest.approx(worth[-1])
    assert row["max_leverage"] == pytest.approx(peak_leverage) == pytest.approx(30, rel=1e-14)
    assert row["days_capped"] > 0


def test_a_lag_delays_the_positions_and_equals_the_result_one_day_later(prices):
    now, late = (uabt.backtest(prices, lag=lag, cost_bps=1, strategies="plug-in") for lag in (0, 1))
    pd.testing.assert_frame_equal(late.positions, now.positions.shift(1).fillna(0))
    assert now.summary["utility_day_later"].item() == late.summary["utility"].item()


def test_a_rolling_hedge_is_the_slope_over_the_days_own_window(prices):
    forecasts = uabt.backtest(prices, hedge_ratio="rolling", strategies="flat").forecasts
    returns = prices.pct_change()
    slopes = (
        returns["AAA"].rolling(150).cov(returns["BBB"]) / returns["BBB"].rolling(150).var()
    ).shift()
    np.testing.assert_allclose(forecasts["hedge_ratio"], slopes.dropna())
    last = uabt.backtest(prices, hedge_ratio=slopes.iloc[-1], strategies="flat").forecasts.iloc[-1]
    columns = ["spread", "mean", "variance"]
    assert forecasts.iloc[-1][columns].tolist() == pytest.approx(last[columns].tolist())
