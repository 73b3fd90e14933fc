"""Files as vendors wrote them, against a separate, model-labelled reading of each."""

import json
import re

import pytest

import uabt
from tests.conftest import REAL_DATA

FORMATS = REAL_DATA and REAL_DATA / "data/formats"
EXPECTED = json.loads((FORMATS / "expected.json").read_bytes()) if FORMATS else {"none": {}}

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
