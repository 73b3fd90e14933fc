"""Workbooks as openpyxl writes them, with formulas that nothing has worked out."""

import datetime as dt
import io
import zipfile

import openpyxl
import pytest
from openpyxl.styles import Font
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900, to_excel

from uabt import UabtError
from uabt.data.dated import read_weights
from uabt.data.reader.read_options import ReadOptions
from uabt.data.sources import Request, load_market

DAYS = [dt.date(2024, 3, day) for day in (11, 12, 13)]


def workbook(headings, *columns, dates=DAYS, epoch=CALENDAR_WINDOWS_1900):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.epoch = epoch
    for row in (headings.split(","), *zip(dates, *columns, strict=True)):
        book.active.append(row)
    for cell in book.active["C"]:
        cell.font = Font(bold=True)
    book.save(content)
    return content.getvalue()


def calculated(content, kind, value):
    """As a spreadsheet saves it, with a value beside the formula of C3."""
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(result, "w") as new:
        for name in old.namelist():
            text = old.read(name).decode().replace('<c r="C3"', f'<c t="{kind}" r="C3"')
            new.writestr(name, text.replace("</f>", f"</f><v>{value}</v>"))
    return result.getvalue()


@pytest.mark.parametrize("headings", ["Date,Close,Adj Close", "Date,PEP,KO", "Date,PRC,RET"])
@pytest.mark.parametrize("cells", [["=B2/2", "=B3/2", "=B4/2"], [0.5, "=B3/2", 0.7]])
def test_a_formula_with_no_value_is_named(closes, headings, cells):
    with pytest.raises(UabtError, match=r"line [23]: a formula has no saved value"):
        closes(workbook(headings, [1.0, 1.2, 1.4], cells))


@pytest.mark.parametrize("dates", [[DAYS[0], "=A2+1", "=A3+1"], ["=TODAY()"] * 3])
def test_so_is_a_formula_among_the_dates(closes, dates):
    with pytest.raises(UabtError, match="a formula has no saved value"):
        closes(workbook("Date,Close", [1.0, 1.2, 1.4], dates=dates))


def test_it_is_no_blank_among_weights_or_returns(tmp_path):
    path = tmp_path / "table.xlsx"
    path.write_bytes(workbook("Date,PEP,KO", [0.01, 0.02, -0.01], ["=B2", "=B3", "=B4"]))
    with pytest.raises(UabtError, match="line 2: a formula has no saved value"):
        read_weights(path, ReadOptions())
    with pytest.raises(UabtError, match="line 2: a formula has no saved value"):
        load_market([], Request(returns=[str(path)]))


@pytest.mark.parametrize("headings", ["Date,Adj Close,Close", "Date,Close,Gain", "Date,KO,PEP"])
def test_formulas_in_a_column_that_is_not_read_do_no_harm(closes, headings):
    content = workbook(headings, [1.0, 1.2, 1.4], ["=B2", "=B3", "=B4"])
    assert list(closes(content).values()) == [1.0, 1.2, 1.4]


def test_saved_values_are_read_and_true_blanks_stay_blank(closes):
    content = workbook("Date,Close,Adj Close", [1.0, 1.2, 1.4], [0.5, "=B3/2", None])
    assert list(closes(calculated(content, "n", 0.6)).values()) == [0.5, 0.6]
    assert list(closes(calculated(content, "str", "")).values()) == [0.5]


@pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904])
@pytest.mark.parametrize("as_counts", [False, True])
def test_dates_count_from_the_workbooks_own_epoch(closes, tmp_path, epoch, as_counts):
    dates = [to_excel(day, epoch) for day in DAYS] if as_counts else DAYS
    content = workbook("Date,KO", [0.1, 0.2, 0.4], dates=dates, epoch=epoch)
    assert list(closes(content)) == list(map(str, DAYS))
    assert list(read_weights(tmp_path / "KO.csv", ReadOptions()).index.date) == DAYS
