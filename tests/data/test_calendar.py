import numpy as np
import pandas as pd
import pytest

from uabt.data.calendar import (
    known_own_periods,
    known_periods,
    own_periods_per_year,
    periods_per_year,
)

DAYS = pd.date_range("2010-01-04", periods=2000)
WEEKDAYS = pd.bdate_range("2010-01-04", periods=1500)


def mixed():
    """Every day, weekdays, Fridays, month ends, and every day from a late start."""
    weekday, late = DAYS.day_of_week, np.arange(len(DAYS)) >= 900
    return np.column_stack([weekday < 7, weekday < 5, weekday == 4, DAYS.is_month_end, late])


def test_each_series_has_its_own_year():
    assert known_own_periods(DAYS, mixed())[-1].tolist() == [365, 252, 52, 12, 365]
    assert own_periods_per_year(DAYS, mixed(), 1500).tolist() == [365, 252, 52, 12, 365]


def test_a_stock_keeps_its_year_while_a_seven_day_asset_joins_the_panel():
    priced = mixed()[:, [1, 4]]
    rows = priced.any(axis=1)
    periods = known_own_periods(DAYS[rows], priced[rows])
    assert set(periods[252:, 0]) == {252}
    assert set(periods[DAYS[rows] > DAYS[900 + 366], 1]) == {365}


@pytest.mark.parametrize("cut", [1, 2, 6, 30, 400, 902, 1300])
def test_later_dates_change_no_earlier_count(cut):
    priced = mixed() & (np.random.default_rng(0).random(mixed().shape) < 0.9)
    whole = known_own_periods(DAYS, priced)
    np.testing.assert_array_equal(known_own_periods(DAYS[:cut], priced[:cut]), whole[:cut])


@pytest.mark.parametrize("dates", [WEEKDAYS, WEEKDAYS[WEEKDAYS.day_of_week != 2], DAYS[::7]])
def test_a_listing_a_halt_and_a_delisting_are_no_other_calendar(dates):
    priced = np.ones((len(dates), 4), dtype=bool)
    priced[:100, 0] = priced[120:220, 1] = priced[200:, 2] = priced[150, 3] = False
    own, shared = known_own_periods(dates, priced), known_periods(dates)
    assert (own == shared[:, None])[priced].all()
    assert set(own_periods_per_year(dates, priced, 200)) == {periods_per_year(dates, 200)}


@pytest.mark.parametrize("rows", [21, 30, 50, 150])
@pytest.mark.parametrize("lost", [WEEKDAYS.day_of_week == 4, np.arange(1500) % 25 % 6 == 0])
def test_a_short_run_that_loses_a_weekday_in_every_week_counts_its_own_rows(rows, lost):
    dates = WEEKDAYS[~lost][: rows + 61]
    years = (dates[-1] - dates[-rows - 1]).days / 365.25
    assert periods_per_year(dates, rows) == pytest.approx(rows / years)
    assert 195 < rows / years < 220


def test_a_run_of_a_few_days_takes_the_habit_of_the_weeks_before():
    dates = WEEKDAYS[WEEKDAYS.day_of_week != 4][:100]
    assert periods_per_year(dates, 2) == pytest.approx(4 * 365.25 / 7)
