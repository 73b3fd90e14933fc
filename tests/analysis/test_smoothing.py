"""The allowance for returns that echo the row before, against the theory of an AR(1)."""

import numpy as np
import pytest
from scipy import stats

from tests import shapes
from uabt.analysis.inference import LEVEL, Resampler
from uabt.analysis.smoothing import autocorrelation, independent_rows, student_score
from uabt.runtime import Runtime

RESAMPLER = Resampler(0.01, 12, 0, Runtime())


def funds(count, rows=60, echo=0.8):
    rng = np.random.default_rng(0)
    return np.array([0.01 * shapes.smoothed(rng, rows, echo) for _ in range(count)])


def with_t(series, t):
    """The series, moved to this t-statistic on its independent rows."""
    rows = independent_rows(len(series), autocorrelation(series))
    return series - series.mean() + t * series.std(ddof=1) / np.sqrt(rows), rows


@pytest.mark.parametrize("echo", [0, 0.4, 0.8])
def test_the_autocorrelation_of_a_short_sample_is_unbiased(echo):
    found = np.mean([autocorrelation(fund) for fund in funds(1000, echo=echo)])
    assert found == pytest.approx(echo, abs=0.025)


def test_independent_rows_give_the_variance_of_the_mean():
    drawn = funds(4000, rows=400)
    assert drawn.mean(axis=1).var() == pytest.approx(
        drawn.var() / independent_rows(400, 0.8), rel=0.08
    )


def test_neither_a_crash_of_two_rows_nor_a_constant_is_smoothing():
    crashed = np.random.default_rng(0).normal(0, 0.01, 500)
    crashed[200:202] = -0.4
    assert np.corrcoef(crashed[1:], crashed[:-1])[0, 1] > 0.4
    assert np.isnan(student_score(crashed, 12))
    assert np.isnan(student_score(np.ones(50), 12))


@pytest.mark.parametrize("t", [0.7, 1.5, 2.2])
def test_a_smoothed_record_has_no_better_p_than_students_on_its_independent_rows(t):
    fund, rows = with_t(funds(1)[0], t)
    student = stats.t.sf(t, rows - 1)
    for p_value in (
        RESAMPLER.infer({"fund": fund}, None).table["p_value"]["fund"],
        RESAMPLER.p_values_against({"fund": (fund, np.zeros(60))})["fund"],
    ):
        assert student - 1e-3 < p_value < student + 0.1


def test_a_smoothed_record_with_enough_evidence_still_passes():
    inference = RESAMPLER.infer({"fund": with_t(funds(1, 240)[0], 4)[0]}, None)
    assert inference.table["p_value"]["fund"] < LEVEL
    assert not inference.overturned


def test_a_short_record_does_not_pass_on_one_windfall():
    record = 0.01 * np.random.default_rng(1).standard_normal(60)
    record += 0.0018 - record.mean()
    record[30] = 0.2
    assert stats.ttest_1samp(record, 0, alternative="greater").pvalue > LEVEL
    inference = RESAMPLER.infer({"fund": record}, None)
    assert inference.table["p_value"]["fund"] > LEVEL
    assert inference.overturned == ["fund"]


def test_smoothed_noise_seldom_passes_though_it_fools_the_bootstrap():
    inferences = [RESAMPLER.infer({"fund": fund}, None) for fund in funds(100) if fund.mean() > 0]
    assert sum(one.table["p_value"]["fund"] < LEVEL for one in inferences) <= 5
    assert sum(bool(one.overturned) for one in inferences) >= 8
