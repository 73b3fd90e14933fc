import gc
import pickle

import numpy as np
import pandas as pd
import pytest

from uabt.data.frame import market_of
from uabt.data.history import NoSuchTicker
from uabt.data.reader.table import Table
from uabt.data.sources import Request, load_market


@pytest.fixture
def wide(tmp_path):
    path = tmp_path / "wide.csv"
    path.write_text("date,AA,BB US Equity,CC\n2024-01-15,1,2,3\n2024-01-16,1,2,3x\n")
    return str(path)


def tickers(*asked, **request):
    return list(load_market(asked, Request(with_rest=True, **request)).frame())


def test_the_rest_of_a_file_or_the_sample_comes_silently(wide, caplog):
    caplog.set_level("INFO", "uabt")
    assert tickers("BB", prices=[wide]) == ["BB", "AA"]
    assert not caplog.records
    sample = tickers("ko", source="sample")
    assert (sample[0], sorted(sample)) == ("KO", sorted(tickers(source="sample")))


def test_the_rest_of_a_folder_is_not_opened(tmp_path):
    for name in "AB":
        (tmp_path / f"{name}.csv").write_text("date,close\n2024-01-15,1\n")
    assert tickers("A", prices=[str(tmp_path)]) == ["A"]


def test_an_unknown_ticker_is_named_by_every_source(wide):
    frame = pd.DataFrame({"AA": [1.0]}, ["2024-01-15"])
    for load in (
        lambda: tickers("AA", "zz", prices=[wide]),
        lambda: tickers("KO", "zz", source="sample"),
        lambda: market_of(frame, ["zz"]),
    ):
        with pytest.raises(NoSuchTicker) as caught:
            load()
        assert pickle.loads(pickle.dumps(caught.value)).ticker == "zz"


def test_a_load_lets_go_of_its_files(wide):
    def tables():
        return sum(type(thing) is Table for thing in gc.get_objects())

    gc.collect()
    before = tables()
    market = load_market(["AA"], Request([f"AA={wide}"]))
    assert (tables(), len(market.histories)) == (before, 1)


def test_a_frames_prices_are_not_copied():
    frame = pd.DataFrame({"A": [1.0, 2.0]}, ["2024-01-15", "2024-01-16"])
    (history,) = market_of(frame["A"], None).histories
    assert history.ticker == "A"
    assert np.shares_memory(history.prices.to_numpy(), frame["A"].to_numpy())
