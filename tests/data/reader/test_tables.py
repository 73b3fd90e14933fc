"""Months as digits, several tables in a file, long tables, and the hints that choose a series."""

import io

import openpyxl
import pandas as pd
import pytest

import uabt
from uabt import UabtError
from uabt.data.sources import Request, load_market


def column(days, form):
    return "date,KO\n" + "".join(f"{day:{form}},1.5\n" for day in days)


@pytest.mark.parametrize(
    "start", ["1926-07", "1901-01", "1999-06", "2003-01", "2012-06", "2021-01"]
)
@pytest.mark.parametrize("step", ["MS", "3MS"])
def test_six_digits_are_months(closes, start, step):
    months = pd.date_range(start, periods=24, freq=step)
    assert list(closes(column(months, "%Y%m"))) == list(
        (months + pd.offsets.MonthEnd()).astype(str)
    )


@pytest.mark.parametrize(
    "days",
    [
        pd.bdate_range("2020-03-02", periods=60),
        pd.date_range("2020-03-01", periods=45),
        pd.date_range("2019-01-01", periods=36, freq="MS"),
    ],
)
def test_six_digits_that_are_days_stay_days(closes, days):
    assert list(closes(column(days, "%y%m%d"), date_order="ymd")) == list(days.astype(str))


def test_six_digits_that_could_be_either_or_neither_are_refused(closes):
    text = column(pd.date_range("2003-01", periods=36, freq="MS"), "%Y%m")
    with pytest.raises(UabtError, match="line 13: '200313' is not a date"):
        closes(text.replace("200312", "200313"))
    one_year = text.partition("200401")[0]
    with pytest.raises(UabtError, match=r"January 2003 or a day.*\n.*--date-order ymd"):
        closes(one_year)
    assert max(closes(one_year, date_order="ymd")) == "2020-03-12"


def block(title, dates, value):
    return f"\n  {title}\n,KO,Other\n" + "".join(f"{d:>6},{value:7},   2.50\n" for d in dates)


MONTHS = pd.date_range("1926-07", periods=30, freq="ME")
PREAMBLE = "Made from the 202312 database.\nIt has value-weighted, and equal-weighted, returns.\n"
BELOW = {
    "annual": block("Annual Returns: January-December", ["1927", "1928"], 9.5),
    "equal": block("Equal Weighted -- Monthly", MONTHS.strftime("%Y%m"), 3.25),
    "firms": block("Number of Firms", MONTHS.strftime("%Y%m"), 7),
    "daily": block("Daily", ["19290102", "19290103"], 0.5),
}


@pytest.mark.parametrize("first", BELOW)
@pytest.mark.parametrize("container", ["csv", "xlsx"])
def test_of_several_tables_the_first_is_read(closes, notes, first, container):
    text = PREAMBLE + block("Value Weighted -- Monthly", MONTHS.strftime("%Y%m"), -1.25)
    text += BELOW[first] + BELOW["annual"] + BELOW["firms"] + "\nCopyright 2024 A. Professor\n"
    if container == "xlsx":
        book, content = openpyxl.Workbook(), io.BytesIO()
        for line in text.splitlines():
            book.active.append(line.split(","))
        book.save(content)
        text = content.getvalue()
    assert closes(text) == dict.fromkeys(MONTHS.astype(str), -1.25)
    assert "only the first was read. The second begins on line 37" in notes(text)


def test_a_table_under_other_headings_is_not_the_next_page(closes):
    assert closes("Date,KO\n2024-03-12,1\nDate,PEP\n2024-03-13,2\n") == {"2024-03-12": 1}


@pytest.mark.parametrize(
    "text",
    [
        "Date,KO\n2024-03-11,1\n2024-03-12,2\n\nPage 2\nDate,KO\n2024-03-13,3\n",
        "Date,KO\n2024-03-11,1\n2024-03-12,2\nDate,KO\n2024-03-11,1.0\n2024-03-12,2\n2024-03-13,3\n",
        "Date,Ticker,Close\n2024-03-11,A,7\n2024-03-12,A,8\n"
        "Date,Ticker,Close\n2024-03-11,KO,1\n2024-03-12,KO,2\n2024-03-13,KO,3\n",
    ],
)
def test_the_pages_of_one_table_are_joined(closes, notes, text):
    assert (list(closes(text).values()), notes(text)) == ([1, 2, 3], "")


def test_pages_that_clash_on_one_day_are_refused(closes):
    with pytest.raises(UabtError, match="two prices on 2024-03-12"):
        closes("Date,KO\n2024-03-11,1\n2024-03-12,2\nDate,KO\n2024-03-12,2.1\n2024-03-13,3\n")


def long(*rows, header="Date,Ticker,Close"):
    return f"{header}\n" + "".join(f"2024-03-{d},{name},{price}\n" for d, name, price in rows)


def test_a_ticker_in_another_case_is_the_same_unless_it_has_the_same_dates(read, closes, notes):
    text = long((11, "ko", 1), (11, "A", 7), (12, "KO", 2), (13, "KO", 3))
    assert list(closes(text).values()) == [1, 2, 3]
    assert "rows of ko" in notes(text)
    text = long((11, "BCPC", 1), (11, "BCpC", 7), (12, "BCPC", 2), (12, "BCpC", 8))
    assert read(text, "BCPC", "BCpC").frame().to_numpy().tolist() == [[1, 7], [2, 8]]


CODES = [
    (day, code, day + k / 2) for k, code in enumerate(["000991", "600992"]) for day in (11, 12)
]


@pytest.mark.parametrize("header", ["Trddt,Stkcd,Clsprc", "Date,gvkey,Close"])
def test_numeric_codes_are_tickers_with_their_zeros(read, header):
    prices = read(long(*CODES, header=header), "000991", "600992").frame()
    assert prices.to_numpy().tolist() == [[11, 11.5], [12, 12.5]]


def test_a_title_above_numeric_codes_is_no_ticker(closes):
    text = "Daily prices\nStkcd,Trddt,Clsprc\n000991,2024-03-11,5\n600992,2024-03-11,7\n"
    assert closes(text, "000991") == {"2024-03-11": 5}


def test_ticker_column_settles_a_long_table_and_spares_other_files(tmp_path, cli):
    paths = [tmp_path / "all.csv", tmp_path / "KO.csv"]
    paths[0].write_text(
        long((11, 1, 5), (12, 1, 6), (11, 2, 7), (12, 2, 8), header="Date,Id,Close")
    )
    paths[1].write_text("Date,Close\n2024-03-11,3\n2024-03-12,3.1\n")
    with pytest.raises(UabtError, match="name their column with --ticker-column"):
        load_market([], Request([str(paths[0])]))
    for name in ("id", 2):
        assert list(uabt.load_prices("2", prices=paths[0], ticker_column=name)["2"]) == [7, 8]
    out = tmp_path / "out.csv"
    cli("prices --ticker-column Id", *(f"--prices={path}" for path in paths), f"--out={out}")
    assert pd.read_csv(out).iloc[0, 1:].to_dict() == {"1": 5, "2": 7, "KO": 3}
    with pytest.raises(UabtError, match="no column Idd"):
        uabt.load_prices("all", prices=paths[0], ticker_column="Idd")


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Date,KO.Open,KO.Close,KO.Adjusted,mavg\n2024-03-13,1,2,3,4\n", ["KO"]),
        ("Date,KO.Close,KO.Adjusted,SPY\n2024-03-13,2,3,4\n", ["KO", "SPY"]),
        ('date,close,volume\n10:52,4.17,"1,204"\n2024/03/13,3,7\n', ["file"]),
        ("date,close\n2024/03/13,3\n16:00 ET,4.17\n", ["file"]),
        ("date,KO,PEP\nLive,4.17,5\n2024/03/13,3,7\n", ["KO", "PEP"]),
        ("Price,Close,Close\nTicker,7203,6758\n2024/03/13,3,7\n", ["7203", "6758"]),
    ],
)
def test_an_indicator_or_a_live_quote_names_no_ticker(tmp_path, text, names):
    (path := tmp_path / "file.csv").write_text(text)
    prices = load_market([], Request([str(path)])).frame()
    assert (list(prices), list(prices[names[0]])) == (names, [3])


def test_each_hint_that_chooses_a_series_works(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "two.csv").write_text("Date,KO.US,KO.LN\n2024-03-13,1,2\n")
    (tmp_path / "KO.csv").write_text("Date,Close\n2024-03-13,3\n")
    (tmp_path / "KO.txt").write_text("Date,Close\n2024-03-13,4\n")
    for ticker, entry, hint, followed, price in [
        ("KO", "KO=two.csv", "--prices two.csv and write .* KO.US", ("KO.US", "two.csv"), 1),
        ("A", "A=two.csv", "--prices two.csv and ask for one of KO.US", ("KO.US", "two.csv"), 1),
        ("KO", ".", "--prices KO=KO.csv", ("KO", "KO=KO.csv"), 3),
    ]:
        with pytest.raises(UabtError, match=hint):
            load_market([ticker], Request([entry]))
        assert load_market([followed[0]], Request([followed[1]])).frame().iloc[0, 0] == price


@pytest.mark.parametrize(
    ("text", "wrong", "hint", "option"),
    [
        ("Date,KO,KO\n2024-03-13,1,2\n", {}, "--price-column", {"price_column": "3"}),
        ("Date,KO,Date,KO\n2024-03-13,1,2024-03-13,2\n", {}, "number", {"price_column": "4"}),
        (
            "Date,Date,KO\n2024-03-13,2024-03-15,2\n",
            {"date_column": "Date"},
            "--date-column, by its heading or its number",
            {"date_column": "1"},
        ),
        (
            'Date,KO\n2024-03-13,"2,0"\n',
            {"decimal": "point"},
            "pass --decimal comma",
            {"decimal": "comma"},
        ),
    ],
)
def test_a_hinted_flag_leads_to_the_ticker(closes, text, wrong, hint, option):
    with pytest.raises(UabtError, match=hint):
        closes(text, name="all.csv", **wrong)
    assert closes(text, name="all.csv", **option) == {"2024-03-13": 2}
