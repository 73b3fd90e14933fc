import numpy as np
import pandas as pd
import pytest

from tests.sizing.portfolio import panels
from uabt.errors import UsageError
from uabt.sizing.portfolio.estimates import Estimator

FIELDS = ("bets", "volatility", "correlation", "sharpe", "error")
MODES = [{}, {"window": 40}, {"sample_covariance": True}, {"window": 40, "sample_covariance": True}]


def transcription(values, periods):
    """The default estimates, a sum at a time, and the least eigenvalue before repair."""
    frame, clock = pd.DataFrame(values), np.cumsum(1 / periods)

    def weights(half_life, known):
        return pd.Series(0.5 ** ((clock[known - 1] - clock[:known]) / half_life))

    def mean(table, half_life):
        w = weights(half_life, len(table))
        return table.mul(w, axis=0).sum() / table.notna().mul(w, axis=0).sum()

    def variance(known):
        return (mean(frame[:known] ** 2, 0.5) + mean(frame[:known] ** 2, 10)) / 2

    z = frame * np.nan
    for row in range(1, len(frame)):
        ready = frame[:row].count() >= max(6, periods[row] / 12)
        z.loc[row] = (frame.loc[row] / np.sqrt(variance(row))).where(ready)
    bets = np.flatnonzero(frame.count() >= max(12, periods[-1]))
    z, size = z[bets], len(bets)
    short, long = weights(10, len(z)), weights(20, len(z))
    raw, overlap = np.zeros((size, size)), np.zeros((size, size))
    for i, j in np.ndindex(size, size):
        both = z.iloc[:, i].notna() & z.iloc[:, j].notna()
        if both.any():
            a, b, w = z.iloc[:, i][both].clip(-5, 5), z.iloc[:, j][both].clip(-5, 5), short[both]
            raw[i, j] = (w * a * b).sum() / np.sqrt((w * a * a).sum() * (w * b * b).sum())
            overlap[i, j] = (long[both] ** 2).sum()
    eigenvalues, vectors = np.linalg.eigh(raw)
    repaired = vectors @ np.diag(eigenvalues.clip(0)) @ vectors.T
    repaired /= np.sqrt(np.outer(np.diag(repaired), np.diag(repaired)))
    target = np.full_like(raw, max(repaired[np.triu_indices(size, 1)].mean(), 0))
    np.fill_diagonal(target, 1)
    share = max(0.1, size / (size + z.notna().mul(short, axis=0).sum().min()))
    correlation = (1 - share) * repaired + share * target
    mass = z.notna().mul(long, axis=0).sum().to_numpy()
    error = correlation * overlap / np.outer(mass, mass)
    volatility = np.sqrt(variance(len(frame))[bets])
    return (bets, volatility, correlation, mean(z, 20), error), eigenvalues[0]


def assert_same(one, other, fields=FIELDS):
    for name in fields:
        np.testing.assert_allclose(getattr(one, name), getattr(other, name), 1e-10, 1e-14)


@pytest.mark.parametrize(
    ("bets", "periods", "contradictory"),
    [(4, [12] * 90, False), (30, [12] * 60, True), (5, [365] * 9 + [252] * 31 + [52] * 80, False)],
)
def test_estimates_follow_their_definition(bets, periods, contradictory):
    periods = np.array(periods)
    values = panels.returns(len(periods), bets, ragged=True)
    values[-20, 3] = 0.8
    expected, least_eigenvalue = transcription(values, periods)
    found = Estimator(values, periods).at(len(values))
    assert (least_eigenvalue < 0) == contradictory
    assert found.periods == periods[-1]
    for name, value in zip(FIELDS, expected, strict=True):
        np.testing.assert_allclose(getattr(found, name), value, rtol=1e-9, atol=1e-13)


@pytest.mark.parametrize("options", MODES)
def test_later_rows_do_not_move_an_estimate(options):
    values, periods = panels.returns(ragged=True), np.repeat([12, 252], [100, 80])
    whole = Estimator(values, periods, **options).at(100)
    assert len(whole.bets)
    assert_same(whole, panels.estimates(values[:100], **options))


def test_other_questions_do_not_move_an_estimate():
    values = panels.returns(2500, ragged=True)
    estimator = panels.estimator(values)
    early = estimator.at(50)
    for known in (51, 52, 52, 700, 2499):
        estimator.at(known)
    assert_same(estimator.at(2500), panels.estimates(values))
    assert_same(early, panels.estimates(values[:50]))
    assert_same(estimator.at(50), early)


@pytest.mark.parametrize("options", MODES)
def test_a_bet_that_cannot_be_traded_does_not_affect_the_rest(options):
    values, tradable = panels.returns(), np.arange(8) % 3 > 0
    values[100:, 0] = np.nan
    found = panels.estimator(values, **options).at(180, tradable)
    assert found.bets.tolist() == [1, 2, 4, 5, 7]
    assert_same(found, panels.estimates(values[:, tradable], **options), FIELDS[1:])


@pytest.mark.parametrize(("periods", "needed"), [(4, 12), (12, 12), (252, 252)])
def test_a_bet_is_sized_after_a_year_and_twelve_returns(periods, needed):
    estimator = Estimator(panels.returns(300, 2), np.full(300, periods))
    assert [len(estimator.at(known).bets) for known in (0, needed - 1, needed)] == [0, 0, 2]


@pytest.mark.parametrize("options", MODES)
def test_a_bet_with_no_variance_is_not_sized(options):
    values = panels.returns(bets=4)
    values[:, 1], values[:, 2] = 0.0, np.nan
    assert panels.estimates(values, **options).bets.tolist() == [0, 3]


def test_textbook_estimates_are_the_sample_moments_of_whole_windows():
    values = panels.returns(bets=5)
    values[150, 1], values[:, 3], values[10, 0] = np.nan, 0.001, np.nan
    found = panels.estimates(values, window=60, sample_covariance=True)
    window = values[-60:, [0, 2, 4]]
    assert found.bets.tolist() == [0, 2, 4]
    np.testing.assert_allclose(found.covariance, np.cov(window.T))
    np.testing.assert_allclose(found.sharpe * found.volatility, window.mean(axis=0))
    np.testing.assert_allclose(found.error, np.corrcoef(window.T) / 60)
    assert not len(panels.estimates(values[:59], window=60, sample_covariance=True).bets)


def test_a_sample_covariance_alone_uses_the_rows_in_common():
    values = panels.returns(bets=3)
    values[:70, 0] = np.nan
    found = panels.estimates(values, sample_covariance=True)
    np.testing.assert_allclose(found.covariance, np.cov(values[70:].T))


def test_a_window_alone_weighs_its_rows_equally_and_shrinks():
    values = panels.returns(bets=30)
    values[-3, 0], values[-15:, 29] = np.nan, np.nan
    found = panels.estimates(values, window=20)
    window = values[-20:, :29]
    np.testing.assert_allclose(found.volatility**2, np.nanmean(window**2, axis=0))
    np.testing.assert_allclose(found.sharpe * found.volatility, np.nanmean(window, axis=0))
    assert np.linalg.eigvalsh(found.correlation)[0] > 0.1


@pytest.mark.parametrize("values", [panels.returns(30, 40), panels.returns()[:, [0, 1, 0]]])
def test_only_a_sample_covariance_is_singular(values):
    assert panels.estimates(values, sample_covariance=True).singular
    assert np.linalg.eigvalsh(panels.estimates(values).correlation)[0] > 0.01


def test_a_window_of_one_row_is_refused():
    with pytest.raises(UsageError, match="too short"):
        panels.estimator(panels.returns(), window=1)
