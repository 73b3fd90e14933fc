"""Random series in random forms. Each reads back exactly, or is refused as ambiguous."""

import csv
import gzip
import io
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import event, given, settings
from hypothesis import strategies as st

from uabt import UabtError
from uabt.data.sources import Request, load_market

pytestmark = pytest.mark.slow

DATES = ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%m-%d-%y", "%y/%m/%d", "%Y%m%d"]
DATES += ["%d-%b-%y", "%b %d, %Y", "%A %d %B %Y", "%Y-%m-%d 00:00:00+09:00", "%m/%d/%Y 16:00"]
WORDS = {
    "utf-8": ("Date", "Ticker", "Open", "Adj Close"),
    "utf-8-sig": (" DATE ", "SYMBOL", "OPEN", "PX_LAST"),
    "utf-16": ("Datum", "Symbol", "Eröffnung", "Schlusskurs"),
    "cp1252": ("Data", "Código", "Abertura", "Último"),
    "gbk": ("日期", "股票代码", "开盘价", "收盘价"),
}
SHAPES = ("one", "bare", "wide", "long", "fields-first", "tickers-first")


@st.composite
def series(draw):
    days, rng = draw(st.integers(2, 60)), np.random.default_rng(draw(st.integers(0, 999)))
    start = draw(st.dates(pd.Timestamp("1950-01-01").date(), pd.Timestamp("2024-01-01").date()))
    level, decimals = draw(st.sampled_from([3, 120, 1000, 45_000])), draw(st.integers(0, 4))
    values = (level * np.exp(rng.normal(0, 0.02, days).cumsum())).round(decimals)
    values[1:-1][rng.random(days - 2) < 0.1] = np.nan
    return pd.Series(values, pd.bdate_range(start, periods=days)), decimals


def table(shape, rows, words):
    """The header rows and the body, in which KO has the given cells and ZZ is a decoy."""
    date, symbol, opening, close = words
    if shape in ("one", "bare"):
        header = [[date, opening, close]] if shape == "one" else []
        return header, [[day, "7", price] if header else [day, price] for day, price in rows]
    if shape == "wide":
        return [[date, "ZZ", "KO"]], [[day, "7", price] for day, price in rows]
    if shape == "long":
        pairs = [([day, "ZZ", "7"], [day, "KO", price]) for day, price in rows]
        return [[date, symbol, close]], [row for pair in pairs for row in pair]
    header = [["Price", opening, opening, close, close], ["Ticker", "ZZ", "KO", "ZZ", "KO"]]
    header = header if shape == "fields-first" else header[::-1]
    return [*header, [date]], [[day, "7", "7", "7", price] for day, price in rows]


def packed(rows, container, separator, encoding, line_end):
    if container == "xlsx":
        book, content = openpyxl.Workbook(), io.BytesIO()
        for row in rows:
            book.active.append(row)
        book.save(content)
        return content.getvalue()
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=line_end).writerows(rows)
    content = text.getvalue().encode(encoding)
    return gzip.compress(content) if container == "csv.gz" else content


@settings(max_examples=400)
@given(series(), st.data())
def test_a_series_reads_back_exactly_or_names_a_flag(drawn, data):
    prices, decimals = drawn

    def choose(*options):
        return data.draw(st.sampled_from(options))

    date_format, encoding, separator = choose(*DATES), choose(*WORDS), choose(*",;\t|")
    group, mark = choose(("", "."), (",", "."), ("", ","), (".", ","), (" ", ","), ("'", "."))
    currency, missing = choose("{}", "${}", "{} EUR"), choose("", "null", "#N/A", "-")
    # Whoever writes decimal commas between bare commas must quote; 1.234 there means what it says.
    separator = ";" if (separator, group) == (",", ".") else separator

    def spell(price):
        digits = f"{price:,.{decimals}f}".translate({ord(","): group, ord("."): mark})
        return missing if np.isnan(price) else currency.format(digits)

    rows = [(f"{day:{date_format}}", spell(price)) for day, price in prices.items()]
    rows = choose(rows, rows[::-1], rows[1::2] + rows[::2])
    header, body = table(choose(*SHAPES), rows, WORDS[encoding])
    title = choose([], [["Daily prices"], []]) if header else []
    lines = [*title, *header, *body[:1], *choose([], [[]]), *body[1:], *choose([], [["The end"]])]
    container = choose("csv", "txt", "csv.gz", "xlsx")

    with TemporaryDirectory() as folder:
        path = Path(folder, f"KO.{container}")
        path.write_bytes(packed(lines, container, separator, encoding, choose("\n", "\r\n")))
        try:
            read = load_market(["KO"], Request([str(path)])).histories[0].prices.dropna()
        except UabtError as error:
            read, refusal = None, error
    event("refused" if read is None else "read")
    if read is None:
        assert "settles it" in refusal.message
        assert "--date-order" in refusal.hint or (
            decimals in (0, 3) and "--decimal" in refusal.hint
        )
    else:
        assert read.to_dict() == prices.dropna().to_dict()


SOUND = b'Title\nDate,Ticker,"Close",Volume\n03/12/2024,KO,"1,234.5",10\n03/13/2024,KO,1240,20\n'


@settings(max_examples=400)
@given(st.lists(st.tuples(st.integers(0, len(SOUND)), st.integers(0, 9), st.binary(max_size=3))))
def test_a_mangled_file_is_read_or_refused_and_never_crashes(edits):
    content = SOUND
    for start, length, insert in edits[:4]:
        content = content[:start] + insert + content[start + length :]
    with TemporaryDirectory() as folder:
        Path(folder, "KO.csv").write_bytes(content)
        try:
            outcome = load_market(["KO"], Request([folder])).frame().index.is_monotonic_increasing
        except UabtError as error:
            outcome = bool(error.hint)
    assert outcome
