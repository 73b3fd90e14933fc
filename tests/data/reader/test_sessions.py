"""Bars are made from known trading dates, stamped as a vendor would, and must read back."""

import pandas as pd
import pytest

from uabt.data.frame import market_of

WEEKDAYS = pd.bdate_range("2023-01-02", "2023-12-29")
SUNDAY_TO_THURSDAY = WEEKDAYS - pd.Timedelta(days=1)
EVERY_DAY = pd.date_range("2023-01-02", "2023-12-29")
NEW_YORK = "America/New_York"


def stamps(days, hours, zone, shown):
    """``hours`` from each day's midnight in ``zone``, as a clock in the zone ``shown`` has it."""
    moments = (days + pd.Timedelta(hours=hours)).tz_localize(zone)
    return moments.tz_localize(None) if shown is None else moments.tz_convert(shown)


@pytest.fixture(params=["file", "frame"])
def dated(request, read):
    """The dates and the notes that stamps give. A file has Unix times for UTC."""

    def run(moments):
        if request.param == "frame":
            market = market_of(pd.DataFrame({"KO": 1.5}, moments), None)
        else:
            cells = (int(m.timestamp()) if str(m.tz) == "UTC" else m.isoformat() for m in moments)
            market = read("time,close\n" + "".join(f"{cell},1.5\n" for cell in cells))
        return list(market.histories[0].prices.index), " ".join(market.histories[0].notes)

    return run


@pytest.mark.parametrize(
    ("days", "hours", "zone", "shown"),
    [
        (WEEKDAYS, -7, NEW_YORK, "UTC"),
        (WEEKDAYS, -7, NEW_YORK, NEW_YORK),
        (WEEKDAYS, -7, NEW_YORK, "America/Los_Angeles"),
        (WEEKDAYS, -7, NEW_YORK, "Europe/Berlin"),
        (WEEKDAYS, -6, NEW_YORK, "Europe/Berlin"),
        (WEEKDAYS, -6, NEW_YORK, None),
        (WEEKDAYS, 10, "Australia/Sydney", "UTC"),
        (WEEKDAYS, 10, "Australia/Sydney", "Europe/London"),
        (WEEKDAYS, 10, "Pacific/Auckland", "UTC"),
        (WEEKDAYS, 9.25, "Asia/Kolkata", NEW_YORK),
        (WEEKDAYS, 0, "Europe/London", "UTC"),
        (WEEKDAYS, 0, "Europe/Berlin", "UTC"),
        (WEEKDAYS, 0, "Asia/Kolkata", "UTC"),
        (WEEKDAYS, 0, "Asia/Shanghai", "UTC"),
        (WEEKDAYS, 0, "Asia/Tokyo", "UTC"),
        (WEEKDAYS, 0, "Australia/Sydney", "UTC"),
        (WEEKDAYS, 0, "Pacific/Auckland", "UTC"),
        (SUNDAY_TO_THURSDAY, 0, "Asia/Riyadh", "UTC"),
        (EVERY_DAY, 0, "UTC", NEW_YORK),
        (EVERY_DAY, 0, "Europe/London", "UTC"),
    ],
)
def test_a_bar_stamped_on_the_day_before_gets_its_trading_date(dated, days, hours, zone, shown):
    read, note = dated(stamps(days, hours, zone, shown))
    assert read == list(days)
    assert "open the next day's session" in note


@pytest.mark.parametrize(
    ("days", "hours", "zone", "shown"),
    [
        (WEEKDAYS, 16, NEW_YORK, "UTC"),
        (WEEKDAYS, 17, NEW_YORK, NEW_YORK),
        (WEEKDAYS, 9.5, NEW_YORK, "UTC"),
        (WEEKDAYS, 0, "Asia/Tokyo", "Asia/Tokyo"),
        (SUNDAY_TO_THURSDAY, 0, "Asia/Riyadh", "Asia/Riyadh"),
        (SUNDAY_TO_THURSDAY, 10, "Asia/Riyadh", "UTC"),
        (SUNDAY_TO_THURSDAY, 15, "Asia/Riyadh", "Asia/Riyadh"),
        (SUNDAY_TO_THURSDAY, 17.5, "Asia/Jerusalem", "UTC"),
        (SUNDAY_TO_THURSDAY, 17.5, "Asia/Jerusalem", "Asia/Jerusalem"),
        (SUNDAY_TO_THURSDAY, 17.5, "Asia/Jerusalem", None),
        (SUNDAY_TO_THURSDAY, 23.9999, "UTC", "UTC"),
        (EVERY_DAY, 0, "UTC", "UTC"),
        (EVERY_DAY, 23.9999, "UTC", "UTC"),
        (EVERY_DAY, 16, NEW_YORK, NEW_YORK),
    ],
)
def test_sound_dates_stay_and_get_no_note(dated, days, hours, zone, shown):
    assert dated(stamps(days, hours, zone, shown)) == (list(days), "")


@pytest.mark.parametrize(
    "moments",
    [
        stamps(WEEKDAYS, -7, NEW_YORK, None),
        stamps(WEEKDAYS[:3], -7, NEW_YORK, "UTC"),
        stamps(WEEKDAYS[100:150], 0, "Pacific/Auckland", "UTC"),
        stamps(SUNDAY_TO_THURSDAY, 15, "Asia/Riyadh", "UTC"),
        stamps(EVERY_DAY, 0, "Asia/Shanghai", "UTC"),
    ],
)
def test_stamps_that_could_be_an_open_or_a_close_stay_with_a_doubt(dated, moments):
    read, note = dated(moments)
    assert read == list(moments.tz_localize(None).normalize())
    assert "may be a day early" in note


def test_a_live_last_bar_and_a_short_sunday_session_keep_their_dates(dated):
    opens = stamps(WEEKDAYS[:9], -7, NEW_YORK, "UTC")
    live = pd.DatetimeIndex(["2023-01-13 14:31:07"], tz="UTC")
    assert dated(opens.append(live))[0] == list(WEEKDAYS[:10])
    six_days = opens[[0, 5]].append(WEEKDAYS[:10].tz_localize("UTC")).sort_values()
    assert dated(six_days) == (list(six_days.tz_localize(None).normalize()), "")


def test_each_ticker_of_a_long_table_has_its_own_sessions(read):
    rows = [
        f"{moment:%m/%d/%Y},{moment:%I:%M %p},{ticker},1.5\n"
        for ticker, hours in (("CL", -6), ("KO", 16))
        for moment in stamps(WEEKDAYS[:20], hours, NEW_YORK, None)
    ]
    market = read("Date,Time,Ticker,Close\n" + "".join(rows), "CL", "KO")
    assert list(market.frame().dropna().index) == list(WEEKDAYS[:20])
    assert [len(history.notes) for history in market.histories] == [1, 0]
