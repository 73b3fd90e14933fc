"""Small files, each with one right reading or one clear refusal."""

import bz2
import gzip
import io
import lzma
import zipfile

import openpyxl
import pandas as pd
import pytest

from uabt import UabtError
from uabt.data.reader import containers

UNICODE = ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
TWO_DAYS = {"2024-03-13": 1234.5, "2024-03-14": 1240.0}


@pytest.mark.parametrize(
    "dates",
    [
        ("13.03.2024", "14.03.2024"),
        ("3/13/24", "3/14/24"),
        ("13/03/24", "14/03/24"),
        ("24/03/13", "24/03/14"),
        ("20240313", "20240314"),
        ("20240313.0", "20240314.0"),
        ("13032024", "14032024"),
        ("240313", "240314"),
        ("13-Mar-24", "14-Mar-24"),
        ("13MAR2024", "14MAR2024"),
        ("Wednesday, March 13th, 2024", "Thursday, March 14th, 2024"),
        ("13. März 2024", "14. Mrz 2024"),
        ("mié, 13 de marzo de 2024", "jue, 14 de marzo de 2024"),
        ("2024年3月13日", "２０２４年３月１４日"),
        ("2024-03-13T00:00:00.000Z", "2024-03-14T00:00:00.000Z"),
        ("2024-03-13 00:00+09:00", "2024-03-14 00:00+09:00"),
        ("2024-03-13 23:00:00-05:00", "2024-03-14 23:00:00-04:00"),
        ("3/13/2024 4:00:00 PM EST", "3/14/2024 4:00:00 PM EST"),
        ("45364", "45365"),
        ("1710288000", "1710374400"),
        ("1710288000000", "1710374400000"),
        ("2024-03-13", "3/14/2024"),
        ("20240313 00:00", "20240314  16:00:00"),
        ("13 марта 2024 г.", "14 мар. 2024"),
    ],
)
def test_date_spellings(closes, dates):
    assert closes("Date;Close\n{};1234.5\n{};1240\n".format(*dates)) == TWO_DAYS


@pytest.mark.parametrize(
    "prices",
    [
        ("1,234.50", "1,240"),
        ("1.234,50", "1.240"),
        ("1234,5", "1240"),
        ("1 234,5 €", "1\u00a0240,0\u202f€"),
        ("CHF 1'234.50", "CHF 1’240.00"),
        (" $1,234.50 ", "US$ 1240."),
        ("1.2345E+03", "+1240"),
        ('="1234.5"', "'1240"),
    ],
)
def test_number_spellings(closes, prices):
    assert closes("Date\tClose\n2024-03-13\t{}\n2024-03-14\t{}\n".format(*prices)) == TWO_DAYS


@pytest.mark.parametrize(
    "text",
    [
        "Date,Close,Adj Close\n2024-03-13,1,1234.5\n2024-03-14,1,1240",
        "Date,Close,Adj Close\n2024-03-13,1234.5,\n2024-03-14,1240,",
        "  DATE , close (USD) \r2024-03-13 , 1234.5\r2024-03-14 , 1240\r",
        "Prices of KO\nAs of,2024-04-01\n\nDate,Close\n\n2024-03-13,1234.5\n,\n2024-03-14,1240\nSource: us\n",
        "sep=;\nDatum;Eröffnung;Schlusskurs\n2024-03-13;1;1234,5;\n2024-03-14;1;1240;\n",
        "Date,Close\n,USD\n2024-03-13,1234.5\nDate,Close\n2024-03-14,1240\n",
        "Date   Close\n2024-03-13   1234.5\n2024-03-14   1240\n",
        '"Date,Close"\n"2024-03-13,""1,234.5"""\n"2024-03-14,1240"\n',
        ",Date,Close\n0,2024-03-13,1234.5\n1,2024-03-14,1240\n",
        "2024-03-13,1234.5\n2024-03-14,1240\n",
        "2024-03-13,1234.5,100200\n2024-03-14,1240,731000\n",
        "KO,2024-03-13,1230.5,1250,1220,1234.5,100\nKO,2024-03-14,1235,1250,1220,1240,300\n",
        "date,NAV,KO,SYM,DT,CCY,X,Y,Z\n2024-03-13,2,1234.5,1.5,1,1,1,1,1\n2024-03-14,3,1240,1.5,2,2,2,2,2\n",
        "date,NAV,KO\n2024-03-13,2,1234.5\n2024-03-14,3,1240\n",
        "Date,LOW,KO,Volume\n2024-03-13,2,1234.5,7\n2024-03-14,3,1240,8\n",
        "Date,KO US Equity,KOF US Equity\n2024-03-13,1234.5,x1\n2024-03-14,1240,2\n",
        "date,who,close\n2024-03-13,NA,1\n2024-03-13,KO,1234.5\n2024-03-14,KO,1240\n2024-03-14,NA,2\n",
        "ticker,date,px\nPEP,2024-03-13,1\nKO,2024-03-13,1234.5\nKO,2024-03-14,1240\n",
        "Ticker,A,A,KO,KO\nPrice,Open,Close,Open,Close\nDate,,,,\n2024-03-13,1,2,3,1234.5\n2024-03-14,1,2,3,1240\n",
        "Price,Close,,Open,\nTicker,A,KO,A,KO\n2024-03-13,1,1234.5,2,3\n2024-03-14,1,1240,2,3\n",
        '"KO.Open","KO.Close","KO.Adjusted"\n"2024-03-13",1,2,1234.5\n"2024-03-14",1,2,1240\n',
        "Date,Close_A,Close_KO,Open_KO\n2024-03-13,1,1234.5,2\n2024-03-14,1,1240,2\n",
        '"A","KO","B"\n"2024-03-13",1,1234.5,2\n"2024-03-14",1,1240,2\n',
        '"date" "A" "KO" "B"\n"1" 2024-03-13 1 1234.5 2\n"2" 2024-03-14 1 1240 2\n',
        "My prices\nKO,2024-03-13,1234.5\nKO,2024-03-14,1240\n",
        "Price,Close,Close,Note\nTicker,A,KO,ok\nDate,,,ok\n2024-03-13,1,1234.5,ok\n2024-03-14,1,1240,ok\n",
        "A US Equity,,,KO US Equity,\nDate,PX_LAST,,Date,PX_LAST\n2024-03-13,1,,2024-03-13,1234.5\n2024-03-14,1,,2024-03-14,1240\n",
        "When,A,KO\n2024-03-13,1,1234.5,\n2024-03-14,1,1240,\n",
        "Date Time Close Adj Close\n2024-03-13 16:00 1 1234.5\n2024-03-14 16:00 1 1240\n",
        "| Date | Close |\n|---|---|\n| 2024-03-13 | 1234.5 |\n| 2024-03-14 | 1240 |\n",
        "v,o,c,h,l,t\n123456789,1,1234.5,2,1,1710306000000\n234567891,1,1240,2,1,1710392400000\n",
        "Name,COCA COLA,A\nCode,U:KO(P),@A(P)\nCURRENCY,U$,U$\n2024-03-13,1234.5,1\n2024-03-14,1240,1\n",
        "Date,Kodak (KODK),Coca-Cola (NYSE:KO) - Price\n2024-03-13,1,1234.5\n2024-03-14,1,1240\n",
        "Date,Close\n2024-03-13,1234.5\n2024-03-14,0.48 Dividend\n2024-03-14,1240\n",
        "Date,A,,Date,KO\n2024-03-12,1,,2024-03-13,1234.5\n2024-03-13,2,,2024-03-14,1240\n2024-03-14,3,,,\n",
    ],
)
def test_layouts(closes, text):
    assert closes(text) == TWO_DAYS


@pytest.mark.parametrize(
    ("plain", "adjusted"),
    [
        ("price.close", "price.adjusted"),
        ("Close", "AdjustmentClose"),
        ("4. close", "5. adjusted close"),
        ("Close (not adjusted)", "Close (adj.)"),
        ("Unadjusted Close", "Close"),
        ("Price Adjustment", "Price"),
        ("Close", "Split Adjusted Close"),
        ("Close Close price adjusted for splits.", "Adj Close Adjusted close price adjusted for splits and dividends."),
        ("Schlusskurs", "Kurs (bereinigt)"),
        ("收盘价", "收盘价(前复权)"),
    ],
)  # fmt: skip
def test_the_adjusted_close_wins_however_it_is_worded(closes, plain, adjusted):
    assert closes(f"Date,{plain},{adjusted}\n2024-03-13,1,1234.5\n2024-03-14,1,1240\n") == TWO_DAYS


@pytest.mark.parametrize("zone", [None, "America/New_York"])
@pytest.mark.parametrize("name", [None, "Date"])
@pytest.mark.parametrize(
    "columns",
    [
        ["Dr Pepper", "KO", "B"],
        ["Close", "Adj Close", "Stock Splits"],
        [("Close", "A"), ("Close", "KO"), ("Open", "A")],
    ],
)
def test_a_printed_frame_keeps_each_heading_above_its_column(closes, columns, name, zone):
    dates = pd.DatetimeIndex(list(TWO_DAYS), name=name).tz_localize(zone)
    frame = pd.DataFrame([[1.5, 1234.5, 2], [1.5, 1240, 2]], dates, pd.Index(columns))
    assert closes(frame.to_string()) == closes(frame.to_csv(index_label=False)) == TWO_DAYS


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("Date,Ouverture,Clôture", "cp1252"),
        ("Date,Ouverture,Clôture", "mac_roman"),
        ("日期,开盘价,收盘价", "gbk"),
        ("日期,開盤價,收盤價", "big5"),
        ("日付,始値,終値", "cp932"),
        ("Дата,Откр.,Закрытие", "cp1251"),
        ("Data,Otwarcie,Zamknięcie", "cp1250"),
        *(("Date,Open,Close", e) for e in UNICODE),
    ],
)
def test_encodings(closes, header, encoding):
    text = f"{header}\r\n2024-03-13,1,1234.5\r\n2024-03-14,1,1240\r\n"
    assert closes(text.encode(encoding)) == TWO_DAYS


@pytest.mark.parametrize("form", ["£{}", "{} €", "¥{}", "{}\u00a0€"])
@pytest.mark.parametrize("encoding", ["cp1252", "utf-8"])
def test_a_currency_sign_is_not_taken_for_a_letter(closes, form, encoding):
    text = f"Date;Close\n2024-03-13;{form.format('1234,5')}\n2024-03-14;{form.format(1240)}\n"
    assert closes(text.encode(encoding)) == TWO_DAYS


def test_a_stated_encoding_overrules_the_guess_but_not_a_byte_order_mark(closes):
    text = "Date,Ouverture,Plus haut,Plus bas,Clôture\n2024-03-13,1,2,1,1234.5\n2024-03-14,1,2,1,1240\n"
    for saved_as in ("mac_roman", "utf-8-sig", "utf-16"):
        assert closes(text.encode(saved_as), encoding="mac_roman") == TWO_DAYS


@pytest.mark.parametrize("marker", ["", "null", ".", "-", "#N/A N/A", "#DIV/0!", "n.a.", "closed"])
def test_a_missing_price_is_a_gap_with_a_note(closes, findings, marker):
    text = f"Date,Close\n2024-03-12,100\n2024-03-13,{marker}\n2024-03-14,110\n"
    assert closes(text) == {"2024-03-12": 100, "2024-03-14": 110}
    assert "no price on 1 day (2024-03-13)" in findings(text)[-1]


def test_newest_first_rows_are_turned_round(closes):
    rows = "2024-03-14,133.1\n2024-03-13,121\n2024-03-12,110\n2024-03-11,100\n"
    first, *_, last = closes(f"Date,Close\n{rows}").values()
    assert last / first - 1 == pytest.approx(0.331)


def test_one_late_row_settles_the_whole_column(closes):
    days = [f"{day:%d/%m/%Y}" for day in pd.date_range("1990-01-01", periods=400, freq="MS")]
    text = "Date;Close\n" + "".join(f"{day};1.234\n" for day in days) + "13/05/2023;1.234,5\n"
    read = closes(text)
    assert (read["1990-02-01"], read["2023-05-13"]) == (1234, 1234.5)


def test_a_tiny_price_is_not_taken_for_a_date(closes):
    assert closes("Date,KO,B\n2024-03-13,1.2e-05,1\n") == {"2024-03-13": 1.2e-5}


def test_two_digit_years_lie_in_the_past(closes):
    assert min(closes("Date,Close\n12/31/62,1\n1/2/63,1\n1/14/63,1\n")) == "1962-12-31"


@pytest.mark.parametrize(
    ("text", "flag", "option", "expected"),
    [
        ("Date,Close\n03/04/2021,5\n", "--date-order", {"date_order": "dmy"}, {"2021-04-03": 5}),
        ("Date;Close\n2021-04-03;1.234\n", "--decimal", {"decimal": "comma"}, {"2021-04-03": 1234}),
        (
            "Date,Close,Close\n2021-04-03,1,2\n",
            "--price-column",
            {"price_column": "3"},
            {"2021-04-03": 2},
        ),
        ("2021-04-03,1.5,2.5\n", "--price-column", {"price_column": "2"}, {"2021-04-03": 1.5}),
        (
            "Date,Open,High,Low,Fin\n2021-04-03,1,2,3,4\n",
            "--price-column",
            {"price_column": "fin"},
            {"2021-04-03": 4},
        ),
        ("px,n\n5,44289\n", "--date-column", {"date_column": "n"}, {"2021-04-03": 5}),
        (
            "Traded,Settled,Close\n2021-04-03,2021-04-05,5\n",
            "--date-column",
            {"date_column": "traded"},
            {"2021-04-03": 5},
        ),
    ],
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(closes, text, flag, option, expected):
    with pytest.raises(UabtError, match=flag):
        closes(text)
    assert closes(text, **option) == expected


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("Date,Close\n", "no column of dates"),
        ("<!DOCTYPE html><p>Too many requests", "web page"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "binary"),
        (b"\xd0\xcf\x11\xe0 and so on", r"\.xls"),
        (gzip.compress(b"Date,Close\n" * 99, mtime=0)[:30], "damaged gzip"),
        (b"PK\x03\x04 cut short", "damaged xlsx"),
        ("Date,Close\n2024-03-13 09:30,1\n2024-03-13 09:31,2\n", "intraday"),
        ("Date,Time,Close\n20240313,093000,1\n20240313,093100,2\n", "intraday"),
        ("Date,Close\n2024-03-13,1\n2024-03-13,2\n", "two prices on 2024-03-13"),
        ("Date,Close\n2024-03-13,1\n2024-02-30,2\n", "line 3: '2024-02-30' is not a date"),
        ("Date,Close\n2024-13-01,1\n2024-03-13,2\n", "line 2: '2024-13-01' is not a date"),
        ("Date,Close\n2024-03-12,1\n,2\n2024-03-14,3\n", "line 3: the row has a price but no date"),
        ("Date,Close\n13/03/2024,1\n03/14/2024,2\n", "line 3: 03/14/2024 has day and month"),
        ("Date,Close\n2024-03-13,1.5\n2024-03-14,1.2.3\n", "line 3: 1.2.3 is not a number"),
        ("Date;Close\n2024-03-13;1.5\n2024-03-14;1,5\n", "line 3: 1,5 is not a number"),
        ("Date,Close\n2024-03-13,1.5\n2024-03-14,12O.5\n", "line 3: '12O.5' is not a price"),
        ("Date,Close\n2024-03-13,1.5\n2024-03-14,inf\n", "line 3: 'inf' is not a price"),
        ("Date,Close\n2024-03-13,999.5\n2024-03-14,1,001.5\n", "line 3: the row has more cells"),
        ("Date,Close\n2024-03-13,99,5\n2024-03-14,98,5\n", "line 2: the row has more cells"),
        ('Date,Close\n2024-03-13,1\n2024-03-14,"2\n', "line 3: a quotation mark"),
        ("Date,Close,Volume\n2024-03-13,101.5,7\n2024-03-14,10", "line 3: the file ends"),
        ("A,KO\n2024-03-13,1,2,3\n", "line 2: the row has 4 cells, and the header above it 2"),
        ("Date Bid Price Close\n2024-03-13 1 2\n", "line 1: its spaces do not part"),
        ("Date A KO\n2024-03-12 1 2\n2024-03-13 1 2\n2024-03-14  2\n", "line 4: its spaces"),
        ("A KO\n2024-03-12  2\n2024-03-13 1 2\n2024-03-14 1 2\n", "line 2: its spaces"),
        ("Ticker,2024-03-12,2024-03-13,2024-03-14\nKO,1,2,3\n", "dates in a row"),
        ("Date,KO US Equity,KO LN Equity\n2024-03-13,1,2\n", "could be any of"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(closes, content, cause):
    with pytest.raises(UabtError, match=cause) as refusal:
        closes(content)
    assert "KO" in refusal.value.message
    assert refusal.value.hint


def test_a_workbook_gives_its_first_sheet_with_prices(closes, findings):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["About this file"])
    for title, price in (("Daily", 1.234), ("Other", 7)):
        sheet = book.create_sheet(title)
        sheet.append(["Date", "Close"])
        sheet.append([pd.Timestamp("2024-03-13"), price])
    book.save(content)
    assert closes(content.getvalue()) == {"2024-03-13": 1.234}
    assert "sheet Daily" in findings(content.getvalue())[0]
    assert closes(content.getvalue(), sheet="other") == {"2024-03-13": 7}
    with pytest.raises(UabtError, match=r"no sheet Nope.*\n.*Daily, Other"):
        closes(content.getvalue(), sheet="Nope")


def test_parquet_keeps_stacked_columns_and_local_dates(closes):
    dates = pd.DatetimeIndex(list(TWO_DAYS), name="Date").tz_localize("Asia/Tokyo")
    columns = pd.MultiIndex.from_product([["Close", "Open"], ["A", "KO"]])
    frame = pd.DataFrame([[1, 1234.5, 2, 3], [1, 1240, 2, 3]], dates, columns, dtype=float)
    assert closes(frame.to_parquet(), name="all.parquet") == TWO_DAYS


def zipped(content):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("KO.csv", content)
    return packed.getvalue()


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress, zipped])
def test_a_file_beyond_the_size_limit_is_refused_however_it_is_packed(closes, monkeypatch, pack):
    content = pack(b"Date,Close\n" + b"2024-03-13,1\n" * 1000)
    assert closes(content) == {"2024-03-13": 1}
    monkeypatch.setattr(containers, "MOST_BYTES", 5000)
    with pytest.raises(UabtError, match="than the limit"):
        closes(content)


def test_too_many_columns_are_refused(closes):
    with pytest.raises(UabtError, match="60,001 columns"):
        closes("Date" + ",x" * 60_000)
