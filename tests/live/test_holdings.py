import datetime as dt

import pandas as pd
import pytest

from uabt.data.reader.read_options import ReadOptions
from uabt.errors import UabtError, UsageError
from uabt.live.broker.holdings import read_holdings
from uabt.live.broker.symbols import Symbols

TICKERS = ["KO", "BRK-B", "CASH"]
ACTIVITY = """\
Statement,Header,Field Name,Field Value
Statement,Data,Title,Activity Statement
Open Positions,Header,DataDiscriminator,Asset Category,Currency,Symbol,Open,Quantity,Mult,Code
Open Positions,Data,Summary,Stocks,USD,KO,-,1200,1,
Open Positions,Data,Lot,Stocks,USD,KO,"2023-01-03, 10:00:00",700,,ST
Open Positions,Data,Lot,Stocks,USD,KO,"2023-02-03, 10:00:00",500,,ST
Open Positions,Data,Summary,Stocks,USD,BRK B,-,-2.5,1,
Open Positions,Data,Summary,Stocks,USD,XOM,-,7,1,
Open Positions,Total,,Stocks,USD,,,,,
Open Positions,Header,DataDiscriminator,Asset Category,Currency,Symbol,Open,Quantity,Mult,Code
Open Positions,Data,Summary,Equity and Index Options,USD,KO 16JUN23 60 C,-,-3,100,
Trades,Header,DataDiscriminator,Asset Category,Currency,Symbol,Date/Time,Quantity,T. Price
Trades,Data,Order,Stocks,USD,KO,"2023-01-03, 10:00:00",700,60
Securities Lent,Header,Asset Category,Currency,Symbol,Quantity
Securities Lent,Data,Stocks,USD,KO,-300
"""
FLEX = """\
BOF,U1,Query
BOS,TRNT,Trades; trade date basis
ClientAccountID,AssetClass,Symbol,TradeDate,Quantity
U1,STK,KO,20230103,700
EOS,TRNT,1
BOS,POST,Position; trade date basis
ClientAccountID,AssetClass,Symbol,ReportDate,Quantity,Multiplier,Strike,Side,LevelOfDetail
U1,STK,KO,20230629,900,1,,Long,SUMMARY
U1,STK,KO,20230630,1200,1,,Long,SUMMARY
U1,STK,KO,20230630,1200,1,,Long,LOT
U1,STK,BRK B,20230630,-2.5,1,,Short,SUMMARY
U1,STK,XOM,20230630,7,1,,Long,SUMMARY
U1,OPT,KO    230616C00060000,20230630,2,100,60,Long,SUMMARY
EOS,POST,3,0
EOF,U1
"""
EXPORTS = {
    "plain": "ticker,shares\nKO,1200\nBRK-B,-2.5\nXOM,7\n",
    "bare": "ko 1200\nBRK.B -2.5\nXOM 7",
    "titles": '"Positions, as of today"\n\nSymbol,Name,Qty (Quantity),Price\nKO,Coke,"1,200",$60\n'
    "BRK/B,B,(2.5),$1\nXOM,Exxon,7,$1\nCash & Cash Investments,,--,\nUSD,,50,\n"
    'Account Total,,1204.5,\n"Small print, at length"\n',
    "european": "Symbol;Position\nKO;1.000\nKO;200\nBRK B;-2,5\nXOM;7\n;1.204,5\n",
    "sides": "Ticker\tPosition\tQuantity\nNYSE:KO\tLong\t1200\nBRK-B\tShort\t2.5\nXOM\tLong\t7\n",
    "signs": "Symbol,Side,Qty\nKO,1,1200\nBRK-B,-1,2.5\nXOM,+1,7\n",
    "b/s": "Symbol,B/S,Qty\nKO,B,1200\nBRK-B,S,2.5\nXOM,B,7\n",
    "sides as titles": "Long positions\nSymbol,Qty\nKO,1200\nXOM,7\n"
    "Short positions\nSymbol,Qty\nBRK-B,2.5\n",
    "sides as subtitles": "Symbol,Qty\nLong,\nKO,1200\nEnergy,\nXOM,7\nShort,\nFinance,\nBRK-B,2.5",
    "trades": "Symbol,Shares\nKO,1200\nBRK-B,-2.5\nXOM,7\n\n"
    "Transaction Type,Symbol,Shares\nBuy,KO,9\n",
    "orders first": "Working Orders\nSymbol,Qty\nKO,50\n\nPositions\nSymbol,Qty\nKO,1200\n"
    "BRK-B,-2.5\nXOM,7\n",
    "statement": "Open,Header,DataDiscriminator,Symbol,Quantity\nOpen,Data,Summary,KO,1200\n"
    "Open,Data,Lot,KO,1200\nOpen,Data,Summary,BRK B,-2.5\nOpen,Data,Summary,XOM,7\n"
    "Fees,Header,A,B,C\nFees,Data,x,KO,3\n",
    "activity": ACTIVITY,
    "flex": FLEX,
    "flex without sections": "".join(
        line for line in FLEX.splitlines(keepends=True) if line[:3] not in ("BOS", "EOS")
    ),
    "flex with codes": "HEADER,POST,Symbol,Quantity\nDATA,POST,KO,1200\nDATA,POST,BRK B,-2.5\n"
    "DATA,POST,XOM,7\nHEADER,SLBO,Symbol,Quantity\nDATA,SLBO,KO,-300\n",
    "lots under a total": "Symbol,Open Date,Qty\nKO,,1200\nKO,2011-01-03,700\nKO,2011-02-03,500\n"
    "BRK-B,,-2.5\nXOM,,7\nXOM,2011-01-03,7\n",
    "unnamed lots": "Symbol,Qty\nKO,1200\n01/03/2011,700\n02/03/2011,500\nBRK-B,-2.5\nXOM,7\n",
    "options and cash": "Symbol,Description,Type,Qty\nKO,Coke,Cash,1200\nKO,Coke,Call,3\n"
    "-KO230616C60,,Cash,2\nBRK-B,B,Short,2.5\nXOM,,Margin,7\nCASH,Cash balance,,2500\n",
    "remarks": "Symbol,Qty,Rating,Term,Ex-Div Date,Last Updated\nKO,1200,Sell,Short,1/2/23,"
    "2023-06-30\nBRK-B,-2.5,Buy,Long,,2023-06-29\nXOM,7,Hold,Long,3/4/23,2023-06-30\n",
}


@pytest.fixture
def read(tmp_path):
    def run(text, *aliases, tickers=TICKERS, encoding="utf-8"):
        (tmp_path / "held.csv").write_text(text, encoding=encoding)
        return read_holdings(tmp_path / "held.csv", Symbols.of(tickers, aliases), ReadOptions())

    return run


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", EXPORTS)
def test_exports(read, name, encoding):
    held = read(EXPORTS[name], encoding=encoding)
    assert (held.shares, held.outside) == ({"KO": 1200, "BRK-B": -2.5}, {"XOM": 7})


def test_it_says_what_it_read_and_what_it_did_not(read):
    held = read(FLEX)
    assert held.date == dt.date(2023, 6, 30)
    assert held.reading == (
        "Read 3 positions as of 2023-06-30 from held.csv, lines 9 to 12, under Symbol and "
        "Quantity. Not read: 1 option, the trades at line 3. In several rows: KO."
    )


def test_a_workbook_and_a_ticker_named_cash(tmp_path):
    table = pd.DataFrame({"Symbol": ["KO", "CASH", None], "Quantity": [1.125, 600, 601.125]})
    with pd.ExcelWriter(tmp_path / "held.xlsx") as book:
        table.assign(Proceeds=1).to_excel(book, sheet_name="Sales", index=False)
        table.to_excel(book, sheet_name="Now", index=False, startrow=2)
    held = read_holdings(tmp_path / "held.xlsx", Symbols.of(TICKERS), ReadOptions())
    assert held.shares == {"KO": 1.125, "CASH": 600}


def test_accounts_add_up_with_a_warning(read):
    held = read("Account,Symbol,Qty\nA,KO,100\nB,KO,60\nC,KO,40\n")
    assert held.shares == {"KO": 200}
    assert "A, B, C" in held.warnings[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "is empty"),
        ("Symbol,Value\nKO,5\n", "no table"),
        ("Symbol,Position ($)\nKO,5\n", "no table"),
        ("Symbol,Qty\nKO,1,200\n", "line 2 has more cells"),
        ("Symbol,Qty\nKO,\n", "line 2: '' is not a number"),
        ("Symbol,Qty\nKO,$500\n", "is not a number"),
        ("Symbol,Qty\nKO;5\n", "another separator"),
        ("Symbol;Qty\nKO;1.200\nCASH;600\n", "a fraction or thousands"),
        ('Symbol,Qty,Name\nXOM,5,"Exxon\nKO,5,Coke\n', "line 2: a quote is never closed"),
        ("Symbol,Qty,Side\nKO,5,maybe\n", "is no side"),
        ("Symbol,Qty,Side\nKO,-5,Long\n", "marked long"),
        ("Symbol,Qty,Stance\nKO,5,Short\n", "'Short' under 'Stance'"),
        ("Symbol,Qty,Is Short\nKO,5,yes\n", "'yes' under 'Is Short'"),
        ("Symbol,Qty,Type\nKO,5,Turbo\n", "'Turbo' under 'Type'"),
        ("Symbol,Qty,Asset Class\nKO,5,CFD\n", "'CFD' under"),
        ("Symbol,Qty,Unit\nKO,5,lots\n", "'lots' under 'Unit'"),
        ("Symbol,Qty,Multiplier\nKO,5,100\n", "'100' under 'Multiplier'"),
        ("Symbol,Qty,Status\nKO,5,Cancelled\n", "'Cancelled' under 'Status'"),
        ("ticker,held,target,shares\nKO,500,310,-190\n", "'500' under 'held'"),
        ("Date,Symbol,Qty\n2011-07-14,KO,5\n2011-07-15,KO,5\n", "several dates under 'Date'"),
        ("Day,Symbol,Qty\n14 Jul 2011,KO,5\n15 Jul 2011,XOM,5\n", "several dates under 'Day'"),
        ("Updated,Symbol,Qty\n2011-07-14,KO,5\n2011-07-15,KO,5\n", "several dates"),
        ("As of,Symbol,Qty\n2011-07-14,KO,5\n2011-07-15,XOM,5\n", "on different days"),
        ("Date,Symbol,Type,Qty\n2011-01-03,KO,Buy,5\n", "a list of trades"),
        ("Symbol,Side,Qty\nKO,Buy,5\nKO,Sell,5\n", "a list of trades"),
        ("Symbol,Type,Qty\nKO,DIVIDEND,5\n", "a list of trades"),
        ("Symbol,Trans Code,Qty\nKO,X,5\n", "a list of trades"),
        ("Symbol,Qty,Limit\nKO,5,60\n", "a list of orders"),
        ("Symbol,Qty\nKO,5\nOpen orders\nKO,7\n", "a list of orders too"),
        ("Symbol,Qty,Close Date\nKO,5,2011-01-03\n", "closed positions"),
        ("Lent,Header,Symbol,Quantity\nLent,Data,KO,5\n", "not of current positions"),
        ("Symbol,Qty\nKO,5\nSymbol,Qty\nKO,5\n", "two tables"),
        ("Mine\nSymbol,Qty\nKO,5\nModel\nSymbol,Qty\nBRK-B,5\n", "two tables"),
        ("Symbol,Qty\nKO,100\nKO,60\nKO,40\n", "a total or one more lot"),
        ("Symbol,Qty\nKO,100\n,60\n", "line 3 has a quantity of 60, and no symbol"),
        ("Symbol,Qty,Currency\nKO,5,USD\nKO,7,MXN\n", "different currencies"),
        ("Symbol,Qty\nNYSE:KO,5\nBMV:KO,7\n", "different exchanges"),
        ("Symbol,Qty\nCash,2500\n", "may be cash"),
    ],
)
def test_a_doubtful_file_is_refused(read, text, words):
    with pytest.raises(UabtError, match=words):
        read(text)


@pytest.mark.parametrize(
    ("held", "ticker"),
    [
        *((held, "KO") for held in ("KO.US", "KO:xnys", "KO_US_EQ", "US.KO", "Coca-Cola (KO)")),
        ("BRKB", "BRK-B"),
        ("QUAIL", "QUAIL.NS"),
        ("VODl_EQ", "VOD.L"),
        ("700", "0700.HK"),
        ("BTCUSDT", "BTC-USD"),
        ("ES", "ES=F"),
        ("US1912161007", "KO"),
        ("KO", "US1912161007"),
        ("COCA COLA CO", "KO"),
    ],
)
def test_another_spelling_is_unsettled_until_an_alias_settles_it(read, held, ticker):
    def settle(*aliases):
        found = read(f"Symbol,Qty\n{held},5\n", *aliases, tickers=[ticker])
        objections = found.unsettled([ticker], Symbols.of([ticker], aliases))
        return found.shares, [objection.tickers for objection in objections]

    assert settle() == ({}, [[ticker]])
    assert settle(f"{held}={ticker}") == ({ticker: 5}, [])
    assert settle(f"{held}=") == ({}, [])


def test_other_securities_are_no_lookalikes(read):
    held = read("Symbol,Qty\nKOF,1\nBRK.A,1\nSPAXX**,1\nVOD.L,1\nKO 06/16/2023 60.00 C,1\n")
    assert not list(held.unsettled(TICKERS, Symbols.of(TICKERS)))


def test_a_column_of_isins_serves_a_run_that_is_keyed_by_them(read):
    assert read("Symbol,ISIN,Qty\nKO,US1912161007,5\n", tickers=["US1912161007"]).shares == {
        "US1912161007": 5
    }


def test_an_alias_tells_cash_from_the_ticker(read):
    assert read("Symbol,Qty\nCash,2500\nCASH,5\n", "Cash=").shares == {"CASH": 5}


@pytest.mark.parametrize(
    ("aliases", "words"),
    [(["KO"], "not of the form"), (["X=PEP"], "which the run lacks"), (["X=KO", "X="], "two")],
)
def test_a_bad_alias_is_a_usage_error(aliases, words):
    with pytest.raises(UsageError, match=words):
        Symbols.of(TICKERS, aliases)
