"""The fast GJR, EGARCH and GARCH-t, against arch's own likelihood and plain numerics."""

import json
from dataclasses import replace
from pathlib import Path

import numba
import numpy as np
import pytest
from arch import arch_model
from scipy import special
from scipy.optimize import minimize

import uabt
from tests import simulate
from uabt.commands.backtest.backtest_settings import BacktestSettings
from uabt.commands.inputs.forecast_inputs import spread_of
from uabt.models import relatives
from uabt.models.arch_engine import SPECIFICATIONS, fit_with_arch
from uabt.models.built_in import MODELS
from uabt.models.crosscheck import rivals
from uabt.models.fast import constrained, egarch, gjr, sixes, student
from uabt.models.fits import LOGLIK, STATUS, Fits, Status
from uabt.models.guards import guarded_fit
from uabt.models.likelihood import backcast
from uabt.numerics.lanes import load, store

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]
each_model = pytest.mark.parametrize("model", relatives.RELATIVES)
KERNELS = {"gjr": gjr, "egarch": egarch, "garch-t": student}
POINTS = {
    "gjr": [0.1, -0.2, 0.2, 0.03, 0.7, 0.1],
    "egarch": [0.12, -0.2, 0.05, 0.1, 0.8, 0.3],
    "garch-t": [0.1, -0.2, 0.2, 0.15, 0.7, 0.2],
}


def unit_windows(count, length=150):
    windows = np.array([simulate.garch_changes(length, seed=seed) for seed in range(count)])
    return windows / windows.std(axis=1, keepdims=True)


def fitted(model, windows):
    return Fits(guarded_fit(windows, MODELS[model].fit))


def fixed_by_arch(model, window, six):
    const, ar, omega, arch, garch, shape = six
    rest = [garch, shape] if model == "garch-t" else [shape, garch]
    specified = arch_model(window, mean="ar", lags=1, rescale=False, **SPECIFICATIONS[model])
    return specified.fix([const, ar, omega, arch, *rest])


def evaluated(model, windows, parameters):
    point, start = np.zeros((constrained.ROWS, 8)), backcast(windows)[None]
    point[:6] = np.reshape(parameters, (6, 1))
    given = np.log(start) if model == "egarch" else start
    EVALUATE[model](np.ascontiguousarray(windows.T), given, point)
    return point


def callable_from_python(evaluate):
    return numba.njit(lambda changes, given, point: evaluate(changes, given, point))


EVALUATE = {name: callable_from_python(module.evaluate) for name, module in KERNELS.items()}


def information_of(point):
    lower = np.zeros((6, 6))
    lower[np.tril_indices(6)] = point[sixes.INFORMATION : sixes.END]
    return lower + np.tril(lower, -1).T


@each_model
def test_the_gradient_is_the_likelihoods(model):
    windows, at = unit_windows(8), np.array(POINTS[model])
    rises = [
        (evaluated(model, windows, at + step) - evaluated(model, windows, at - step))[sixes.LOGLIK]
        for step in 1e-6 * np.eye(6)
    ]
    gradient = evaluated(model, windows, at)[sixes.GRADIENT :][:6]
    np.testing.assert_allclose(gradient, np.array(rises) / 2e-6, atol=1e-4)


def test_the_information_of_the_t_is_the_variance_of_its_gradient():
    const, ar, omega, arch, garch, tail = at = POINTS["garch-t"]
    shocks = np.random.default_rng(0).standard_t(1 / tail, (400, 2000)) * np.sqrt(1 - 2 * tail)
    days, variance = np.zeros_like(shocks), 1.0
    for t in range(1, len(days)):
        error = np.sqrt(variance) * shocks[t]
        days[t] = const + ar * days[t - 1] + error
        variance = omega + arch * error**2 + garch * variance
    points = np.hstack([evaluated("garch-t", eight, at) for eight in days.T.reshape(-1, 8, 400)])
    claimed = information_of(points.mean(axis=1))
    scale = np.sqrt(np.outer(np.diag(claimed), np.diag(claimed)))
    found = np.cov(points[sixes.GRADIENT :][:6])
    np.testing.assert_allclose(found / scale, claimed / scale, atol=0.1)


def test_the_ratio_of_gammas_is_scipys():
    nu = np.geomspace(2.05, 500, 8)
    half, whole = (nu + 1) / 2, nu / 2
    expected = [
        special.gammaln(half) - special.gammaln(whole),
        (special.digamma(half) - special.digamma(whole)) / 2,
        (special.polygamma(1, half) - special.polygamma(1, whole)) / 4,
    ]
    np.testing.assert_allclose(student.log_gamma_ratio.py_func(nu), expected, atol=2e-11, rtol=0)


def test_a_proposal_is_the_constrained_maximum_of_its_quadratic():
    best, rng = evaluated("gjr", unit_windows(8), POINTS["gjr"]), np.random.default_rng(0)
    low, high, cost = [-9, -9, 1e-8, 0, 0, 0], [9, 9, 10, 0.5, 1, 1], [0, 0, 0, 1, 1, 1]
    given, trial = np.tile(np.c_[[1.0, *low, *high, *cost]], 8), np.zeros_like(best)
    propose = numba.njit(lambda b, g, t: store(t, 6, constrained.propose(b, load(g, 0) / 9, g, t)))
    binding = 0
    for _ in range(4):
        best[sixes.GRADIENT :][:6] = rng.normal(0, 150, (6, 8))
        propose(best, given, trial)
        for point, found in zip(best.T, trial.T, strict=True):
            bend = information_of(point) * (1 + np.eye(6) / 9)

            def loss(x, point=point, bend=bend):
                move = x - point[:6]
                return (move @ bend / 2 - point[sixes.GRADIENT :][:6]) @ move / 100

            limit = {"type": "ineq", "fun": lambda x: 1 - x @ cost}
            bounds = np.c_[low, high]
            oracle = minimize(loss, point[:6], bounds=bounds, constraints=limit, tol=1e-13)
            np.testing.assert_allclose(found[:6], oracle.x, atol=1e-4)
            binding += oracle.x @ cost > 1 - 1e-9
    assert binding > 3


@each_model
@pytest.mark.parametrize("length", [40, 300])
def test_a_fit_is_what_arch_makes_of_its_parameters_and_no_less_likely(model, length):
    windows = unit_windows(10, length)
    fits = fitted(model, 0.01 * windows)
    shocks = relatives.shocks(model, 0.01 * windows, fits)
    for window, six, loglik, own in zip(windows, fits.extras, fits.loglik, shocks, strict=True):
        oracle = fixed_by_arch(model, window, six)
        assert loglik == pytest.approx(oracle.loglikelihood + (length - 1) * np.log(100), abs=1e-7)
        np.testing.assert_allclose(own, oracle.std_resid[1:], atol=1e-8)
    plain = relatives.log_likelihood(model, 0.01 * windows, fits)
    np.testing.assert_allclose(fits.loglik, plain, rtol=1e-10)
    by_arch = Fits(guarded_fit(0.01 * windows, lambda unit: fit_with_arch(unit, model)))
    compared = rivals(model, windows, by_arch)
    assert compared.any()
    # EGARCH's kinks make many small peaks, and now and then arch is on a higher one.
    assert (fits.loglik < by_arch.loglik - 1e-3)[compared].sum() <= (model == "egarch")
    assert (fits.loglik > by_arch.loglik - 0.1)[compared].all()


@pytest.mark.parametrize("model", ["gjr", "garch-t"])
def test_fits_keep_to_archs_limits(model):
    _, _, omega, arch, garch, shape = fitted(model, unit_windows(200, 30)).extras.T
    asymmetry = shape * (model == "gjr")
    assert min(omega.min(), arch.min(), garch.min(), (arch + asymmetry).min()) >= 0
    assert max(arch.max(), (arch + asymmetry / 2 + garch).max()) == pytest.approx(1, abs=1e-12)
    assert model == "gjr" or (shape.min() >= 2.05 - 1e-9 and shape.max() == pytest.approx(500))


def test_egarch_forgets_its_start_where_arch_often_does_not():
    windows = unit_windows(24, 60)
    fits = fitted("egarch", windows)
    assert not relatives.is_stable(windows, Fits(fit_with_arch(windows, "egarch"))).all()
    for window, six in zip(windows, fits.extras, strict=True):
        const, ar, omega, arch, garch, asymmetry = six
        levels = omega + garch * np.log(backcast(window[None])) + [0, 1e-7]
        for error in window[1:] - const - ar * window[:-1]:
            z = error / np.exp(levels / 2)
            levels = omega + arch * (abs(z) - np.sqrt(2 / np.pi)) + asymmetry * z + garch * levels
        assert abs(levels[1] - levels[0]) <= 1.001e-7
    restricted = fits.extras[fits.table[:, STATUS] == Status.RESTRICTED]
    assert len(restricted)
    np.testing.assert_allclose(restricted[:, 3], np.abs(restricted[:, 5]), atol=1e-15)


def test_egarch_forecasts_no_calm_after_a_crash():
    windows = unit_windows(100, 80)
    windows[:, -1] = 4.0
    fits = fitted("egarch", windows)
    unguarded, shocks = [], relatives.shocks("egarch", windows, fits)
    for window, six, z in zip(windows, fits.extras, shocks[:, -1], strict=True):
        unit = window / window.std()
        level = 2 * np.log(abs((unit[-1] - six[0] - six[1] * unit[-2]) / z))
        news = six[3] * (abs(z) - np.sqrt(2 / np.pi)) + six[5] * z
        unguarded.append(np.exp(six[2] + news + six[4] * level))
    found, floored = fits.variance / windows.var(axis=1), fits.table[:, STATUS] == Status.FLOORED
    assert min(unguarded) < 0.05 < 0.25 < found.min()
    np.testing.assert_allclose(found[~floored], np.array(unguarded)[~floored], rtol=1e-8)


@each_model
def test_a_fit_depends_on_neither_its_lane_nor_its_neighbours(model):
    windows = unit_windows(21)
    # Such a jump takes EGARCH's first start out of range.
    windows[9::2, :20] *= 1e-3
    alone = np.concatenate([fitted(model, window[None]).table for window in windows])
    np.testing.assert_array_equal(alone, fitted(model, windows).table)


@each_model
def test_degenerate_windows_are_flagged_or_true(model):
    windows = unit_windows(6, 60)
    windows[0], windows[1], windows[2] = 0, (-1.0) ** np.arange(60), 0.9 ** np.arange(60)
    windows[3, 3:-2], windows[4, 30], windows[5, -1] = 0, 1e4, -1e4
    fits = fitted(model, windows)
    assert not fits.usable[:2].any()
    assert np.isfinite(fits.table[:, LOGLIK + 1 : STATUS]).all()
    # The third window's residuals are nothing but rounding.
    days = 3 + np.flatnonzero(fits.usable[3:])
    plain = relatives.log_likelihood(model, windows[days], fits[days])
    np.testing.assert_allclose(fits.loglik[days], plain, atol=1e-5)


@each_model
def test_a_run_is_audited_causal_and_the_same_for_any_workers(model):
    prices = simulate.pair(800)
    terms = {
        "model": model,
        "strategies": "plug-in,bootstrap-mixture",
        "models": 20,
        "cache": False,
    }
    run = uabt.backtest(prices, workers=3, **terms)
    assert len(run.manifest["engine_audit"]["dates"]) >= 4
    assert run.manifest["engine_audit"]["disagreements"] == []
    assert any("restricted" in warning for warning in run.warnings) == (model == "egarch")
    cut = uabt.backtest(prices[:-40], workers=1, **terms).positions
    assert run.positions.loc[cut.index].equals(cut)


@each_model
def test_the_audit_warns_of_a_wrong_likelihood(model, prices, monkeypatch):
    sound = MODELS[model]
    faulty = replace(sound, fit=lambda windows: sound.fit(windows) + 0.5 * np.eye(15)[LOGLIK])
    monkeypatch.setitem(MODELS, model, faulty)
    run = uabt.backtest(prices, model=model, strategies="plug-in", cache=False)
    assert any("arch disagrees" in warning for warning in run.warnings)


@each_model
def test_a_run_of_the_first_release_repeats_with_arch(model, cli):
    line = f"--model {model} --start 2001-12-18 --strategies plug-in --workers 1"
    cli(f"backtest --pair AAA BBB --prices pair.csv {line} --engine arch --out old")
    config, manifest = Path("old/config.toml"), json.loads(Path("old/manifest.json").read_text())
    config.write_text(config.read_text().replace('engine = "arch"', 'engine = "fast"'))
    cli("backtest --config old/config.toml --out todays")
    manifest["versions"]["uabt"] = "0.1.0"
    Path("old/manifest.json").write_text(json.dumps(manifest))
    cli("backtest --config old/config.toml --workers 1 --out again")
    cli("backtest --config old/config.toml --engine fast --out asked")
    old, again, todays, asked = map(uabt.load_run, ("old", "again", "todays", "asked"))
    assert old.config["engine"] == again.config["engine"] == "arch"
    assert again.pnl.equals(old.pnl)
    assert asked.pnl.equals(todays.pnl)
    assert not asked.pnl.equals(old.pnl)


@each_model
def test_the_arch_engine_is_a_plain_arch_loop_to_the_bit(model):
    changes = simulate.garch_changes(45)
    prices = simulate.pair_with_spread(changes)
    run = uabt.backtest(prices, model=model, engine="arch", window=40, strategies="plug-in")
    windows = spread_of(prices, BacktestSettings(pair=("AAA", "BBB"), window=40))[0].windows.take(
        slice(None)
    )
    for window, (_, row) in zip(windows, run.forecasts.iterrows(), strict=True):
        unit = window / window.std()
        specified = arch_model(unit, mean="ar", lags=1, rescale=False, **SPECIFICATIONS[model])
        ar = specified.fit(disp="off", show_warning=False).params.iloc[1]
        assert row["ar"] == ar or row["status"] == "fallback"
    assert (run.forecasts["status"] != "fallback").any()
