import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from tests import simulate
from uabt.analysis.discovery import false_discovery_rates, hac_t, one_sided_p


def test_the_t_statistic_is_newey_wests():
    daily = simulate.garch_changes(1000, ar=0.4) + 0.001
    oracle = sm.OLS(daily, np.ones(1000)).fit(cov_type="HAC", cov_kwds={"maxlags": 6})
    assert hac_t(daily) == pytest.approx(oracle.tvalues[0])
    assert np.isnan(hac_t(np.zeros(50)))


def test_few_days_held_weaken_the_evidence():
    many, few, one = one_sided_p(np.full(3, 2.0), np.array([1e6, 4, 1]))
    assert many == pytest.approx(stats.norm.sf(2), rel=1e-4)
    assert few > 0.05
    assert np.isnan(one)


def test_the_adjustment_is_benjamini_and_yekutielis():
    p_values = np.random.default_rng(0).random(200) ** 6
    expected = stats.false_discovery_control(np.append(p_values, 1.0), method="by")
    np.testing.assert_allclose(false_discovery_rates(np.append(p_values, np.nan)), expected)
