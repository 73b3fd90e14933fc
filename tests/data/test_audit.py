import numpy as np
import pandas as pd
import pytest

import uabt
from uabt.data.audit import audit
from uabt.data.frame import market_of


def found(prices, *dates):
    return audit(market_of(prices, None), *dates, joined=True)


def scaled(prices, rows, factor):
    prices.iloc[rows, 0] *= factor
    return prices


def test_sound_prices_get_no_note(prices):
    assert found(prices) == []


@pytest.mark.parametrize(
    ("damage", "finding"),
    [
        (lambda p: p.drop(p.index[100:110]), "1 gap in the dates (2001-05-18 to 2001-06-04)"),
        (lambda p: scaled(p, [100], np.nan), "AAA: no price on 1 day (2001-05-21)"),
        (lambda p: scaled(p, [100], 0), "AAA: a zero or negative price on 1 day (2001-05-21)"),
        (lambda p: scaled(p, slice(100, None), 0.5), "split or a unit change on 1 day (2001-05-21"),
        (
            lambda p: scaled(p, [100], 10),
            "AAA: a spike that reverses like a bad tick on 1 day (2001-05-21",
        ),
        (lambda p: scaled(p, slice(100, 106), np.nan).ffill(), "6 days, 2001-05-21 to 2001-05-28"),
        (
            lambda p: pd.concat([p, p[100:101]]),
            "duplicate rows with equal prices on 1 day (2001-05-21)",
        ),
    ],
)
def test_each_fault_is_named_with_its_date_and_only_where_the_run_looks(prices, damage, finding):
    damaged = damage(prices.copy())
    assert all(finding in note for note in found(damaged))
    assert found(damaged)
    assert found(damaged, prices.index[120]) == found(damaged, None, prices.index[90]) == []


def test_two_prices_are_enough_to_see_a_unit_change(findings):
    assert "unit change" in findings("Date,Close\n2024-03-13,609.6\n2024-03-14,5.854\n")[0]


def test_a_phantom_dividend_is_flagged_but_a_split_or_a_real_payout_is_not(findings, prices):
    def notes(close, adjusted):
        return findings(pd.DataFrame({"Close": close, "Adj Close": adjusted}).to_csv())

    smooth, before = prices["BBB"], prices.index < "2001-06-01"
    assert notes(smooth * np.where(before, 2, 1), smooth) == []
    assert notes(smooth * np.where(before, 1.14, 1), smooth) == []
    (note,) = notes(smooth, smooth / np.where(before, 1.14, 1))
    assert "implausible dividend" in note
    assert "2001-06-01: +14%" in note


def test_legs_in_different_currencies_are_flagged(findings):
    assert "A in EUR, B in $" in findings("Date;A;B\n2024-03-13;5 €;$6\n", "A", "B")[0]
    assert findings("Date;A;B\n2024-03-13;5 USD;$6\n", "A", "B") == []


def test_days_lost_in_the_join_are_listed(findings):
    rows = "2024-03-12,A,1\n2024-03-13,A,1\n2024-03-14,A,1\n2024-03-12,B,1\n2024-03-14,B,1\n"
    (note,) = findings(f"date,ticker,close\n{rows}", "A", "B")
    assert note == "The join loses 1 day (2024-03-13) of A that B lacks."


def test_a_blank_is_one_move_with_no_trade_inside(prices):
    prices.iloc[-3:] = [[100, 50], [np.nan, np.nan], [110, 50]]
    result = uabt.backtest(prices, strategies="plug-in")
    assert result.forecasts["spread"].iloc[-1] == pytest.approx(0.1)
    assert prices.index[-2] not in result.positions.index
    assert any("no price on 1 day (2001-12-27)" in warning for warning in result.warnings)


def test_a_run_stops_where_one_leg_ends_and_says_so(prices):
    prices.iloc[200:, 1] = np.nan
    result = uabt.backtest(prices, strategies="flat")
    assert result.pnl.index[-1] == prices.index[199]
    assert result.warnings == [
        "The run stops on 2001-10-05, not 2001-12-28: the prices of BBB end early."
    ]


def test_weekly_prices_get_a_note_and_52_periods(prices):
    prices.index = pd.date_range("2001-01-05", periods=len(prices), freq="W-FRI")
    result = uabt.backtest(prices, strategies="plug-in")
    assert "weekly" in result.warnings[0]
    assert result.summary.loc["plug-in", "annual_pnl"] == pytest.approx(
        52 * result.pnl.mean().item()
    )
