import math

import numpy as np
import pandas as pd
import pytest

from uabt import Entropic
from uabt.analysis import curves, metrics
from uabt.ledger.account import Account


def account(percent, traded=1.0):
    pnl = np.array(percent) / 100
    held = (pnl != 0).astype(float)
    by_day = pnl, traded * held, 0 * pnl, 0 * pnl, 2 * held, 0 * held, held > 0, held < 0
    base = np.ones(len(pnl) + 1)
    return Account(base, pnl, *by_day, *np.ones((4, 1)), None, cost_bps=0.0, compounds=False)


def measured(percent):
    run, days = account(percent), pd.bdate_range("2024-03-11", periods=len(percent)).to_numpy()
    terms = {"aversion": 0.87, "periods": 252}
    return (
        metrics.headline(run, **terms) | metrics.risk(run, days, 252) | metrics.costs(run, **terms)
    )


@pytest.mark.parametrize(
    ("percent", "sharpe"),
    [([1, -1, 2, 0], 6.148), ([2, 0, 0, -1, 0, 0], 2.691), ([0, 0, 150, 0, 40], 9.286)],
)
def test_sharpe_counts_flat_days_and_uses_the_sample_deviation(percent, sharpe):
    assert measured(percent)["sharpe"] == pytest.approx(sharpe, abs=5e-4)


def test_the_drawdown_starts_from_zero():
    assert measured([-10, -15])["max_drawdown"] == pytest.approx(-0.25)


def test_a_loss_beyond_capital_names_its_day_and_leaves_no_nan():
    row = measured([-150, 10])
    assert row["ruin_date"] == "2024-03-11"
    assert np.isfinite([row[k] for k in ("utility", "sharpe", "max_drawdown", "annual_pnl")]).all()


def test_never_trading_has_utility_zero_and_no_ratios():
    row = measured([0, 0, 0])
    assert (row["utility"], row["days_held"], row["ruin_date"]) == (0, 0, "")
    assert all(math.isnan(row[k]) for k in ("sharpe", "sortino", "hit_rate", "break_even_bps"))


def test_a_small_history_worked_by_hand():
    row = measured([4, -3, -1, 0, 5, -2, 3, 1, 1, 2] * 4)
    assert row["sortino"] == pytest.approx(1 / math.sqrt(1.4) * math.sqrt(252))
    assert row["hit_rate"] == pytest.approx(6 / 9)
    assert row["best_five_share"] == pytest.approx(24 / 40)
    assert row["drawdown_days"] == 3
    assert (row["value_at_risk"], row["cvar"]) == pytest.approx((-0.03, -0.03))


def test_at_each_break_even_its_measure_is_zero():
    run = account(np.random.default_rng(0).normal(3, 12, 500), traded=20.0)
    row = metrics.costs(run, aversion=0.87, periods=252)
    assert 0 < row["utility_break_even_bps"] < row["break_even_bps"]
    assert run.pnl_at(row["break_even_bps"]).sum() == pytest.approx(0, abs=1e-12)
    assert Entropic(0.87)(run.pnl_at(row["utility_break_even_bps"])) == pytest.approx(0, abs=1e-12)


def test_drawdowns_and_months_are_dated():
    pnl = pd.Series([1.0, -2, 1, 1, -3], pd.bdate_range("2024-01-29", periods=5))
    assert curves.worst_drawdowns(pnl, 5, compound=False).to_numpy().tolist() == [
        ["2024-02-02", "2024-02-02", "", -3, 1],
        ["2024-01-30", "2024-01-30", "2024-02-01", -2, 2],
    ]
    assert curves.monthly_pnl(pnl, compound=False).loc[2024].dropna().tolist() == [0, -2]
