import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from uabt import CVaR, Entropic, UabtError
from uabt.sizing.gaussian import kappa
from uabt.sizing.measures import MeanVariance

amounts = st.floats(-100, 100)
outcomes = st.lists(amounts, min_size=1, max_size=30).map(np.array)
joint = st.lists(st.tuples(amounts, amounts), min_size=1, max_size=30).map(lambda x: np.array(x).T)
cvars = st.floats(0, 1).map(CVaR)
monotone = cvars | (st.just(0.0) | st.floats(1e-9, 50)).map(Entropic)
measures = monotone | st.floats(0, 5).map(MeanVariance)


@given(measures, outcomes, amounts)
def test_cash_adds_its_own_value(measure, x, cash):
    assert measure(x + cash) == pytest.approx(measure(x) + cash, abs=1e-8)


@given(monotone, joint)
def test_more_is_better(measure, xy):
    x, y = xy
    assert measure(x + np.abs(y)) >= measure(x) - 1e-9


@given(measures, joint, st.floats(0, 1))
def test_diversifying_never_hurts(measure, xy, share):
    x, y = xy
    mixed = measure(share * x + (1 - share) * y)
    assert mixed >= share * measure(x) + (1 - share) * measure(y) - 1e-8


@given(measures, outcomes)
def test_only_the_law_matters(measure, x):
    assert measure(np.tile(x[::-1], 3)) == pytest.approx(measure(x), abs=1e-8)


@given(cvars, outcomes, st.floats(0, 50))
def test_cvar_scales_with_the_stake(measure, x, stake):
    assert measure(stake * x) == pytest.approx(stake * measure(x), abs=1e-8)


@given(st.floats(0.01, 1), outcomes)
def test_cvar_is_the_rockafellar_uryasev_maximum(alpha, x):
    best = max(t - np.maximum(t - x, 0).mean() / alpha for t in x)
    assert CVaR(alpha)(x) == pytest.approx(best, abs=1e-8)


@given(outcomes)
def test_the_ends_are_the_expectation_and_the_worst_case(x):
    assert CVaR(1)(x) == pytest.approx(x.mean(), abs=1e-9)
    assert Entropic(1e-14)(x) == pytest.approx(x.mean(), abs=1e-8)
    assert CVaR(0)(x) == x.min()
    assert Entropic(1e12)(x) == pytest.approx(x.min(), abs=1e-9)


def test_gaussian_outcomes_give_the_closed_forms():
    x = stats.norm(0.3, 2).ppf((np.arange(200_000) + 0.5) / 200_000)
    assert CVaR(0.15)(x) == pytest.approx(0.3 - 2 * kappa(0.15), rel=1e-4)
    assert Entropic(0.5)(x) == pytest.approx(0.3 - 0.5 / 2 * 4, rel=1e-3)
    assert MeanVariance(0.5)(x) == pytest.approx(0.3 - 0.5 / 2 * 4, rel=1e-4)


def test_mean_variance_is_not_monotone():
    assert MeanVariance(1)([0, 10]) < MeanVariance(1)([0, 0])


@pytest.mark.parametrize("measure", [CVaR(0.3), Entropic(2), MeanVariance(2)])
def test_any_axis_can_hold_the_outcomes(measure):
    x = np.random.default_rng(0).normal(size=(7, 3))
    assert measure(x, axis=0).tolist() == [measure(column) for column in x.T]


@pytest.mark.parametrize(
    "bad",
    [
        lambda: CVaR(1.5),
        lambda: CVaR(np.nan),
        lambda: Entropic(-1),
        lambda: CVaR(0.5)([]),
        lambda: Entropic(1)([1, np.nan]),
    ],
)
def test_nonsense_is_refused(bad):
    with pytest.raises(UabtError):
        bad()
