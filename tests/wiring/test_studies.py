"""The flags of the paper's three studies reach their results."""

import json

import numpy as np
import pytest

import uabt
from tests.wiring.market import PRICES

pytestmark = pytest.mark.slow

GAUSSIAN = "gaussian --trials 50 --models 10 --alphas 0.5 --uncertainty-aversion 7 --workers 1"
PORTFOLIO = "portfolio --prices panel.csv --alphas 0.9 --memory 5 --steps 2 --workers 1"
HEDGE = "hedge --days 4 --reset 2 --steps 1 --models 2 --paths 32 --alphas 0.5 --subsample-size 2"


def tables(cli, line, out="run"):
    assert json.loads(cli(f"{line} --json --out {out}").stdout)["summary"]
    return uabt.load_run(out).tables


def test_the_gaussian_study_is_of_the_market_that_it_is_given(cli):
    market = "--drift 0.3 --volatility 0.5 --days-per-year 12 --window 20 --risk-aversion 2"
    summary = tables(cli, f"{GAUSSIAN} {market} --variance-adjustments 3")["summary"]
    best, squared_sharpe = 0.3 / (2 * 0.5**2), (0.3 / 0.5) ** 2 / 12
    assert summary["position"][["oracle", "variance:3"]].tolist() == pytest.approx([best, best / 4])
    assert summary["mean_variance"]["oracle"] == pytest.approx(squared_sharpe / 4)
    plug_in = squared_sharpe * (1 - 1 / 20) - 1 / 20
    assert summary["mean_variance"]["plug-in"] == pytest.approx(plug_in / 4)
    assert {"cvar:0.5", "entropic:7"} <= set(summary.index)


@pytest.mark.parametrize("flag", ["--seed 1", "--trials 60", "--models 12"])
def test_the_gaussian_studys_draws_are_as_asked(cli, flag):
    usual, other = tables(cli, GAUSSIAN), tables(cli, f"{GAUSSIAN} {flag}", "other")
    assert other["summary"].equals(usual["summary"])
    assert not other["monte_carlo"].equals(usual["monte_carlo"])


@pytest.mark.slow
def test_the_portfolio_study_sizes_the_window_that_it_is_given(cli):
    PRICES.to_csv("panel.csv")
    line = f"{PORTFOLIO} T0 T3 --window 50 --end 2002-03-29 --risk-aversion 5 --covariance sample"
    found = tables(cli, line)
    returns = np.log(PRICES.loc[:"2002-03-29", ["T0", "T3"]]).diff()[-50:]
    expected = np.linalg.solve(5 * returns.cov(), returns.mean())
    np.testing.assert_allclose(found["weights"]["plug-in"], expected)
    for flag in ("--seed=1", "--steps=3", "--memory=6"):
        errors = tables(cli, f"{line} {flag}", f"run{flag}")["summary"]["error"]
        assert (errors.dropna() != found["summary"]["error"].dropna()).any()


@pytest.mark.slow
def test_the_hedge_study_tests_on_the_model_that_it_is_given(cli):
    heston = {"speed": 2, "level": 0.05, "vol_of_vol": 0.4, "correlation": -0.3}
    heston |= {"initial_variance": 0.07}
    flags = " ".join(f"--{name.replace('_', '-')}={value}" for name, value in heston.items())
    found = tables(cli, f"{HEDGE} {flags}")
    own = found["test_models"].set_index("test_set").loc["plug-in"]
    assert own[list(heston)].to_dict() == pytest.approx(heston)
    assert not tables(cli, f"{HEDGE} {flags} --seed 1", "other")["summary"].equals(found["summary"])
