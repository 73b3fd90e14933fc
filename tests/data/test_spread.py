import datetime as dt

import numpy as np
import pandas as pd
import pytest

from uabt import UabtError
from uabt.data.calendar import periods_per_year
from uabt.data.spread import build_spread


def spread_of(prices, **changes):
    settings = {"kind": "returns", "hedge_ratio": 1.0, "window": 150, "start": None, "end": None}
    return build_spread(prices, **settings | changes)


def test_200_prices_give_49_days(prices):
    assert spread_of(prices[:200])[0].dates.equals(prices.index[151:200])


@pytest.mark.parametrize(
    ("kind", "change"),
    [
        ("returns", pd.DataFrame.pct_change),
        ("log", lambda prices: np.log(prices).diff()),
        ("price", pd.DataFrame.diff),
    ],
)
def test_a_window_ends_on_the_previous_row(prices, kind, change):
    spread, _ = spread_of(prices, kind=kind, hedge_ratio=0.7)
    changes = (change(prices) @ [1, -0.7]).to_numpy()
    np.testing.assert_allclose(spread.realised, changes[151:])
    np.testing.assert_allclose(spread.windows.take(slice(10, 11))[0], changes[11:161])
    assert len(spread.windows) == len(spread.dates)


def test_prices_are_joined_before_they_are_differenced(prices):
    prices.iloc[-3:] = [[100, 50], [110, np.nan], [121, 55]]
    spread, _ = spread_of(prices)
    assert spread.realised[-1] == pytest.approx(0.11)
    assert prices.index[-2] not in spread.dates


def test_start_and_end_are_pnl_dates_and_warm_up_comes_before(prices):
    start, end = prices.index[[200, 220]]
    spread, notes = spread_of(prices, window=60, start=start.date(), end=end.date())
    assert (spread.dates[0], spread.dates[-1], spread.burn_in, notes) == (start, end, 60, [])


def test_a_start_without_warm_up_moves_later_with_a_note(prices):
    spread, (note,) = spread_of(prices, start=dt.date(2001, 2, 1))
    assert spread.dates[0] == prices.index[151]
    assert "starts on 2001-07-31" in note


@pytest.mark.parametrize("price", [0.0, -3.0])
def test_a_non_positive_close_matters_only_if_the_run_needs_it(prices, price):
    prices.iloc[100, 1] = price
    with pytest.raises(UabtError, match=r"BBB closes at .* on 2001-05-21"):
        spread_of(prices)
    spread, _ = spread_of(prices, window=60, start=prices.index[180].date())
    assert spread.prices.index[0] == prices.index[101]


@pytest.mark.parametrize("decimals", [6, 16])
def test_a_stock_against_three_times_itself_has_no_spread(prices, decimals):
    with pytest.raises(UabtError, match="no variance"):
        spread_of(prices.assign(BBB=3 * prices["AAA"]).round(decimals))


@pytest.mark.parametrize(
    ("frequency", "periods"), [("B", 252), ("D", 365), ("W-FRI", 52), ("ME", 12)]
)
def test_the_year_has_as_many_periods_as_the_dates_show(frequency, periods):
    assert periods_per_year(pd.date_range("2020-01-01", periods=60, freq=frequency)) == periods
