import gzip

import numpy as np
import pandas as pd
import pytest

from uabt.data.dated import read_rates, read_universe, read_weights
from uabt.data.history import as_index
from uabt.data.reader.read_options import ReadOptions
from uabt.errors import UabtError

PLAIN = ReadOptions()
DAYS = as_index(np.array(["2024-01-15", "2024-01-16", "2024-01-17"], dtype="datetime64[D]"))
WEIGHTS = pd.DataFrame({"LOW": [0.125, np.nan, -0.0007], "NA": [-1, np.nan, np.nan]}, DAYS)
LONG = WEIGHTS.melt(var_name="ticker", value_name="weight", ignore_index=False)


@pytest.fixture
def saved(tmp_path):
    def save(content, name="w.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.mark.parametrize(
    "content",
    [
        WEIGHTS.to_csv(),
        WEIGHTS.rename_axis(None).to_csv(),
        WEIGHTS.reset_index().to_csv(),
        WEIGHTS.iloc[::-1].to_csv(sep=";", decimal=",", date_format="%d.%m.%Y"),
        WEIGHTS.to_csv(sep="\t").encode("utf-16"),
        gzip.compress(WEIGHTS.to_csv().encode(), mtime=0),
        "Book\n\nDatum;LOW;NA\n15.01.2024;12,5 %;(100%)\n16.01.2024;;\n17.01.2024;-0,07%;\n",
        "date,LOW,NA,\n2024-01-15,.125,(1),\n2024-01-16\n2024-01-17,-7e-4,#N/A,\n",
        WEIGHTS.assign(Remarks="checked").to_csv(),
        LONG.to_csv(),
        LONG.to_csv().replace("17,LOW", "17,low"),
        LONG.to_csv(header=False),
        LONG.assign(price=10.5, sector="Retail").to_csv(),
        ",,0\n2024-01-15,LOW,0.125\n2024-01-15,NA,-1\n2024-01-16,,\n2024-01-17,LOW,-0.0007\n",
    ],
    ids=range(14),
)
def test_weights_read_alike_however_they_were_saved(saved, content):
    pd.testing.assert_frame_equal(read_weights(saved(content), PLAIN), WEIGHTS, check_exact=True)


def test_a_workbook_of_weights(tmp_path):
    WEIGHTS.to_excel(tmp_path / "w.xlsx")
    pd.testing.assert_frame_equal(read_weights(tmp_path / "w.xlsx", PLAIN), WEIGHTS)


@pytest.mark.parametrize(
    "source",
    [
        WEIGHTS.iloc[::-1],
        WEIGHTS.reset_index(),
        WEIGHTS.set_axis(DAYS.astype(str)),
        WEIGHTS.tz_localize("America/New_York"),
        WEIGHTS.to_period("D"),
        WEIGHTS.astype("Float64"),
        LONG,
        LONG.reset_index(),
        LONG.set_index("ticker", append=True)["weight"],
        WEIGHTS.unstack(),
    ],
)
def test_weights_in_memory_may_be_wide_or_long(source):
    pd.testing.assert_frame_equal(read_weights(source, PLAIN), WEIGHTS)


@pytest.mark.parametrize(
    "names",
    [
        "OPEN,HIGH,LOW,CLOSE",
        "O,H,L,C",
        "NAV,SYM,RET,WT",
        "0005,7203,10001,1",
        "SYM,WT",
        "stock,bond",
    ],
)
def test_tickers_that_are_named_like_headings_stay_tickers(saved, names):
    tickers = names.split(",")
    row = [0, 1, -1, 0][: len(tickers)]
    weights = read_weights(saved(f"date,{names}\n2024-01-15,{str(row)[1:-1]}\n"), PLAIN)
    assert weights.iloc[0].to_dict() == dict(zip(tickers, row, strict=True))


def test_a_currency_below_a_title_is_a_ticker(saved):
    assert list(read_weights(saved("Book,Macro\ndate,EUR\n2024-01-15,0.5\n"), PLAIN)) == ["EUR"]


def test_a_long_tables_codes_keep_their_zeros(saved):
    scores = saved("date,id,alpha\n2024-01-15,0005,1.5\n2024-01-15,7203,-2\n")
    read = read_weights(scores, PLAIN, what="scores")
    assert read.iloc[0].to_dict() == {"0005": 1.5, "7203": -2}


def test_a_lone_column_takes_the_files_name_unless_it_has_a_ticker(saved):
    for heading, ticker in {"weight": "SPY", "0": "SPY", "NAV": "NAV"}.items():
        path = saved(f"date,{heading}\n2024-01-15,1\n", "SPY.csv")
        assert list(read_weights(path, PLAIN)) == [ticker]
    assert list(read_weights(pd.Series(1.0, DAYS), PLAIN)) == ["asset"]


@pytest.mark.parametrize("style", [{}, {"sep": ";", "decimal": ","}])
def test_a_long_blank_warm_up_is_kept(saved, style):
    weights = pd.DataFrame(np.nan, pd.bdate_range("2020-01-01", periods=400), ["A", "B"])
    weights.iloc[-1] = [0.125, -0.5]
    read = read_weights(saved(weights.to_csv(**style)), PLAIN)
    np.testing.assert_array_equal(read, weights)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("date,A\n2024-01-15,1\n2024-01-16,1\n2024-01-15,1\n", "w.csv, lines 2 and 4: .*01-15"),
        ("date,ticker,w\n2024-01-15,A,1\n2024-01-15,A,2\n", "lines 2 and 3: .*A on 2024-01-15"),
        ("date,A,B\n2024-01-15,abc,1\n", "line 2: 'abc' in the column A is not a number"),
        ("date,A,B\n2024-01-15,1,1\n2024-01-16,1,inf\n", "line 3: 'inf' in the column B"),
        ("date,A,B\n2024-01-15,1,#DIV/0!\n", "line 2: '#DIV/0!'"),
        ("date,A,B\n2024-01-15,1,$500\n", "line 2: '.500'"),
        ("date,A,A\n2024-01-15,1,1\n", "2 columns named A"),
        ("2024-01-15,1,1\n", "no heading"),
        ("date,A\n2024-01-15,1\n2024-13-16,1\n2024-01-17,1\n", "line 3: '2024-13-16' is not"),
        ("date,A\n2024-13-15,1\n2024-01-16,1\n", "line 2: '2024-13-15' is not"),
        ("date,ticker,weight\n2024-01-15,A,1\n2024-01-15,,1\n", "line 3: the row names no ticker"),
        ("date,ticker,x,y\n2024-01-15,A,1,2\n", "needs one of weights"),
        ("date,ticker\n2024-01-15,A\n", "line 2: 'A' in the column ticker"),
        ("ticker,weight\nA,1\n", "no column of dates with weights"),
    ],
)
def test_a_fault_in_weights_is_named_without_a_word_of_prices(saved, content, message):
    with pytest.raises(UabtError, match=message) as caught:
        read_weights(saved(content), ReadOptions(price_column="A"))
    assert "price" not in str(caught.value)


@pytest.mark.parametrize(
    "content",
    [
        "date,A,NA\n2024-01-15,1,0\n2024-01-16,1,1\n",
        "date;A;NA\n2024-01-15;TRUE;FALSE\n2024-01-16;TRUE;TRUE\n",
        "date\tA\tNA\n2024-01-15\tyes\t\n2024-01-16\tYes\t1.0\n",
        "date;ticker\n2024-01-15;A\n2024-01-16;A\n2024-01-16;NA\n",
        "date,ticker,member\n2024-01-15,A,yes\n2024-01-15,NA,no\n2024-01-16,A,1\n2024-01-16,NA,1\n",
    ],
)
def test_a_universe_is_true_or_false_by_date(saved, content):
    expected = pd.DataFrame({"A": [True, True], "NA": [False, True]}, DAYS[:2])
    pd.testing.assert_frame_equal(read_universe(saved(content), PLAIN), expected)
    pd.testing.assert_frame_equal(read_universe(expected, PLAIN), expected)


@pytest.mark.parametrize(
    "content",
    [
        "date,A,B\n2024-01-15,1,0.5\n",
        "date,A,B\n2024-01-15,1,maybe\n",
        "date,ticker,change\n2024-01-15,A,removed\n",
    ],
)
def test_a_universe_holds_nothing_else(saved, content):
    with pytest.raises(UabtError, match=r"w.csv, line 2: .* is neither 1 nor 0"):
        read_universe(saved(content), PLAIN)


def test_rates_are_decimals_on_the_dates_that_have_one(saved):
    rates = read_rates(saved("DATE,DTB3\n2024-01-15,4.5%\n2024-01-16,.\n2024-01-17,0.04\n"), PLAIN)
    assert rates.to_dict() == {DAYS[0]: 0.045, DAYS[2]: 0.04}
    pd.testing.assert_series_equal(read_rates(rates, PLAIN), rates)
    with pytest.raises(UabtError, match=r"line 3: '4.5' .* in percent"):
        read_rates(saved("DATE,rate\n2024-01-15,0.9\n2024-01-16,4.5\n"), PLAIN)
    with pytest.raises(UabtError, match="2 series of rates"):
        read_rates(saved("date,a,b\n2024-01-15,0.01,0.02\n"), PLAIN)
