"""Alpha against factors, in whole runs."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import uabt
from tests.screens import unwrapped

DATES = pd.bdate_range("2001-01-01", periods=2000, name="date")
RNG = np.random.default_rng(0)
FACTORS = pd.DataFrame(RNG.normal([12e-4, 0], 0.01, (2000, 2)), DATES, ["Mkt-RF", "SMB"]).round(4)
RETURNS = pd.DataFrame(RNG.normal(0, 0.006, (2000, 8)), DATES).add_prefix("A")
RETURNS = RETURNS.add(FACTORS["Mkt-RF"], axis=0).assign(A0=lambda r: r["A0"] + 8e-4)
PRICES = 100 * (1 + RETURNS).cumprod()


def held(mix, **options):
    return uabt.book(PRICES, mix=mix, cost_bps=0, **options)


def french(table, dates):
    """Percent, a rate on cash, a preamble, and a second block of years."""
    body = (100 * table).assign(RF=0.01).set_axis(table.index.strftime(dates))
    years = "\n Annual Factors: January-December \n,Mkt-RF,SMB,RF\n  2001,  1.50,  2.00,  3.00\n"
    rows = body.to_csv(index_label="", float_format="%8.4f")
    Path("french.csv").write_text(
        f"Made-up factors.\nSee the notes.\n\n{rows}{years}\nNo rights.\n"
    )
    return "french.csv"


@pytest.mark.parametrize("monthly", [False, True])
def test_the_regression_on_frenchs_files_is_statsmodels(cli, monthly):
    factors = (1 + FACTORS).resample("ME").prod() - 1 if monthly else FACTORS
    result = held({"A0": 0.7, "A1": -0.2}, factors=french(factors, "%Y%m" if monthly else "%Y%m%d"))
    pnl = result.pnl["as-given"]
    pnl = (1 + pnl).resample("ME").prod() - 1 if monthly else pnl
    lags = {"maxlags": int(4 * (len(pnl) / 100) ** (2 / 9))}
    fit = sm.OLS(pnl, sm.add_constant(factors.loc[pnl.index])).fit("pinv", "HAC", lags)
    row = result.tables["exposures"].loc["as-given"]
    expected = {
        "annual_alpha": fit.params["const"] * (12 if monthly else 252),
        "alpha_p_value": fit.pvalues["const"],
        "r_squared": fit.rsquared,
        "beta_Mkt-RF": fit.params["Mkt-RF"],
        "beta_SMB": fit.params["SMB"],
        "error_SMB": fit.bse["SMB"],
    }
    assert row[list(expected)].to_dict() == pytest.approx(expected, rel=2e-3)
    assert "beta_RF" not in row


def test_long_only_picks_are_only_the_market_and_a_true_edge_is_alpha(cli):
    PRICES.to_csv("market.csv")
    picks, edge = (
        unwrapped(cli(f"book --prices market.csv --mix {mix} --benchmark flat --out {k}").stdout)
        for k, mix in enumerate(["A3=0.5,A5=0.5", "A0=1,A1=-0.1"])
    )
    assert [uabt.load_run(run).verdict["has_alpha"] for run in "01"] == [False, True]
    assert "only exposure" in picks
    assert "Worth trading" not in picks
    assert "only exposure" not in edge


def test_the_market_is_the_benchmark_if_that_is_a_ticker():
    table = held({"A1": 0.5}, benchmark="A1", rebalance="daily").tables["exposures"]
    assert table.loc["as-given", ["beta_market", "r_squared"]].tolist() == pytest.approx([0.5, 1])
    assert np.isnan(table.loc["as-given", "alpha_p_value"])


def test_scores_get_their_information_coefficient():
    scores = pd.DataFrame(np.random.default_rng(1).normal(size=PRICES.shape), DATES, PRICES.columns)
    result = uabt.book(PRICES, scores={"noise": scores}, strategies="as-given")
    found, rows = result.tables["ic"], slice(-len(result.pnl) - 1, -5)
    ahead = PRICES.shift(-5) / PRICES
    each = ahead[rows].rank(axis=1).corrwith(scores[rows].rank(axis=1), axis=1)
    assert found["horizon"].tolist() == [1, 5, 21, 63]
    assert found["ic"][1] == pytest.approx(each.mean())
    assert found["error"][1] == pytest.approx(each.sem(), rel=0.15)


@pytest.mark.parametrize(
    ("factors", "words"),
    [
        (FACTORS.shift(5000, "B"), "only 0 rows within the run"),
        (FACTORS.assign(twice=2 * FACTORS["SMB"]), "a combination of others"),
    ],
)
def test_factors_that_can_explain_nothing_are_refused(factors, words):
    with pytest.raises(uabt.UabtError, match=words):
        held({"A1": 1}, factors=factors)


def test_factors_that_cover_part_of_the_run_say_so():
    result = held({"A1": 1}, factors=FACTORS[1000:])
    assert result.tables["exposures"]["observations"].iloc[0] == 1000
    assert any("the alpha is that of those dates" in text for text in result.warnings)
