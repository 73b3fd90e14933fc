import numpy as np
import pytest

from tests import simulate
from uabt.models.arch_engine import fit_with_arch
from uabt.models.built_in import fit_fast_then_arch
from uabt.models.fits import AR, LOGLIK, MEAN, VARIANCE, Fits
from uabt.models.guards import guarded_fit
from uabt.models.likelihood import filter_variances, log_likelihood
from uabt.sizing.gaussian import plug_in_position

each_engine = pytest.mark.parametrize("engine", [fit_fast_then_arch, fit_with_arch])


@pytest.fixture
def windows():
    return np.array([simulate.garch_changes(150, seed=seed) for seed in range(6)])


def exposure(fits, windows):
    """The plug-in's stake in window deviations: about 0.1 on an ordinary day."""
    return plug_in_position(fits.mean, fits.variance, aversion=1) * windows.std(axis=1)


@each_engine
def test_likelihood_and_forecast_follow_from_the_reported_parameters(engine, windows):
    fits = Fits(guarded_fit(windows, engine))
    assert fits.status_labels == ["ok"] * 6
    np.testing.assert_allclose(fits.loglik, log_likelihood(windows, fits.parameters), rtol=1e-9)
    variances = filter_variances(windows, fits.parameters)[1]
    np.testing.assert_allclose(fits.variance, variances[:, -1], rtol=1e-8)
    const, ar = fits.parameters.T[:2]
    np.testing.assert_allclose(fits.mean, const + ar * windows[:, -1])


@each_engine
@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_the_unit_of_the_data_changes_nothing(engine, windows, scale):
    plain, scaled = (Fits(guarded_fit(w, engine)) for w in (windows, scale * windows))
    assert scaled.status_labels == plain.status_labels
    np.testing.assert_allclose(scaled.mean / scale, plain.mean, atol=1e-6)
    np.testing.assert_allclose(scaled.variance / scale**2, plain.variance, rtol=1e-2)


@each_engine
def test_a_constant_window_gives_no_position(engine):
    windows = np.array([np.zeros(150), np.full(150, 0.1)])
    fits = Fits(guarded_fit(windows, engine))
    assert fits.status_labels == ["no-variance"] * 2
    assert exposure(fits, windows).tolist() == [0, 0]


@each_engine
@pytest.mark.parametrize("zeros", [20, 60])
def test_a_stale_window_is_recorded_and_gives_no_position(engine, windows, zeros):
    windows[:, -zeros:] = 0
    fits = Fits(guarded_fit(windows, engine))
    assert fits.status_labels == ["stale"] * 6
    assert not exposure(fits, windows).any()
    assert np.isfinite(fits.table).all()


@each_engine
@pytest.mark.parametrize("day", [0, 75, -2, -1])
def test_a_twenty_sigma_day_gives_no_outsized_position(engine, windows, day):
    windows[:, day] = 0.2
    fits = Fits(guarded_fit(windows, engine))
    assert np.isfinite(fits.table).all()
    assert np.abs(exposure(fits, windows)).max() < 3


def altered(column, value):
    def engine(windows):
        rows = fit_with_arch(windows)
        rows[:, column] = value
        return rows

    return engine


@pytest.mark.parametrize(("column", "value"), [(MEAN, np.nan), (AR, -1.0), (LOGLIK, -230.0)])
def test_an_incredible_fit_falls_back_to_no_mean_and_a_cautious_variance(windows, column, value):
    fits = Fits(guarded_fit(windows, altered(column, value)))
    assert fits.status_labels == ["fallback"] * 6
    assert not fits.mean.any()
    recent = np.average(windows**2, axis=1, weights=0.94 ** np.arange(150)[::-1])
    np.testing.assert_allclose(fits.variance, np.maximum(recent, windows.var(axis=1)))


@pytest.mark.parametrize(("fitted", "kept", "status"), [(1e-4, 0.05, "floored"), (55, 55, "ok")])
def test_the_variance_is_floored_and_never_lowered(windows, fitted, kept, status):
    fits = Fits(guarded_fit(windows, altered(VARIANCE, fitted)))
    assert fits.status_labels == [status] * 6
    np.testing.assert_allclose(fits.variance, kept * windows.var(axis=1))
