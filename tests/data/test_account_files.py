"""Flows, costs and volumes, as users save them."""

import numpy as np
import pandas as pd
import pytest

import uabt
from uabt.data.asset_costs import read_costs
from uabt.data.dated import read_flows, read_volumes
from uabt.data.panel import Panel
from uabt.data.reader.read_options import ReadOptions
from uabt.data.sources import Request, load_market
from uabt.data.volumes import aligned, of_market
from uabt.data.yahoo import cache_path

WITH_VOLUMES = ReadOptions(with_volumes=True)


@pytest.fixture
def saved(tmp_path):
    def save(text, name="KO.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return str(tmp_path / name)

    return save


@pytest.mark.parametrize(
    "text",
    [
        "date,amount\n2021-03-15,1500\n2021-04-20,-250.5\n",
        'Date,Amount (USD),Note\n4/20/2021,"($250.50)",car\n3/15/2021,"$1,500.00",pay\n',
        "Datum;Betrag\n15.03.2021;1.500,00\n20.04.2021;-250,50\n",
        "date,type,amount\n2021-03-15,deposit,1000\n2021-03-15,deposit,500\n"
        "2021-04-20,withdrawal,-250.5\n",
    ],
)
def test_flows_read_alike(saved, text):
    flows = read_flows(saved(text), ReadOptions())
    assert flows.to_dict() == {pd.Timestamp("2021-03-15"): 1500, pd.Timestamp("2021-04-20"): -250.5}


@pytest.mark.parametrize(
    "text",
    [
        "ticker,cost_bps,borrow_bps\nKO,2.5,\nNA,,300\n",
        "My broker\nSymbol;Name;Borrow (bps);Cost bps\nKO;Coke;;2,5 bp\nNA;Bank;3%;-\n",
    ],
)
def test_costs_read_alike(saved, text):
    table = read_costs(saved(text), ReadOptions())
    assert list(table.index) == ["KO", "NA"]
    np.testing.assert_array_equal(table, [[2.5, np.nan], [np.nan, 300]])
    pd.testing.assert_frame_equal(read_costs(table, ReadOptions()), table)


@pytest.mark.parametrize(
    ("read", "text", "words"),
    [
        (read_flows, "date,deposit,withdrawal\n2021-03-15,5,\n", "one column of amounts"),
        (read_flows, "date,amount\n2021-03-15,5\n2021-03-16,\n", "line 3 has no amount"),
        (read_flows, "date,amount\n2021-03-15,5\n2021-03-16,5%\n", "line 3: '5%'"),
        (read_flows, "date,amount\n2021-03-15,5\n2021-03-16,lots\n", "line 3: 'lots'"),
        (read_flows, "date,amount\n2021-03-15,5\n,7\n2021-03-17,5\n", "line 3"),
        (read_flows, "date,amount\n,7.5\n2021-03-17,5\n", "line 2"),
        (read_flows, "date,type,amount\n2021-03-15,Withdrawal,5\n", "suggests money paid out"),
        (read_flows, "date,amount\n03/04/2021,5\n", "3 April 2021 or 4 March"),
        (read_costs, "ticker,cost\nKO,0.0005\n", "column cost, whose use is unclear"),
        (read_costs, "ticker,fee\nKO,5\n", "no table of costs"),
        (read_costs, "", "no table of costs"),
        (read_costs, "ticker,cost_bps\n", "gives no cost"),
        (read_costs, "ticker,cost_bps\nKO,1\nko,2\n", "line 3 lists ko again"),
        (read_costs, "ticker,cost_bps\nKO,-1\n", "line 2: '-1' in the column cost_bps is not from"),
        (read_costs, "ticker,cost_bps\nKO,1,5\n", "line 2 has more cells"),
        (read_costs, "ticker,cost_bps\nKO,cheap\n", "'cheap'"),
        (read_costs, "ticker,cost_bps\n,4\n", "names no ticker"),
        (read_volumes, "date,KO\n2021-03-15,5\n2021-03-16,many\n", "line 3: 'many'"),
        (read_volumes, "Date,Close,Volume\n2021-03-15,50,1000\n", "count shares"),
    ],
)
def test_a_bad_file_names_its_fault(saved, read, text, words):
    with pytest.raises(uabt.UabtError, match=words):
        read(saved(text), ReadOptions())


@pytest.mark.parametrize(
    "text",
    [
        "date,KO\n2021-03-15,1500000\n2021-03-16,2000\n",
        "date,ticker,dollar_volume\n2021-03-15,KO,1.5M\n2021-03-16,KO,2K\n",
        'date,KO\n2021-03-15,"$1,500,000"\n2021-03-16,"$2,000"\n',
    ],
)
def test_volumes_read_alike(saved, text):
    assert read_volumes(saved(text), ReadOptions())["KO"].tolist() == [1.5e6, 2000]


@pytest.mark.parametrize(
    "text",
    [
        "Date,Close,Adj Close,Volume\n2021-03-15,50,25,1000\n2021-03-16,60,30,2000\n",
        'Date,Price,Vol.\n03/16/2021,60.0,2.00K\n03/15/2021,50.0,"1,000"\n',
        "Date,Close,Volume\n2021-03-15,5000p,1000\n2021-03-16,6000p,2000\n",
        "date,close,Volume,Volume USD\n2021-03-15,50,1,50000\n2021-03-16,60,2,120000\n",
        "date,ticker,close,volume\n2021-03-15,KO,50,1000\n2021-03-15,PG,9,1\n"
        "2021-03-16,KO,60,2000\n2021-03-16,PG,9,1\n",
        "Price,Close,Close,Volume,Volume\nTicker,PG,KO,PG,KO\nDate,,,,\n"
        "2021-03-15,9,50,1,1000\n2021-03-16,9,60,1,2000\n",
        "Date,PG.Close,PG.Volume,KO.Close,KO.Volume\n2021-03-15,9,1,50,1000\n2021-03-16,9,1,60,2000\n",
    ],
)
def test_a_price_files_volumes_are_its_shares_at_the_plain_close(saved, text):
    market = load_market(["KO"], Request([saved(text)], reading=WITH_VOLUMES))
    assert of_market(market)["KO"].tolist() == [50_000, 120_000]


def test_a_ticker_named_vol_is_no_volume_and_bad_volumes_stop_only_an_impact(saved):
    wide = saved("date,KO,VOL\n2021-03-15,50,9\n2021-03-16,60,9\n", "wide.csv")
    assert of_market(load_market(["KO"], Request([wide], reading=WITH_VOLUMES))) is None
    bad = saved("Date,Close,Volume\n2021-03-15,50,1\n2021-03-16,60,-5\n")
    assert load_market(["KO"], Request([bad])).histories[0].volumes is None
    with pytest.raises(uabt.UabtError, match="line 3"):
        load_market(["KO"], Request([bad], reading=WITH_VOLUMES))


def test_a_month_has_the_volumes_of_its_days():
    months = pd.date_range("2020-12-31", periods=4, freq="ME")
    daily = pd.DataFrame({"ko": 1.0}, pd.date_range("2020-12-01", "2021-06-01"))
    found = aligned(daily, Panel.of(pd.DataFrame({"KO": 5.0}, months)))
    assert found["KO"][1:].tolist() == [31, 28, 31]


def test_yahoo_gives_volumes_and_a_cache_without_them_is_renewed(server, cli):
    server.offer("BTC-USD", [10.0, 10.5, 11.0])
    request = Request(source="yahoo", reading=WITH_VOLUMES)
    expected = {"AAA": [55, 57.5, 60], "BTC-USD": [5, 5, 5]}
    assert of_market(load_market(list(expected), request)).to_dict("list") == expected
    cached = cache_path("AAA")
    cached.write_text(cached.read_text().partition(', "volume"')[0] + "}")
    asked = server.requests
    assert of_market(load_market(["AAA"], Request(source="yahoo"))) is None
    assert server.requests == asked
    cli("book --mix AAA --source yahoo --impact 1 --capital 1 --out run")
    assert uabt.load_run("run").tables["volumes"]["AAA"].tolist() == expected["AAA"]
    server.offer("CASH", [10.0, 10.5, 11.0])
    assert "company's shares" in cli("book --mix AAA=0.9,CASH=0.1 --source yahoo", code=2).stderr
