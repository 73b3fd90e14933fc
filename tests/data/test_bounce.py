"""Roll's model of closes that jump between bid and ask."""

import numpy as np
import pytest

from tests import simulate
from uabt.data.bounce import bounce_size


@pytest.mark.parametrize("size", [0.01, 0.03])
def test_the_bounce_is_half_the_gap_between_bid_and_ask(size):
    middle = simulate.universe(1, 3000)["T0"].to_numpy()
    closes = middle * (1 + size * np.random.default_rng(0).choice([-1, 1], len(middle)))
    assert bounce_size(closes) == pytest.approx(size, rel=0.1)


@pytest.mark.parametrize("ar", [0.2, 0, -0.3, -0.6])
def test_a_walk_or_a_real_reversal_does_not_bounce(ar):
    walks = (np.cumprod(1 + simulate.garch_changes(3000, ar=ar, seed=seed)) for seed in range(5))
    assert not any(map(bounce_size, walks))


def test_one_bad_tick_a_constant_and_a_short_history_do_not_bounce():
    ticked = simulate.universe(1, 1000)["T0"].to_numpy(copy=True)
    ticked[500] *= 10
    assert not any(map(bounce_size, (ticked, np.ones(500), np.tile([99.0, 101.0], 10))))
