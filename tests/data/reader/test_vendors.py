"""Layouts in which vendors publish members, weights, funds' prices and delistings."""

import io

import numpy as np
import pandas as pd
import pytest

import uabt
from tests import simulate
from uabt.data.dated import read_universe, read_weights
from uabt.data.reader.read_options import ReadOptions
from uabt.errors import UabtError

PLAIN = ReadOptions()
ASKED = pd.to_datetime(["2020-01-15", "2021-03-19", "2021-03-22", "2022-06-17", "2022-06-20"])
MEMBERS = [{"AA", "NA"}, {"AA", "NA"}, {"AA", "BRK.B"}, {"AA", "BRK.B"}, {"AA", "BRK.B", "NA"}]
SPANS = "ticker,start_date,end_date\nAA,2020-01-15,\nNA,2020-01-15,2021-03-22\nBRK.B,2021-03-22,\nNA,2022-06-20,\n"  # noqa: E501
CHANGES = 'date,add,remove\n2020-01-15,"AA,NA",\n2021-03-22,BRK.B,NA\n2022-06-20,NA,\n'
UNIVERSES = [
    SPANS,
    CHANGES,
    SPANS.replace("NA,2022", "na,2022"),
    CHANGES.replace("20,NA", "20,na"),
    "Index members\n\nFrom;Thru;Name;Symbol\n;31.12.9999;A Inc;AA\n15.01.2020;22.03.2021;N;NA\n"
    "22.03.2021;-;B;BRK.B\n20.06.2022;present;N;NA\n",
    "Date,Added,Removed\n6/20/2022,NA,-\n3/22/2021,BRK.B,\n3/22/2021,,NA\n1/15/2020,AA; NA,\n",
    'date,tickers\n2020-01-15,"AA,NA"\n2021-03-22,"AA,BRK.B"\n2022-06-20,"AA,BRK.B,NA"\n',
    "2022-06-20,\"['AA', 'BRK.B', 'NA']\"\n2021-03-22,\"['AA', 'BRK.B']\"\n2020-01-15,\"['AA', 'NA']\"\n",  # noqa: E501
]


@pytest.fixture
def saved(tmp_path):
    def save(content, name="table.csv"):
        (tmp_path / name).write_text(content)
        return tmp_path / name

    return save


def members_on(universe, days=ASKED):
    return [set(row.index[row]) for _, row in universe.reindex(days, method="ffill").iterrows()]


@pytest.mark.parametrize("content", UNIVERSES)
def test_every_layout_of_a_universe_gives_the_same_members(saved, content):
    assert members_on(read_universe(saved(content), PLAIN)) == MEMBERS


@pytest.mark.parametrize("content", [SPANS, CHANGES])
def test_a_dataframe_of_spans_or_changes_is_read_as_its_file_is(content):
    frame = pd.read_csv(io.StringIO(content), keep_default_na=False)
    dated = {name: pd.to_datetime(frame[name]) for name in frame if "date" in name}
    for table in (frame, frame.assign(**dated), frame.assign(**dated).set_index(frame.columns[0])):
        assert members_on(read_universe(table, PLAIN)) == MEMBERS


def test_a_ticker_that_is_only_removed_was_a_member_before(saved, caplog):
    universe = read_universe(saved(CHANGES.replace('"AA,NA"', "AA")), PLAIN)
    assert members_on(universe) == MEMBERS
    assert "removes NA without adding" in caplog.text


def test_in_and_out_may_be_tickers(saved):
    universe = read_universe(saved("date,IN,OUT\n2020-01-15,1,0\n2021-03-22,1,1\n"), PLAIN)
    assert members_on(universe, ASKED[1:3]) == [{"IN"}, {"IN", "OUT"}]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (SPANS + "ZZ,2022-01-03,2021-01-04\n", "line 6: '2021-01-04' in the column end_date is"),
        (SPANS + "ZZ,2022-01-03,soon\n", "line 6: 'soon' is not a date"),
        (SPANS + ",2022-01-03,\n", "line 6: the row names no ticker"),
        (CHANGES + ",ZZ,\n", "line 5: the row has no date"),
        ("ticker,start,end\nAA,01/02/2020,03/04/2021\n", "could be"),
    ],
)
def test_a_faulty_universe_is_refused_by_its_line(saved, content, cause):
    with pytest.raises(UabtError, match=cause):
        read_universe(saved(content), PLAIN)


def test_a_run_on_spans_repeats_from_its_folder(cli, saved):
    prices = simulate.universe(3, 400)
    prices.to_csv("p.csv")
    day = f"{prices.index[300]:%Y-%m-%d}"
    spans = saved(f"ticker,start,end\nT0,,\nT1,1990-01-02,{day}\nT2,{day},\n")
    cli(f"allocate --prices p.csv --universe {spans} --strategies equal --out one")
    cli("allocate --config one/config.toml --out two")
    one, two = uabt.load_run("one"), uabt.load_run("two")
    assert one.weights["equal"].iloc[[0, -1]].to_numpy().tolist() == [[0.5, 0.5, 0], [0.5, 0, 0.5]]
    assert one.pnl.equals(two.pnl)


def test_a_title_below_the_header_does_not_replace_it(saved):
    rows = "".join(f"9001;XX01;-;Fund - Growth;10.{k}5;0{k}-Jun-2023\n" for k in (1, 2, 5))
    content = (
        "Scheme Code;ISIN Growth;ISIN Reinvestment;Scheme Name;Net Asset Value;Date\n \n"
        f"Open Ended Schemes(Debt)\n \nA Fund House\n \n{rows} \nAnother Fund House\n \n"
    ) + rows.replace("9001", "9002").replace(";10.", ";20.")
    prices = uabt.load_prices(prices=saved(content))
    assert prices.iloc[-1].to_dict() == {"9001": 10.55, "9002": 20.55}


@pytest.mark.parametrize("long", [False, True])
def test_price_column_chooses_among_returns(saved, long):
    rows = ["Month,PnL,Return_%,Cumulative_%", "2020-01,-400,-0.5,-0.5", "2020-02,800,1.0,0.495"]
    if long:
        rows = [f"{row},{name}" for row, name in zip(rows, ["Ticker", "A", "A"], strict=True)]
    index = uabt.load_prices(returns=saved("\n".join(rows)), price_column="Return_%")
    np.testing.assert_allclose(index.squeeze(axis=1), [100, 99.5, 100.495])


@pytest.mark.parametrize("kind", ["prices", "returns"])
@pytest.mark.parametrize(
    ("last", "growth"), [("-0.55,,", 0.45), ("-0.5,12.1,0.1", 0.55), ("S,12.1,0.1", 1.1)]
)
def test_a_delisting_return_ends_the_history(saved, kind, last, growth):
    content = "DATE,PERMNO,DLRET,PRC,RET\n20051230,90001,,10,0.01\n20060131,90001,,11,0.1\n"
    with pytest.warns(UserWarning, match="DLRET|monthly") as caught:
        prices = uabt.load_prices(**{kind: saved(f"{content}20060228,90001,{last}\n")})["90001"]
    assert prices.iloc[-1] / prices.iloc[-2] == pytest.approx(growth)
    assert growth > 1 or any("DLRET" in str(warning.message) for warning in caught)


def test_a_column_of_cash_is_what_is_left_over_unless_it_has_prices():
    prices = simulate.universe(2, 60)
    weights = pd.DataFrame({"T0": [0.6, np.nan], "Cash": [0.4, 1.0]}, prices.index[[0, 50]])
    run = uabt.book(prices, weights=weights, strategies="as-given", capital=1e4)
    plain = uabt.book(prices, weights=weights[["T0"]].fillna(0), strategies="as-given")
    assert run.pnl.equals(plain.pnl)
    priced = uabt.book(
        prices.rename(columns={"T1": "Cash"}), weights=weights, strategies="as-given"
    )
    assert priced.weights["as-given"]["Cash"].tolist() == [0.4, 1.0]
    found = uabt.orders(run, prices, weights=weights, holdings={"T0": 5}, today=prices.index[-1])
    assert found.orders["shares"].to_dict() == {"T0": -5}


def test_only_among_weights_may_a_row_lack_its_ticker(saved):
    rows = "\n2023-05-15,A INC,A,0.01\n2023-05-15,B INC,,0.02\n"
    with pytest.raises(UabtError, match="line 3: the row names no ticker"):
        uabt.load_prices(returns=saved("date,company,ticker,return" + rows))
    with pytest.raises(UabtError, match="line 3: the row names no ticker"):
        read_weights(saved("date,company,ticker,score" + rows), PLAIN, what="scores")


def test_a_funds_small_holding_with_no_ticker_counts_as_cash(saved, caplog):
    content = "date,company,ticker,shares,weight (%)\n2023-05-15,A INC,A,600,30.00%\n"
    weights = read_weights(saved(content + "2023-05-15,MONEY FUND,,18,0.18%\n"), PLAIN)
    assert weights.iloc[0].to_dict() == {"A": 0.3}
    assert "MONEY FUND has no ticker" in caplog.text
    for row in ("B INC,,18,18%", ",,18,0.18%"):
        with pytest.raises(UabtError, match="line 3: the row names no ticker"):
            read_weights(saved(f"{content}2023-05-15,{row}\n"), PLAIN)
