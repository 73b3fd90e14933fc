import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from uabt.data.pair_screens import objection


def passes(first, second):
    prices = pd.DataFrame(np.exp(0.01 * np.column_stack([first, second])))
    return objection(prices, "cointegration", None) is None


def test_the_order_of_the_tickers_does_not_matter():
    rng, outcomes = np.random.default_rng(0), []
    for _ in range(40):
        walk = rng.standard_normal(500).cumsum()
        # A gap that is wide and slow, for which the two regressions often disagree.
        other = walk + lfilter([2], [1, -0.96], rng.standard_normal(500))
        outcomes.append(passes(walk, other))
        assert passes(other, walk) == outcomes[-1]
    assert sum(outcomes) >= 12


@pytest.mark.slow
@pytest.mark.parametrize("correlation", [0, 0.9])
def test_unrelated_walks_pass_no_more_often_than_the_level(correlation):
    own, more = np.random.default_rng(1).standard_normal((2, 600, 120)).cumsum(axis=2)
    others = correlation * own + np.sqrt(1 - correlation**2) * more
    # The upper limit is 5% and two standard errors.
    assert 0.015 <= np.mean(list(map(passes, own, others))) <= 0.068
