import logging

import numpy as np
import pandas as pd
import pytest

import uabt
from tests import simulate
from uabt.data.dated import read_rates
from uabt.data.reader.read_options import ReadOptions

DAYS = pd.bdate_range("2015-01-05", periods=3)


@pytest.fixture(params=["Series", "file"])
def read(request, tmp_path):
    def run(heading, values, dates=DAYS):
        source = pd.Series(values, dates, name=heading)
        if request.param == "file":
            source.to_csv(source := tmp_path / "rates.csv", index_label="observation_date")
        return read_rates(source, ReadOptions())

    return run


@pytest.mark.parametrize(
    "heading", ["DTB3", "TB3MS", "DTB4WK", "DGS3MO", "GS1", "DFF", "FEDFUNDS", "SOFR", "dtb6"]
)
@pytest.mark.parametrize("percent", [[0.02, 0.03, -0.01], [0.2, 0.5, 0.9], [0.9, 4.5, 5.25]])
def test_freds_rates_are_in_percent_unless_already_divided(read, caplog, heading, percent):
    decimals = np.array(percent) / 100
    with caplog.at_level(logging.WARNING, "uabt"):
        np.testing.assert_allclose(read(heading, percent), decimals)
        np.testing.assert_allclose(read(heading, decimals), decimals)
    assert not caplog.text


@pytest.mark.parametrize("heading", ["IUDSOIA", "IR3TIB01EZM156N", "USD3MTD156N", "Rate (%)"])
def test_a_rate_that_its_places_cannot_settle_is_questioned(read, caplog, heading):
    np.testing.assert_allclose(read(heading, [-0.3292, 0.05, 0.1]), [-0.003292, 0.0005, 0.001])
    assert "suggests percent" not in caplog.text
    np.testing.assert_allclose(read(heading, [0.0512] * 3), 0.0512)
    assert "suggests percent" in caplog.text


def test_other_headings_hold_decimals(read):
    np.testing.assert_allclose(read("rate", [0.02, 0.03, 0.45]), [0.02, 0.03, 0.45])


@pytest.mark.parametrize(
    ("periods", "second"), [(["2015-01", "2015-02"], "02-01"), (["2015Q1", "2015Q2"], "04-01")]
)
def test_a_periods_rate_holds_from_its_first_day(read, periods, second):
    rates = read("rate", [0.01, 0.02], periods)
    assert list(rates.index.astype(str)) == ["2015-01-01", f"2015-{second}"]


@pytest.mark.parametrize(("rate", "is_questioned"), [(0.5, True), (-0.4, True), (0.25, False)])
def test_a_rate_beyond_a_quarter_is_questioned_however_it_is_given(tmp_path, rate, is_questioned):
    prices = simulate.pair(60)
    weights = pd.DataFrame(-0.1, prices.index[:1], prices.columns)
    rates = pd.Series([0.01, rate], prices.index[[0, 30]])
    rates.to_csv(tmp_path / "rates.csv")
    for given in (rate, rates, tmp_path / "rates.csv"):
        result = uabt.book(prices, weights=weights, strategies="as-given", cash_rate=given)
        assert any(f"{rate:.0%} a year" in text for text in result.warnings) == is_questioned
