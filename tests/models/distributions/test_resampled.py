import numpy as np
import pytest

import uabt
from tests import simulate
from uabt.models.built_in import fit_fast_then_arch
from uabt.models.distributions.bootstrap import bootstrap_models
from uabt.models.distributions.draws import Stream, balanced_picks
from uabt.models.distributions.refit import refit_models
from uabt.models.fits import Fits
from uabt.models.guards import guarded_fit
from uabt.sizing.solver import solve


def bootstrap_position(residuals, measure):
    members = balanced_picks(1000, 30, 150, seed=0, stream=Stream.BOOTSTRAP)
    models = bootstrap_models(np.array([0.4]), np.array([1.0]), residuals[None], members)
    assert (models.mean[0, members].mean(), models.mean[0, members].var()) == pytest.approx(
        (0.4, 1)
    )
    return solve(models, [measure], aversion=1.0, limit=np.array([0.8])).item()


@pytest.mark.parametrize("measure", [uabt.CVaR(0.15), uabt.Entropic(1)])
def test_a_fat_losing_tail_shrinks_the_bootstrap_position(measure):
    calm = np.random.default_rng(0).standard_normal(150)
    crashes = np.concatenate([calm[:147], [-7, -8, -9]])
    held = [bootstrap_position(r, measure) for r in (crashes, calm, -crashes)]
    assert held[0] < 0.9 * held[1]
    assert held[1] < held[2]


def test_with_gaussian_residuals_bootstrap_is_subsampling():
    options = {"window": 1000, "strategies": "subsample-entropic,bootstrap-entropic"}
    positions = uabt.backtest(simulate.pair(1050, ar=-0.2), models=20_000, **options).positions
    np.testing.assert_allclose(*positions.T.to_numpy(), rtol=0.15)


def test_refits_have_the_sampling_error_of_theory_and_cover_the_truth():
    windows = np.array([simulate.garch_changes(150, ar=-0.2, seed=seed) for seed in range(300)])
    fits = Fits(guarded_fit(windows, fit_fast_then_arch))
    means = refit_models(windows, fits.parameters, models=100, seed=0).mean
    truth, (low, high) = -0.2 * windows[:, -1], np.quantile(means, [0.05, 0.95], axis=1)
    assert 0.85 <= np.mean((low <= truth) & (truth <= high)) <= 0.95
    regression_error = np.sqrt((windows.var(axis=1) + windows[:, -1] ** 2) / 149)
    assert np.median(means.std(axis=1) / regression_error) == pytest.approx(1, abs=0.1)
