"""Signals that have seen a price many rows ahead, beside those that only know its drift."""

import numpy as np
import pytest

from tests import foreseen, simulate
from uabt.analysis.spans import far_foresight

PRICES = simulate.universe(6, 1500)


def found(weights, prices=PRICES):
    held = weights.reindex(prices.index).ffill().shift()
    return far_foresight(held.to_numpy()[1:], np.log(prices).diff().to_numpy()[1:])


@pytest.mark.parametrize("rows", [8, 21, 63, 126])
def test_a_later_move_is_found_at_its_own_span(rows):
    leak = found(np.log(PRICES).diff(rows).shift(-rows))
    assert leak.span == rows
    assert leak.correlation > 0.9


@pytest.mark.parametrize("name", foreseen.HONEST)
def test_a_signal_of_the_past_gives_nothing_away(name):
    assert found(foreseen.HONEST[name](PRICES)) is None


@pytest.mark.parametrize("half_life", [5, 63])
def test_knowing_the_drift_is_skill(half_life):
    prices, weights = foreseen.with_known_drift(1, 2500, half_life, sharpe=3, seed=0)
    assert (weights.shift() * prices.pct_change()).pipe(lambda p: p.mean() / p.std()).item() > 0.12
    assert found(weights, prices) is None


def test_one_asset_that_leaks_is_found_among_honest_ones():
    moves = np.sign(PRICES.pct_change(21))
    assert found(moves.assign(T3=moves["T3"].shift(-21))).span == 21


def test_assets_that_begin_late_or_never_move_hide_nothing():
    ragged = PRICES.assign(T0=PRICES["T0"][700:], T1=1.0, T2=np.nan)
    moves = np.sign(ragged.pct_change(21))
    assert found(moves, ragged) is None
    assert found(moves.shift(-21), ragged).span == 21
