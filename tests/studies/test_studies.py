"""Small versions of the three studies, through their commands."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from sklearn.covariance import ledoit_wolf

import uabt
from tests import simulate
from uabt.sizing.gaussian import kappa

SMALL = {
    "gaussian": "--trials 100 --models 100 --alphas 0.15,0.5",
    "portfolio": "--alphas 0.5 --memory 20 --steps 20 --end 2019-12-31",
    "hedge": "--days 8 --reset 4 --steps 10 --models 4 --paths 64 --alphas 0.5 --subsample-size 16",
}


@pytest.mark.slow
@pytest.mark.parametrize("study", SMALL)
def test_a_study_prints_repeats_and_reports(cli, study):
    assert max(map(len, cli(f"{study} {SMALL[study]} --out run").stdout.splitlines())) <= 80
    cli(f"{study} --config run/config.toml --workers 1 --out again")
    assert cli("report run --format csv").stdout == Path("again/summary.csv").read_text()
    cli("report run")
    assert Path("run/report.html").read_text(encoding="utf-8").count('class="chart"') >= 3


def test_resampling_agrees_with_the_closed_forms(cli):
    cli("gaussian --trials 500 --alphas 0.15,0.9 --uncertainty-aversion 50 --out run")
    result = uabt.load_run("run")
    assert result.summary.loc["cvar:0.15", "mean_variance"] == pytest.approx(2.2629e-4, rel=1e-4)
    found = result.tables["monte_carlo"].pivot(
        index=["variance", "strategy"], columns="method", values="mean_variance"
    )
    close = 0.05 * result.summary.loc["oracle", "mean_variance"]
    assert found.shape == (6, 3)
    assert (found.max(axis=1) - found.min(axis=1)).max() < close
    exact = result.summary["mean_variance"][found.loc["known"].index]
    np.testing.assert_allclose(found.loc["known", "closed-form"], exact, atol=close / 5)


@pytest.mark.slow
def test_the_closed_form_weights_maximise_the_cvar_objective(cli):
    prices = simulate.universe(5, 60)
    prices.assign(LATE=prices["T0"][-9:]).to_csv("panel.csv")
    ran = cli("portfolio --prices panel.csv --alphas 0.001,0.8 --memory 200 --out run")
    assert "LATE" in ran.stderr
    result, returns = uabt.load_run("run"), np.log(prices).diff()[-30:].to_numpy()
    assert result.verdict["too_thin"]
    covariance, weights = ledoit_wolf(returns)[0], result.tables["weights"]

    def loss(a):
        risk = a @ covariance @ a
        return kappa(0.8) * np.sqrt(risk / 30) + 0.84 / 2 * risk - a @ returns.mean(axis=0)

    best = minimize(loss, weights["plug-in"], tol=1e-12).x
    np.testing.assert_allclose(weights["cvar:0.8"], best, rtol=1e-3)
    assert not weights["cvar:0.001"].any()
    errors = result.summary.set_index("alpha")["error"]
    assert errors[0.001].isna().all()
    assert errors[0.8].max() < 0.2


@pytest.mark.slow
def test_a_singular_covariance_is_refused_or_kept_to_its_range(cli):
    prices = simulate.universe(40, 31)
    prices.to_csv("panel.csv")
    line = "portfolio --prices panel.csv --alphas 0.5 --memory 10 --steps 5 --covariance"
    assert "rank 29" in cli(f"{line} sample", code=1).stderr
    cli(f"{line} pseudo-inverse --out run")
    returns = np.log(prices).diff()[1:]
    expected = np.linalg.pinv(returns.cov(), rcond=1e-10) @ returns.mean() / 0.84
    np.testing.assert_allclose(
        uabt.load_run("run").tables["weights"]["plug-in"], expected, rtol=1e-6
    )


@pytest.mark.slow
def test_cvar_sgd_beats_descent_at_equal_memory_on_the_s_and_p(cli, real_data):
    prices = real_data / "data/sp500_2025.csv"
    cli(f"portfolio --prices {prices} --end 2025-05-19 --alphas 0.15 --steps 100 --out run")
    errors = pd.read_csv("run/summary.csv").set_index(["method", "memory"])["error"]
    assert (errors["cvar-sgd"] <= 0.65 * errors["descent"]).all()
    assert errors["cvar-sgd", 500] <= 0.07


@pytest.mark.slow
def test_a_trained_hedge_beats_delta_and_can_be_asked_for_a_position(cli):
    line = "hedge --option call --days 20 --vol-of-vol 1 --steps 250 --models 4 --paths 512"
    cli(f"{line} --alphas 0.5 --subsample-size 32 --out run")
    own = (
        pd.read_csv("run/summary.csv").query("test_set == 'plug-in'").set_index("strategy")["mean"]
    )
    assert max(own["plug-in"], own["subsample-cvar:0.5"]) < own["delta"] < own["unhedged"]
    policy = uabt.load_policy("run", "subsample-cvar:0.5", size=32)
    assert policy.position(10, [0.93, 1.07], 1.0) == pytest.approx([0, 1], abs=0.2)
    with pytest.raises(uabt.UabtError, match="day must lie from 0 to 19"):
        policy.position(20, 1.0, 1.0)
    with pytest.raises(uabt.UabtError, match="size=32"):
        uabt.load_policy("run", "delta")


@pytest.mark.parametrize(
    ("line", "code", "cause"),
    [
        ("gaussian --volatility 0", 2, "--volatility"),
        ("gaussian --alphas 2", 2, "--alphas"),
        ("portfolio --alphas 0", 2, "--alphas"),
        pytest.param("portfolio --end 1990-01-10", 1, "Too few days", marks=pytest.mark.slow),
        pytest.param(
            "portfolio --alphas 0.001 --memory 5000", 2, "the limit is", marks=pytest.mark.slow
        ),
        ("hedge --correlation -1", 2, "--correlation"),
        ("hedge --reset 50", 2, "multiple of --reset"),
    ],
)
def test_invalid_parameters(cli, line, code, cause):
    assert cause in cli(line, code=code).stderr


@pytest.mark.parametrize("study", ["portfolio", "hedge"])
def test_a_missing_extra_gets_its_install_command(cli, monkeypatch, study):
    monkeypatch.setitem(sys.modules, "optax", None)
    assert "pip install '.[learn]'" in cli(study, code=1).stderr
    with pytest.raises(uabt.UabtError, match="learn extra"):
        uabt.cvar_sgd()
