"""A caller's DataFrame is held to the same rules as a file."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

from uabt import UabtError
from uabt.data.frame import market_of

DAYS = pd.bdate_range("2023-03-06", periods=10)


@pytest.mark.parametrize(
    ("column", "held"),
    [
        (DAYS, "dates"),
        (DAYS.tz_localize("UTC"), "dates"),
        (DAYS.date, "dates"),
        (DAYS.to_period("D"), "dates"),
        (pd.Categorical(DAYS), "dates"),
        (DAYS - DAYS[0], "durations"),
        (DAYS.day > 9, "true and false"),
        (pd.array([True, None] * 5, dtype="boolean"), "true and false"),
        (np.array([True, np.nan] * 5, dtype=object), "true and false"),
    ],
)
def test_a_column_that_cannot_be_prices_is_named_unless_it_is_not_asked_for(column, held):
    prices = pd.DataFrame({"KO": 1.5, "when": column}, DAYS)
    with pytest.raises(UabtError, match=f"column when holds {held}"):
        market_of(prices, None)
    assert list(market_of(prices, ["KO"]).frame()["KO"]) == [1.5] * 10


@pytest.mark.parametrize("hours", [0, 16, 23, -7])
@pytest.mark.parametrize(
    "label", [str, pd.Timestamp.isoformat, lambda moment: dt.datetime.fromisoformat(str(moment))]
)
def test_offsets_that_change_with_summer_time_read_as_in_a_file(read, hours, label):
    moments = (DAYS + pd.Timedelta(hours=hours)).tz_localize("America/New_York")
    prices = pd.DataFrame({"KO": np.arange(1.0, 11)}, pd.Index(map(label, moments), dtype=object))
    frame = market_of(prices, None).frame()
    assert list(frame.index) == list(DAYS)
    pd.testing.assert_frame_equal(frame, read(prices.to_csv(index_label="Date")).frame())


@pytest.mark.parametrize("year", [1500, 1599, 2401, 9000])
@pytest.mark.parametrize(
    "index",
    [
        lambda day: pd.Index([day]),
        lambda day: pd.Index([dt.date.fromisoformat(day)]),
        lambda day: pd.DatetimeIndex(np.array([day], dtype="datetime64[s]")),
        lambda day: pd.PeriodIndex([day], freq="D"),
    ],
)
def test_a_year_beyond_the_limits_is_refused(year, index):
    with pytest.raises(UabtError, match=f"year {year}, and the limits are 1600 and 2400"):
        market_of(pd.DataFrame({"KO": 1.5}, index(f"{year}-06-01")), None)


def test_the_limits_themselves_are_allowed():
    days = np.array(["1600-01-01", "2400-12-31"], dtype="datetime64[s]")
    assert list(market_of(pd.DataFrame({"KO": 1.5}, days), None).frame().index.year) == [1600, 2400]
