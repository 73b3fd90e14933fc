import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats
from scipy.optimize import minimize_scalar

import uabt
from uabt.studies.gaussian_theory import best_alpha, best_aversion

MEAN, TERMS = 0.2 / 255, {"volatility": 0.2 / 255**0.5, "window": 140, "risk_aversion": 0.84}


def value(strategy, mean=MEAN, **changes):
    return uabt.gaussian_value(strategy, mean, **TERMS | changes)


def position(strategy, mean=MEAN, **changes):
    return uabt.gaussian_position(strategy, mean, **TERMS | changes)


@pytest.mark.parametrize(
    "strategy",
    ["plug-in", "mixture", "variance:2", "entropic:30", "cvar:0.05", "cvar:0.7", "cvar:1"],
)
@pytest.mark.parametrize(("mean", "window"), [(MEAN, 140), (-0.01, 5), (0.0, 30), (0.03, 12)])
def test_the_closed_forms_equal_quadrature(strategy, mean, window):
    sigma, aversion = TERMS["volatility"], TERMS["risk_aversion"]
    errors = np.linspace(-12, 12, 400_001)
    held = position(strategy, mean + errors * sigma / window**0.5, window=window)

    def expected(outcome):
        return integrate.simpson(outcome * stats.norm.pdf(errors), x=errors)

    pnl, square = expected(held * mean), expected(held**2 * (mean**2 + sigma**2))
    moment = expected(np.exp(-aversion * held * mean + (aversion * held * sigma) ** 2 / 2))
    found = value(strategy, mean, window=window)
    assert found.mean_variance == pytest.approx(pnl - aversion / 2 * (square - pnl**2), rel=1e-6)
    assert found.entropic == pytest.approx(-math.log(moment) / aversion, rel=1e-6)


def test_the_papers_limits():
    assert position("entropic:1e-9") == pytest.approx(position("plug-in")) == position("cvar:1")
    assert position("entropic:1e15") == pytest.approx(0, abs=1e-9) == position("cvar:0")
    for strategy in ("entropic:100", "cvar:0.15"):
        assert position(strategy, window=10**12) == pytest.approx(position("oracle"), rel=1e-4)
        assert value(strategy, window=10**10).mean_variance == pytest.approx(
            value("oracle").mean_variance, rel=1e-3
        )


@given(st.floats(0.01, 0.5), st.integers(2, 2000), st.floats(0.1, 1e4))
def test_the_papers_condition_for_beating_the_plug_in(signal, window, outer):
    terms = {"mean": signal * TERMS["volatility"], "window": window}
    lead = (
        value(f"entropic:{outer}", **terms).mean_variance - value("plug-in", **terms).mean_variance
    )
    margin = 1 - signal**2 * ((window - 1) * outer - 2 * window * 0.84) / (
        2 * window * 0.84 + outer
    )
    assert (lead > 0) == (margin > 0) or abs(margin) < 1e-6


@pytest.mark.parametrize("signal", [0.06, -0.2])
def test_the_best_levels_are_the_maxima(signal):
    def loss(name):
        return lambda level: -value(f"{name}:{level}", signal * TERMS["volatility"]).mean_variance

    assert best_aversion(signal, 0.84) == pytest.approx(
        minimize_scalar(loss("entropic"), bounds=(0, 1000)).x, rel=1e-4
    )
    grid = np.linspace(0.001, 1, 1000)
    assert best_alpha(signal, 140) == pytest.approx(min(grid.tolist(), key=loss("cvar")), abs=1e-3)


def test_an_overwhelming_signal_gives_the_oracles_value():
    strong = {"mean": -0.02, "window": 10_000}
    assert value("cvar:0.5", **strong).entropic == pytest.approx(
        value("oracle", **strong).entropic, rel=1e-3
    )


def test_with_no_drift_it_is_best_never_to_trade():
    assert (best_alpha(0.0, 140), best_aversion(0.0, 1.0)) == (0, math.inf)


def test_the_reference_values(real_data):
    reference = json.loads((real_data / "reference/gaussian.json").read_bytes())
    expected = {
        name: reference[name.replace("-", "_")] for name in ("oracle", "plug-in", "mixture")
    }
    for name in ("entropic", "cvar"):
        expected |= {f"{name}:{level}": row for level, row in reference[f"{name}_ua"].items()}
    for strategy, row in expected.items():
        found = value(strategy)
        assert found.mean_variance == pytest.approx(row["mean_variance"], rel=1e-6)
        assert found.entropic == pytest.approx(row["entropic_exact"], rel=1e-6)
    best, signal = reference["optimal_mean_variance"], MEAN / TERMS["volatility"]
    assert best_aversion(signal, 0.84) == pytest.approx(
        best["entropic_ua"]["lambda_prime"], rel=1e-6
    )
    assert best_alpha(signal, 140) == pytest.approx(best["cvar_ua"]["alpha"], rel=1e-6)


@pytest.mark.parametrize("strategy", ["cvar", "cvar:2", "entropic:-1", "oracle:1", "kalman:1"])
def test_an_unknown_strategy_is_refused(strategy):
    with pytest.raises(uabt.UabtError, match="no Gaussian strategy"):
        value(strategy)
