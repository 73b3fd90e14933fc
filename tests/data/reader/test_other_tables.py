"""Lists of trades, grids of months and returns are named, and never pass for prices."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

import uabt
from uabt.data.sources import Request, load_market

NAMES = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
TRADES = [
    "Date,Symbol,Side,Quantity,Price\n2024-03-11,KO,BUY,10,60.5\n2024-03-20,KO,SELL,10,61.5",
    "Date;Action;Price\n11.03.2024;Bought;60,5\n20.03.2024;Sold;61,5",
    "Date,B/S,Qty,Price\n2024-03-11,B,10,60.5\n2024-03-20,S,10,61.5",
    "Date,Ticker,Shares,Price,Commission\n2024-03-11,KO,10,60.5,1\n2024-03-20,KO,-10,61.5,1",
    "Trade #,Type,Date/Time,Price USD,Net P&L USD\n"
    "1,Exit long,2024-03-20 14:30,61.5,10\n1,Entry long,2024-03-11 10:30,60.5,10",
    "Size,EntryPrice,ExitPrice,ReturnPct,EntryTime\n10,60.5,61.5,0.016,2024-03-11",
    "pair,open_date,close_date,close_rate,profit_abs\nKO,2024-03-11,2024-03-20,61.5,10",
    "Statement\nAccount,1234\n\nTicket,Open Time,Lots,Close Price\n7,2024.03.11 10:30,0.1,61.5",
    "Name,Type,Timestamp,Buy / Sell,Amount\nTop up,TOP_UP,2024-03-08,,900\n"
    "Cola,ORDER,2024-03-11,BUY,605\nCola,DIVIDEND,2024-03-20,,4",
]
GRIDS = [
    f"Year,{NAMES},YTD\n2023{',1.5' * 13}\n2024{',-0.5' * 13}",
    f"Returns\nYear,{NAMES}\n2024{',1.5%' * 5}",
    f"date,{','.join(map(str, range(1, 13)))}\n2023{',1.5' * 12}",
    f"Jahr;{NAMES.replace(',', ';')}\n2023{';1,5' * 12}",
    "Month,2023,2024\n" + "".join(f"{name},1.5,-0.5\n" for name in NAMES.split(",")),
]


@pytest.mark.parametrize("flag", ["prices", "returns"])
@pytest.mark.parametrize(
    ("text", "kind"),
    [
        *((t, "a list of trades") for t in TRADES),
        *((g, "a grid of years by months") for g in GRIDS),
    ],
)
def test_it_is_refused_by_name(tmp_path, flag, text, kind):
    (path := tmp_path / "export.csv").write_text(text + "\n")
    with pytest.raises(uabt.UabtError, match=f"export.csv is {kind}, not a series of {flag}"):
        load_market([], Request(**{flag: [str(path)]}))


def test_a_workbook_names_its_trades_unless_another_sheet_has_prices(closes):
    def content():
        book.save(stream := io.BytesIO())
        return stream.getvalue()

    book = openpyxl.Workbook()
    trades = book.create_sheet("Fills")
    for line in TRADES[0].splitlines():
        trades.append(line.split(","))
    with pytest.raises(uabt.UabtError, match="sheet Fills is a list of trades"):
        closes(content())
    prices = book.create_sheet("Closes")
    for row in (["Date", "KO"], ["2024-03-11", 60.25]):
        prices.append(row)
    assert closes(content()) == {"2024-03-11": 60.25}


@pytest.mark.parametrize(
    ("headings", "first", "second"),
    [
        ("Close,Action,Shares", "Buy,10", "Sell,10"),
        ("Price,Signal", "Buy", "Sell"),
        ("Price,Action", "Buy", "Hold"),
        ("Price,Side", "long", "short"),
        ("Price,Type,Shares", "Equity,1000", "Equity,1000"),
        ("NAV,Units,Fee", "1000,0.5", "1000,0.5"),
        ("KO,SIDE,TYPE", "1.5,2.5", "1.5,2.5"),
    ],
)
def test_prices_may_stand_beside_signals_and_sizes(closes, headings, first, second):
    text = f"Date,{headings}\n2024-03-11,60.5,{first}\n2024-03-12,61.5,{second}\n"
    assert list(closes(text).values()) == [60.5, 61.5]


def test_a_balance_beside_trades_can_be_asked_for(closes):
    text = "Date,Side,Price,Balance\n2024-03-11,buy,60.5,1000\n2024-03-20,sell,61.5,1010\n"
    assert list(closes(text, price_column="Balance").values()) == [1000, 1010]
    with pytest.raises(uabt.UabtError, match="list of trades"):
        closes(text, price_column="Price")


@pytest.mark.parametrize("scale", [1, 100])
def test_returns_given_as_prices_are_sent_to_their_own_flag(cli, tmp_path, scale):
    values = np.random.default_rng(0).normal(0, 0.01 * scale, (400, 3))
    returns = pd.DataFrame(values, pd.bdate_range("2020-01-01", periods=400), ["A", "B", "C"])
    returns.insert(0, "RF", 0.0)
    returns.to_csv(tmp_path / "returns.csv")
    pd.DataFrame(0.25, returns.index[:1], returns.columns).to_csv(tmp_path / "weights.csv")
    for command in (
        "allocate",
        "allocate --strategies equal",
        "book --weights weights.csv",
        "book --signals trend",
        "book --signals momentum",
        "backtest --pair A B",
    ):
        said = " ".join(cli(f"{command} --prices returns.csv", code=1).stderr.split())
        assert "like returns" in said, command
        assert "--returns" in said


def test_percent_signs_among_prices_suggest_returns(closes):
    with pytest.raises(uabt.UabtError, match=r"looks like a return.*\n.*--returns"):
        closes("Date,KO\n2024-03-11,1.5%\n2024-03-12,-0.5%\n")
