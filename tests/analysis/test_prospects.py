"""The posterior against numerical integration, and the paths against theory and a plain loop."""

import numpy as np
import pytest
from scipy import stats

from tests import records
from uabt.analysis import alarm
from uabt.analysis.judgement import years_to_settle
from uabt.analysis.paths import Futures, by_year
from uabt.analysis.prospects import Appetite, Record, SharpeRatio

MONTHS, DAYS = Record(records.monthly(1).to_numpy(), 12), Record(records.daily(1).to_numpy(), 252)


@pytest.mark.parametrize(("sharpe", "years", "prior"), [(1, 5, 0.25), (-0.5, 20, 0), (3, 2, 0.5)])
def test_the_coming_sharpe_ratio_is_bayes_rule_on_a_grid(sharpe, years, prior):
    lasting = np.linspace(-8, 8, 32001)
    density = 9 * stats.norm.pdf(lasting, prior, 0.3) + stats.norm.pdf(lasting, prior, 1)
    density *= stats.norm.pdf(sharpe, lasting, (1 / years + 0.04) ** 0.5)
    density /= density.sum()
    mean = density @ lasting
    deviation = (density @ (lasting - mean) ** 2 + 0.04) ** 0.5
    found = SharpeRatio.after(sharpe, years, prior)
    assert (found.mean, found.deviation) == pytest.approx((mean, deviation))
    assert found.chance_above(0.0) == pytest.approx(density @ stats.norm.sf(0, lasting, 0.2))
    assert density @ stats.norm.cdf(found.quantile(0.025), lasting, 0.2) == pytest.approx(0.025)
    size = max(mean - 0.79788 * deviation, 0) / (3 * 0.2 * np.exp(0.32))
    assert Appetite().size(found, 0.2) == pytest.approx(min(size, 2), rel=1e-4)
    draws = found.draw(100_000, np.random.default_rng(0))
    assert (draws.mean(), draws.std()) == pytest.approx((mean, deviation), abs=0.01)


def test_a_smoothed_record_has_the_risk_of_its_half_years():
    noise = np.random.default_rng(0).normal(0, 0.03, 6002)
    plain, smoothed = Record(noise, 12), Record(np.convolve(noise, [1 / 3] * 3, "valid"), 12)
    assert plain.volatility == pytest.approx(0.03 * 12**0.5, rel=0.04)
    assert smoothed.plain_volatility == pytest.approx(plain.volatility / 3**0.5, rel=0.04)
    # Six such months hold four whole shocks, and two each of two thirds and of a third.
    assert smoothed.volatility == pytest.approx(0.03 * (2 * (4 + 10 / 9)) ** 0.5, rel=0.04)


@pytest.mark.parametrize("record", [MONTHS, DAYS], ids=["monthly", "daily"])
def test_the_paths_are_a_plain_loop_over_their_draws(record):
    futures = Futures.drawn(record, 0.25, 14, seed=1, paths=20)
    paths, rows = futures.at(6.0, 0.036), len(futures.shocks)
    values = paths.values(1000.0, -90.0)
    for path in range(20):
        level, peak, fall, value = 1.0, 1.0, 0.0, 1000.0
        for month in range(14):
            for shock in futures.shocks[:, futures.picks[month, path]]:
                excess = (
                    futures.drift[path] / rows
                    + shock * futures.volatility[month] * futures.factor[path]
                )
                step = max(1 + 6 * excess + 0.036 * 365.25 / 360 / 12 / rows, 0)
                level, value = level * step, value * step
                peak = max(peak, level)
                fall = min(fall, level / peak - 1)
            value = max(value - 90, 0)
            assert (values[month, path], paths.fall[month, path]) == pytest.approx((value, fall))
    assert 0 < (values[-1] == 0).sum() < 20


@pytest.mark.parametrize("record", [MONTHS, DAYS], ids=["monthly", "daily"])
def test_a_months_mean_and_variance_are_the_methods(record):
    months = Futures.drawn(record, 0.25, 120, seed=0).at(1.0).growth[96:] - 1
    sharpe, volatility = SharpeRatio.of(record, 0.25), record.volatility
    assert months.mean() == pytest.approx(volatility * sharpe.mean / 12, rel=0.05)
    assert months.var() == pytest.approx(volatility**2 / 12 * np.exp(0.32), rel=0.06)
    plain = Futures.drawn(record, None, 12, seed=0).at(1.0).growth - 1
    assert plain.mean() == pytest.approx(record.mean / 12, rel=0.03)
    assert plain.std() == pytest.approx(record.plain_volatility / 12**0.5, rel=0.02)


def test_a_recent_storm_widens_the_first_months_and_fades():
    stormy = Record(MONTHS.returns * np.where(np.arange(120) < 110, 1, 4), 12)
    squares = (stormy.returns - stormy.returns.mean()) ** 2
    now = np.average(squares, weights=0.5 ** (np.arange(120)[::-1] / 6)) / squares.mean()
    found = 12 * Futures.drawn(stormy, 0.25, 13, seed=0).volatility ** 2 / stormy.volatility**2
    assert found[[0, 12]] == pytest.approx([0.5 * now + 0.5, 0.25 * now + 0.75])


def test_plain_resampling_of_small_gaussian_months_is_lognormal():
    record = Record(records.monthly(0.5, 300, volatility=0.05).to_numpy(), 12)
    found = by_year(Futures.drawn(record, None, 48, seed=0).at(1.0)).loc[4]
    log_return = stats.norm(4 * (0.025 - 0.05**2 / 2), 0.05 * 2)
    expected = np.expm1(log_return.ppf([0.05, 0.25, 0.5, 0.75, 0.95]))
    assert found.filter(like="return").tolist() == pytest.approx(expected, abs=0.008)
    assert found["chance_of_loss"] == pytest.approx(log_return.cdf(0), abs=0.012)


@pytest.mark.parametrize("loss", [0.01, 0.2, 0.95])
def test_the_size_for_a_loss_is_the_largest_that_keeps_it_rare(loss):
    futures = Futures.drawn(MONTHS, 0.25, 36, seed=0)
    size = futures.size_for(loss, 0.02)
    within, beyond = ((futures.at(s, 0.02).fall[-1] <= -loss).mean() for s in (size, 1.02 * size))
    assert within <= 0.05 < beyond


@pytest.mark.slow
def test_the_alarm_rings_for_a_twentieth_of_its_own_futures_and_a_plain_test_for_far_more():
    futures = Futures.drawn(MONTHS, 0.25, 24, seed=0, paths=1000)
    others = Futures.drawn(MONTHS, 0.25, 24, seed=1, paths=400).at(1.0)
    checks = [alarm.check(futures, 1.0, own - 1, np.arange(1.0, 25)) for own in others.growth.T]
    assert 0.02 < np.mean([check.month is not None for check in checks]) < 0.075
    naive = others.values() < np.quantile(futures.at(1.0).values(), 0.05, axis=1)[:, None]
    assert naive.any(axis=0).mean() > 0.15


@pytest.mark.parametrize("to_come", [0.6, 0.2])
def test_the_years_to_settle_bring_the_t_statistic_to_its_bar(to_come):
    more = years_to_settle(0.6, 4, 10, to_come)
    assert (0.6 * 4 + to_come * more) / (4 + more) ** 0.5 == pytest.approx(stats.norm.isf(0.005))
