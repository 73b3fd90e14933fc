import zipfile

import numpy as np
import pandas as pd
import pytest

from uabt.data.frame import market_of
from uabt.data.sources import Request, load_market
from uabt.errors import UabtError, UsageError

FRENCH = """This file was made up for a test, using the 202312 database.
The top 30% are big, and the rest are small.
Missing data are indicated by -99.99 or -999.

  Average Value Weighted Returns -- Monthly
,Mkt-RF,SMALL LoBM,Lo 10,Other,RF
192611,    2.00,  -99.99,   -3.00,    -999,    0.22
192612,   -5.00,   10.00,    1.00,    -999,    0.25
192701,    1.00,  -10.00,    2.00,    4.00,    0.23

 Annual Factors: January-December
,Mkt-RF,SMALL LoBM,Lo 10,Other,RF
  1927,   29.00,   -2.00,   -3.00,    4.00,    3.12

Copyright 2024 Nobody, and Nobody Else
"""


@pytest.fixture
def load(tmp_path):
    def run(content, *tickers, **request):
        path = tmp_path / "fund.csv"
        path.write_text(content)
        return load_market(tickers, Request(returns=[str(path)], **request))

    return run


def daily(*values, heading="Return"):
    days = pd.bdate_range("2024-01-15", periods=len(values))
    return pd.Series(values, days, name=heading).to_csv()


@pytest.mark.parametrize(
    "content",
    [
        "date,A,B\n2024-01-15,0.01,\n2024-01-16,,0.02\n2024-01-17,-0.02,0.01\n",
        "date;A;B\n15.01.2024;1%;\n16.01.2024;;2,0%\n17.01.2024;-2%;1%\n",
        "Returns in percent\ndate,A,B\n2024-01-15,1,\n2024-01-16,,2\n2024-01-17,-2,1\n",
        "date,ticker,ret\n2024-01-15,A,.01\n2024-01-17,A,-.02\n2024-01-16,B,.02\n2024-01-17,B,.01\n",
        "date,TICKER,PRC,RET\n20240115,A,5,.01\n20240116,A,5,-99\n20240117,A,5,-.02\n"
        "20240115,B,5,C\n20240116,B,5,.02\n20240117,B,5,.01\n",
    ],
)
def test_an_index_starts_at_100_on_the_row_before_its_first_return(load, content):
    market = load(content)
    frame = market.frame()
    assert (market.source, list(frame.index.day)) == ("returns", [12, 15, 16, 17])
    np.testing.assert_allclose(frame["A"], [100, 101, np.nan, 98.98])
    np.testing.assert_allclose(frame["B"], [np.nan, 100, 102, 103.02])


@pytest.mark.parametrize("step", ["B", "D", "W-FRI", "2W-FRI", "ME", "QE", "YE"])
def test_the_first_return_is_earned_over_one_usual_step(step):
    days = pd.date_range("2000-12-29", periods=30, freq=step)
    frame = market_of(pd.Series(0.01, days[1:]), None, returns=True).frame()
    assert list(frame.index) == list(days)
    np.testing.assert_allclose(frame["asset"], 100 * 1.01 ** np.arange(30))


def test_frenchs_zip_reads_as_it_comes(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "Factors_CSV.zip", "w") as archive:
        archive.writestr("Factors.CSV", FRENCH.replace("\n", "\r\n"))
    market = load_market([], Request(returns=[str(path)]))
    frame, rf = market.frame(), market.histories[-1]
    assert list(frame) == ["Mkt-RF", "SMALL LoBM", "Lo 10", "Other", "RF"]
    assert list(frame.index.astype(str)) == ["1926-10-31", "1926-11-30", "1926-12-31", "1927-01-31"]
    np.testing.assert_allclose(frame["SMALL LoBM"], [np.nan, 100, 110, 99])
    np.testing.assert_allclose(frame["Other"], [np.nan, np.nan, 100, 104])
    assert rf.prices.iloc[1] == pytest.approx(100.22)
    assert rf.origin == "Factors_CSV.zip, column RF, returns in percent"
    assert "only the first was read" in rf.notes[0]


def test_an_open_unit_needs_the_flag(load):
    content = daily(0.5, -0.3, 0.2)
    with pytest.raises(UabtError, match="--returns-unit"):
        load(content)
    assert load(content, returns_unit="percent").frame()["fund"].iloc[1] == pytest.approx(100.5)
    assert load(content, returns_unit="decimal").frame()["fund"].iloc[1] == 150


def test_one_series_may_stand_beside_its_prices(load):
    content = "Date,Close,Return\n2024-01-15,50,\n2024-01-16,51,0.02\n"
    assert list(load(content).frame()["fund"]) == [100, 102]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ((0.01, -1, 0.01, 0.02), "fund returns -100.00% on 2024-01-16"),
        ((0.01, -1.5, 0.01, -1.5, 0.02), "fund returns -150.00% on 2024-01-16"),
        ((50.1, 50.7, 49.9), "look like prices"),
        ((1.01, 0.99, 1.0), "look like gross returns"),
        (("1%", 0.02, "2%"), "line 3: '0.02' .* has no percent sign"),
        ((0.01, "0.0x2"), "line 3: '0.0x2' .* is not a number"),
    ],
)
def test_what_cannot_be_a_return_is_refused(load, values, message):
    with pytest.raises(UabtError, match=message):
        load(daily(*values))


def test_a_file_of_bars_is_named_as_prices(load):
    with pytest.raises(UabtError, match="look like prices"):
        load("Date,Open,Close\n2024-01-15,50,51\n2024-01-16,51,52\n", "fund")


def test_a_total_loss_on_the_last_row_ends_the_index_above_zero(load):
    (history,) = load(daily(0.01, 0.02, -1, None)).histories
    assert 0 < history.prices["2024-01-17"] < 1e-5
    assert "loses everything on 2024-01-17" in history.notes[0]


def test_a_fault_stops_only_the_runs_that_need_its_column(load):
    content = "date,A,B\n2024-01-15,0.01,1x\n2024-01-16,0.01,0.01\n"
    assert load(content, "A").frame()["A"].iloc[1] == 101
    with pytest.raises(UabtError, match="line 2: '1x'"):
        load(content, "B")


def test_prices_and_returns_are_two_sources(load):
    with pytest.raises(UsageError, match="--prices and --returns"):
        load(daily(0.01), prices=["KO.csv"])


def test_real_panels_read_as_decimals(real_data):
    for name in ("anomalies_50.csv.gz", "demiguel_factors.csv", "sector_etfs.csv.gz"):
        path = real_data / "data/panels" / name
        growth = (1 + pd.read_csv(path, index_col=0)).prod()
        frame = load_market([], Request(returns=[str(path)])).frame()
        np.testing.assert_allclose(frame.ffill().iloc[-1], 100 * growth)
