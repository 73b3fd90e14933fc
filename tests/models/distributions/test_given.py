"""The user's own uncertainty, against the paper's formulas and against brute force."""

from collections import namedtuple
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.optimize import minimize_scalar
from scipy.special import logsumexp

import uabt
from tests import simulate

PRICES = simulate.pair(200, ar=-0.25)
SPREAD = PRICES.pct_change() @ [1, -1]
DAYS = PRICES.index[160:]
RNG = np.random.default_rng(0)
ONE = pd.DataFrame({"mean": RNG.normal(0, 1e-3, 40), "variance": RNG.uniform(1e-4, 2e-4, 40)}, DAYS)
ONE["mean_error"] = RNG.uniform(0, 1e-3, 40)
MEANS = pd.DataFrame(RNG.normal(5e-4, 1e-3, (40, 4)), DAYS, list("abcd"))
VARIANCES = pd.DataFrame(RNG.uniform(1e-4, 3e-4, (40, 4)), DAYS, list("abcd"))
WIDE = MEANS.add_prefix("mean_").join(VARIANCES.add_prefix("variance_"))
LONG = pd.DataFrame({"mean": MEANS.stack(), "variance": VARIANCES.stack()})
LONG = LONG.rename_axis(["date", "model"])
GIVEN = "plug-in,given-mixture,given-cvar:0.5,given-entropic:300"


def run(forecasts, strategies=GIVEN, **options):
    options |= {"risk_aversion": 2, "workers": 1}
    return uabt.backtest(PRICES, forecasts=forecasts, strategies=strategies, **options)


def test_a_gaussian_error_gives_the_papers_formulas():
    (mean, variance, error), kappa = ONE.to_numpy().T, stats.norm.pdf(0) / 0.5
    expected = [
        mean / (2 * variance),
        mean / (2 * (variance + error**2)),
        np.sign(mean) * np.maximum(abs(mean) - kappa * error, 0) / (2 * variance),
        mean / (2 * variance + 300 * error**2),
    ]
    np.testing.assert_allclose(run(ONE).positions.T, expected, rtol=1e-12)
    assert 0 < np.count_nonzero(expected[2]) < 40
    sure = run(ONE.assign(mean_error=0), "plug-in,given-cvar:0").positions
    assert sure["given-cvar:0"].tolist() == sure["plug-in"].tolist()


@pytest.mark.parametrize("table", [ONE, WIDE], ids=["error", "models"])
@pytest.mark.parametrize("cost_bps", [0, 1])
def test_each_day_matches_brute_force_from_the_real_holding(table, cost_bps):
    measures = {
        "given-mixture": lambda x: -logsumexp(-2 * x, b=1 / len(x)) / 2,
        "given-cvar:0.5": lambda x: np.sort(x)[: len(x) // 2].mean(),
        "given-entropic:300": lambda x: -logsumexp(-300 * x, b=1 / len(x)) / 300,
    }
    means, variances, slack = MEANS.to_numpy(), VARIANCES.to_numpy(), 1e-5
    if table is ONE:
        mean, variances, error = np.hsplit(ONE.to_numpy(), 3)
        means, slack = mean + error * stats.norm.ppf((np.arange(4000) + 0.5) / 4000), 0.02
    positions = run(table, cost_bps=cost_bps, cost_aware=True).positions
    for label, measure in measures.items():
        shares = np.zeros(2)
        for day, closes in enumerate(PRICES.to_numpy()[159:167]):

            def loss(a, day=day, held=shares * closes, measure=measure):
                utility = measure(a * means[day] - a**2 * variances[day])
                return cost_bps * 1e-4 * np.abs([a, -a] - held).sum() - utility

            best = minimize_scalar(loss, bounds=(-50, 50), options={"xatol": 1e-8}).x
            assert positions[label].iloc[day] == pytest.approx(best, abs=slack)
            shares = positions[label].iloc[day] * np.array([1, -1]) / closes


def test_models_are_the_same_wide_or_long_in_a_frame_or_a_file(tmp_path):
    wide = run(WIDE).positions
    np.testing.assert_allclose(wide["plug-in"], MEANS.mean(axis=1) / (2 * VARIANCES.mean(axis=1)))
    LONG.assign(signal="up").to_csv(tmp_path / "long.csv", sep=";", decimal=",")
    for table in (LONG, LONG.reset_index(), tmp_path / "long.csv"):
        pd.testing.assert_frame_equal(run(table).positions, wide, check_exact=True)


def test_a_variance_that_is_left_out_is_garchs():
    class Reversal:
        def forecast(self, window):
            return uabt.Forecast(-0.1 * window[-1])

    garch, mean = uabt.backtest(PRICES, strategies="flat").forecasts, -0.1 * SPREAD.shift()
    expected = (mean / (2 * garch["variance"])).dropna()
    for result in (run(mean, "plug-in"), run(None, "plug-in", model=Reversal)):
        np.testing.assert_allclose(result.positions["plug-in"], expected)


def test_a_forecaster_states_its_error_or_its_models():
    def positions(answer):
        model = type("Model", (), {"forecast": lambda _, window: answer(window[-1])})
        return run(None, model=model, start=DAYS[0]).positions

    last = SPREAD.shift()[DAYS]
    error = pd.DataFrame({"mean": -last / 9, "variance": 1e-4, "mean_error": 1e-3})
    models = pd.DataFrame({"mean1": -last / 9, "mean2": 1e-4, "variance": 1e-4})
    pair = namedtuple("Pair", "mean variance")
    found = positions(lambda x: uabt.Forecast(-x / 9, 1e-4, 1e-3))
    pd.testing.assert_frame_equal(found, run(error).positions)
    found = positions(lambda x: [uabt.Forecast(-x / 9, 1e-4), pair(1e-4, 1e-4)])
    pd.testing.assert_frame_equal(found, run(models).positions)
    with pytest.raises(uabt.UabtError, match=r"gives \d forecasts? for 2001-08-13, but"):
        positions(lambda x: [uabt.Forecast(0, 1)] * (1 + int(x > 0)))


def test_given_joins_the_defaults_only_with_such_input():
    plain, unsure = (list(run(t, None, models=40).pnl) for t in (ONE[["mean", "variance"]], ONE))
    added = [label for label in unsure if label not in plain]
    assert (len(plain), added) == (6, ["given-mixture", "given-cvar:0.15", "given-entropic:100"])
    swept = uabt.sweep_alpha(PRICES, forecasts=WIDE, alphas=[0.5], models=40).pnl
    assert list(swept)[-3:] == ["given-mixture", "given-cvar:0.5", "given-cvar:auto"]
    signal = uabt.next_position(PRICES[:-1], forecasts=WIDE, strategies=GIVEN, risk_aversion=2)
    assert signal.positions.tolist() == run(WIDE).positions.iloc[-1].tolist()


@pytest.mark.parametrize(
    "table",
    [ONE.drop(columns="variance"), LONG["mean"].rename({"a": "Error"}), WIDE.iloc[:, :5]],
    ids=["error", "long", "some variances"],
)
def test_a_saved_run_repeats_exactly(cli, table):
    run(table, None, models=40, alpha=0.7).save("first")
    cli("backtest --config first/config.toml --workers 1 --out again")
    assert "given-cvar:0.7" in Path("again/pnl.csv").read_text()
    for name in ("pnl.csv", "forecasts.csv"):
        assert Path("first", name).read_bytes() == Path("again", name).read_bytes()


def test_one_model_that_looks_ahead_is_found_among_many():
    noise = np.random.default_rng(1).normal(0, 1e-3, (200, 3))
    table = pd.DataFrame(noise, PRICES.index).add_prefix("mean_").assign(variance=1e-4)
    assert not run(table, window=20).verdict.get("doubts")
    leaky = run(table.assign(mean_peek=SPREAD / 1e4), window=20)
    assert leaky.verdict["doubts"] == ["look-ahead"]
    assert any("the model peek" in warning for warning in leaky.warnings)


def test_other_columns_beside_a_mean_are_no_models():
    table = ONE[["mean", "variance"]].assign(mean_5=1, mean_9=2, mean_by="me", model=range(40))
    result = run(table, "plug-in")
    np.testing.assert_allclose(result.positions["plug-in"], ONE["mean"] / (2 * ONE["variance"]))
    assert any("not the average" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (None, "given-mixture needs forecasts that state"),
        (ONE["mean"], "and these do not"),
        (ONE.assign(mean_error=-1), "mean_error of -1 for 2001-08-13"),
        (WIDE.assign(mean_error=1), "by model and a mean_error"),
        (WIDE.drop(columns="mean_b"), "variance_b, and no mean_b"),
        (LONG.drop((DAYS[3], "c")), "model c in forecasts gives a mean of nan .* 2001-08-16"),
        (LONG.droplevel("model"), "two different forecasts for 2001-08-13"),
        (ONE.assign(mean="up"), "write forecasts as numbers"),
        (PRICES, "no column mean for its forecasts"),
    ],
)
def test_faults_name_their_cause(table, cause):
    with pytest.raises(uabt.UabtError, match=cause):
        run(table)
