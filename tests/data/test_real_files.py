"""Files as vendors wrote them, against a separate, model-labelled reading of each."""

import json
import re

import pandas as pd
import pytest

import uabt
from tests.conftest import REAL_DATA
from uabt.data.sources import Request, load_market

FORMATS = REAL_DATA and REAL_DATA / "data/formats"
EXPECTED = json.loads((FORMATS / "expected.json").read_bytes()) if FORMATS else {"none": {}}
MISREADS = REAL_DATA and REAL_DATA / "data/misreads"
TRICKY = json.loads((MISREADS / "expected.json").read_bytes()) if MISREADS else {}

pytestmark = [
    pytest.mark.usefixtures("real_data"),
    pytest.mark.filterwarnings("ignore::UserWarning"),
]


@pytest.mark.parametrize("name", [name for name in EXPECTED if "1min" not in name])
def test_a_vendors_file_reads_to_the_expected_values(name):
    file = EXPECTED[name]
    for ticker, expected in {file["ticker"]: file, **file.get("other_tickers", {})}.items():
        prices = uabt.load_prices(ticker, prices=f"{ticker}={FORMATS / name}")[ticker].dropna()
        assert len(prices) == expected["rows"]
        for end, row in (("first", 0), ("last", -1)):
            assert f"{prices.index[row]:%Y-%m-%d}" == expected[f"{end}_date"]
            assert prices.iloc[row] == pytest.approx(expected[f"{end}_price"], rel=1e-14)


@pytest.mark.parametrize("name", [name for name in TRICKY if "rows" in TRICKY[name]] or ["none"])
def test_a_file_that_is_easy_to_misread_reads_to_the_expected_values(name):
    expected = TRICKY[name]
    ticker = expected["ticker"]
    (history,) = load_market([ticker], Request([f"{ticker}={MISREADS / name}"])).histories
    prices = history.prices
    assert history.origin.endswith(f"column {expected['column']}")
    assert len(prices) == expected["rows"]
    for end, row in (("first", 0), ("last", -1)):
        day = pd.Timestamp(expected[f"{end}_date"])
        # The labels give a month with no day as its 1st.
        assert prices.index[row] == (day + pd.offsets.MonthEnd() if "yyyymm" in name else day)
        assert prices.iloc[row] == expected[f"{end}_price"]


def test_a_split_in_crsp_and_frenchs_second_table_leave_no_trace():
    crsp = uabt.load_prices("70001", prices=next(MISREADS.glob("crsp_monthly*")))["70001"]
    assert crsp.pct_change()["2005-05-31"] == pytest.approx(0.01999)
    mills, _ = load_market([], Request([str(MISREADS / "french_daily_two_blocks.csv")])).histories
    assert (len(mills.prices), mills.prices.iloc[-1]) == (30, -0.03)


def test_minute_bars_are_refused_and_weeks_get_a_note():
    with pytest.raises(uabt.UabtError, match="intraday"):
        uabt.load_prices("PEP", prices=next(FORMATS.glob("*1min*")))
    with pytest.warns(UserWarning, match="weekly"):
        uabt.load_prices("WMT", prices=next(FORMATS.glob("*weekly*")))


def test_phantom_dividends_are_flagged_and_sound_prices_are_not(real_data, cli):
    line = f"backtest --pair PEP KO --prices {real_data}/data/prices --strategies flat --json"
    line += " --start 1983-01-01 --end 1996-12-31"
    assert len(json.loads(cli(line).stdout)["warnings"]) <= 2
    faulty = cli(line, f"--prices=KO={real_data}/data/faulty/KO_phantom_dividends.csv")
    assert re.search(r"KO: .* implausible dividend.*\(19[89]\d-", faulty.stderr)
