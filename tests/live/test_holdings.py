import pandas as pd
import pytest

from uabt.errors import UabtError
from uabt.live.holdings import read_holdings

TICKERS = ["KO", "BRK-B", "CASH"]
EXPORTS = {
    "plain": "ticker,shares\nKO,1200\nBRK-B,-2.5\nXOM,7\n",
    "bare": "ko 1200\nBRK.B -2.5\nXOM 7",
    "titles": '"Positions, as of today"\n\nSymbol,Name,Qty (Quantity),Price\nKO,Coke,"1,200",$60\n'
    "BRK/B,B,(2.5),$1\nXOM,Exxon,7,$1\nCash & Cash Investments,,--,\nUSD,,50,\n"
    'Account Total,,1204.5,\n"Small print, at length"\n',
    "european": "Symbol;Position\nKO;1.000\nKO;200\nBRK B;-2,5\nXOM;7\n;1.204,5\n",
    "sides": "Ticker\tPosition\tQuantity\nNYSE:KO\tLong\t1200\nBRK-B\tShort\t2.5\nXOM\tLong\t7\n",
    "trades": "Symbol,Shares\nKO,1200\nBRK-B,-2.5\nXOM,7\n\n"
    "Transaction Type,Symbol,Shares\nBuy,KO,9\n",
    "statement": "Open,Header,DataDiscriminator,Symbol,Quantity\nOpen,Data,Summary,KO,1200\n"
    "Open,Data,Lot,KO,1200\nOpen,Data,Summary,BRK B,-2.5\nOpen,Data,Summary,XOM,7\n"
    "Fees,Header,A,B,C\nFees,Data,x,KO,3\n",
}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", EXPORTS)
def test_exports(tmp_path, name, encoding):
    (tmp_path / "held.csv").write_text(EXPORTS[name], encoding=encoding)
    held = read_holdings(tmp_path / "held.csv", TICKERS)
    assert (held.shares, held.outside) == ({"KO": 1200, "BRK-B": -2.5}, {"XOM": 7})


def test_a_workbook_and_a_ticker_named_cash(tmp_path):
    table = pd.DataFrame({"Symbol": ["KO", "CASH", None], "Quantity": [1.125, 600, 601.125]})
    table.to_excel(tmp_path / "held.xlsx", index=False, startrow=2)
    assert read_holdings(tmp_path / "held.xlsx", TICKERS).shares == {"KO": 1.125, "CASH": 600}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "is empty"),
        ("Symbol,Value\nKO,5\n", "no table"),
        ("Symbol,Qty\nKO,1,200\n", "line 2 has more cells"),
        ("Symbol,Qty\nKO,\n", "line 2: '' is not a number"),
        ("Symbol,Qty\nKO,$500\n", "is not a number"),
        ("Symbol,Qty\nKO;5\n", "another separator"),
        ("Symbol;Qty\nKO;1.200\nCASH;600\n", "a fraction or thousands"),
        ('Symbol,Qty,Name\nXOM,5,"Exxon\nKO,5,Coke\n', "line 2: a quote is never closed"),
        ("Symbol,Qty,Side\nKO,5,maybe\n", "is no side"),
    ],
)
def test_a_doubtful_file_is_refused(tmp_path, text, words):
    (tmp_path / "held.csv").write_text(text)
    with pytest.raises(UabtError, match=words):
        read_holdings(tmp_path / "held.csv", TICKERS)
