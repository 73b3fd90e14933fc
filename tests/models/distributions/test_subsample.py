import numpy as np
import pytest

from uabt import CVaR, Entropic
from uabt.models.distributions.subsample import CAP, standard_models, subsample_positions
from uabt.runtime import Runtime
from uabt.sizing.ensemble import Ensemble
from uabt.sizing.gaussian import kappa
from uabt.sizing.solver import solve

AVERSION, VARIANCE = 0.87, 4e-4


def positions(signals, measures, *, models=20_000, size=30):
    mean = np.asarray(signals) * np.sqrt(VARIANCE)
    sampling = {"models": models, "size": size, "seed": 1, "runtime": Runtime()}
    held = subsample_positions(
        mean, np.full_like(mean, VARIANCE), measures, aversion=AVERSION, **sampling
    )
    return held, mean / (AVERSION * VARIANCE)


@pytest.mark.parametrize("size", [2, 30])
def test_the_table_agrees_with_solving_each_day_on_its_sampled_models(size):
    signals = np.array([-1.2, -0.4, -0.05, 0.0, 0.002, 0.1, 0.29, 0.6, 3.0])
    measures = [CVaR(0), CVaR(0.15), CVaR(1), Entropic(AVERSION), Entropic(100), Entropic(1e4)]
    tabled, plug_in = positions(signals, measures, models=2000, size=size)
    standard = standard_models(models=2000, size=size, seed=1)
    scenarios = np.sqrt(VARIANCE) * (signals[:, None] + standard.mean)
    days = Ensemble.of_scenarios(scenarios, standard.members)
    direct = solve(days, measures, aversion=AVERSION, limit=CAP * np.abs(plug_in))
    assert (np.abs(tabled - direct) <= 0.01 * np.abs(plug_in)[:, None] + 1e-9).all()


def test_small_exposures_approach_the_closed_forms():
    held, plug_in = positions([0.1, 0.2], [CVaR(0.8), Entropic(100), Entropic(AVERSION)])
    excess = 1 - kappa(0.8) / np.sqrt(30) / np.array([0.1, 0.2])
    np.testing.assert_allclose(held[:, 0], 30 / 29 * excess * plug_in, rtol=0.02)
    np.testing.assert_allclose(
        held[:, 1], AVERSION * 30 / (AVERSION * 29 + 100) * plug_in, rtol=0.03
    )
    np.testing.assert_allclose(held[:, 2], plug_in, rtol=0.01)


def test_cvar_stands_aside_until_the_mean_clears_its_hurdle():
    hurdle = kappa(0.15) / np.sqrt(30)
    held, _ = positions([0.97 * hurdle, 1.03 * hurdle], [CVaR(0.15)])
    assert held[0, 0] == 0 < held[1, 0]


def test_long_and_short_mirror_each_other():
    held, _ = positions([0.4, -0.4], [CVaR(0.15), Entropic(100)], models=101)
    assert held[0].tolist() == (-held[1]).tolist()


def test_an_unbounded_optimum_is_capped():
    held, plug_in = positions([0.3], [CVaR(1)], size=1)
    assert held[0, 0] == pytest.approx(CAP * plug_in[0])
