import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize_scalar

import uabt
from tests import simulate
from tests.oracles import books, garch, runs

AVERSION, MODELS, SIZE = 2.0, 4000, 30


def assert_held(run, label, decisions):
    held = decisions.shift(run.config["lag"], fill_value=0.0)
    assert held.any()
    np.testing.assert_allclose(run.positions[label], held, rtol=1e-9, atol=1e-12)


@runs.each_run
def test_the_plug_in_holds_mean_over_variance_and_calibrated_its_trusted_share(run):
    wanted = run.forecasts["mean"] / (run.config["risk_aversion"] * run.forecasts["variance"])
    largest = run.config.get("max_leverage", np.inf) / (1 + books.hedge_ratios(run).abs())
    plug_in = wanted.clip(-largest, largest)
    assert_held(run, "plug-in", plug_in)
    assert_held(run, "calibrated", run.tables["trust"]["calibrated"] * plug_in)
    assert not run.positions["flat"].any()


@pytest.mark.parametrize("family", ["subsample-cvar", "kalman-cvar"])
def test_auto_holds_what_its_level_holds(family):
    run = runs.sweep()
    followed = run.tables["levels"][f"{family}:auto"].shift(run.config["lag"])
    expected = sum(
        run.positions[f"{family}:{alpha}"] * (followed == alpha) for alpha in run.config["alphas"]
    )
    np.testing.assert_array_equal(run.positions[f"{family}:auto"], expected)


@pytest.fixture(scope="module")
def one_day():
    """A day with a clear signal, and enough models that other draws give much the same."""
    prices = simulate.pair_with_spread([*simulate.garch_changes(150, ar=-0.3), -0.012, 0])
    labels = [f"{family}-{measure}" for family in SCORERS for measure in OUTER]
    options = {"risk_aversion": AVERSION, "models": MODELS, "subsample_size": SIZE, "workers": 1}
    return uabt.backtest(prices, strategies=["plug-in", *labels], start=prices.index[-1], **options)


def on_scenarios(run, shocks):
    forecast = run.forecasts.iloc[0]
    changes = forecast["mean"] + forecast["variance"] ** 0.5 * shocks
    return lambda position: books.utility(position * changes, AVERSION)


def subsample(run, rng):
    return on_scenarios(run, rng.standard_normal((MODELS, SIZE)))


def bootstrap(run, rng):
    residuals, variances, _, _ = garch.filtered(books.windows(run), run.forecasts)
    pool = (residuals / variances**0.5).ravel()
    return on_scenarios(run, rng.choice((pool - pool.mean()) / pool.std(), (MODELS, SIZE)))


def kalman(run, rng):
    law, drawn = run.tables["kalman"].iloc[0], pd.DataFrame()
    for name in ("const", "ar"):
        drawn[name] = rng.normal(law[name], (law[f"{name}_high"] - law[name]) / 1.645, MODELS)
    for name in ("omega", "arch", "garch"):
        deviation = np.log(law[f"{name}_high"] / law[name]) / 1.645
        drawn[name] = rng.lognormal(np.log(law[name]), deviation, MODELS)
    drawn[["arch", "garch"]] /= np.maximum(drawn["arch"] + drawn["garch"], 1).to_numpy()[:, None]
    residuals, variances, mean, variance = garch.filtered(books.windows(run), drawn)
    variance *= (residuals**2 / variances).mean(axis=0)
    return lambda position: position * mean - AVERSION / 2 * position**2 * variance


SCORERS = {"subsample": subsample, "bootstrap": bootstrap, "kalman": kalman}
OUTER = {
    "mixture": lambda scores: books.utility(scores, AVERSION),
    "cvar:0.5": lambda scores: np.sort(scores)[: MODELS // 2].mean(),
    "entropic:40": lambda scores: books.utility(scores, 40),
}


@pytest.mark.parametrize("measure", OUTER)
@pytest.mark.parametrize("family", SCORERS)
def test_a_strategy_maximises_its_measure_over_models_drawn_afresh(one_day, family, measure):
    scores, held = SCORERS[family](one_day, np.random.default_rng(7)), one_day.positions.iloc[0]
    best = minimize_scalar(lambda a: -OUTER[measure](scores(a)), bounds=(0, 2 * held["plug-in"]))
    assert held[f"{family}-{measure}"] == pytest.approx(best.x, rel=0.05)
