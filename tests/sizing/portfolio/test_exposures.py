"""Limits on linear exposures, against scipy's general solver."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, minimize

from tests import simulate
from uabt.data.panel import Panel
from uabt.ledger.ledger import Ledger, Terms
from uabt.rules.allocator import allocate
from uabt.rules.decision import Method
from uabt.rules.strategy import Strategy
from uabt.rules.track_records import Records
from uabt.runtime import Runtime
from uabt.sizing.limits.limit import Constraints, Exposure, Limit
from uabt.sizing.portfolio.optimum import nearest

PLUG_IN, EQUAL, LEAST = STRATEGIES = [Strategy(n) for n in ("plug-in", "equal", "min-variance")]
GROUP = np.array([1.0, 1, 0, 0])


@dataclass(frozen=True)
class Band(Limit):
    low: float
    high: float

    def constraints(self, tickers):
        return Constraints(exposures=(Exposure(GROUP, self.low, self.high),))


def decide(*limits, late=None):
    prices = simulate.universe(4, 400)
    if late is not None:
        prices.iloc[:390, late] = np.nan
    ledger = Ledger(Panel.of(prices), Terms(limits=limits))
    records, rows = Records.of_assets(ledger), np.array([399])
    return allocate(ledger, records, rows, STRATEGIES, Method(3.0, 0.5), Runtime(1))


def test_the_optimum_is_the_best_within_a_band():
    histories, known = decide(Band(0.7, 0.8))
    covariance, mean = known.estimates.covariance, known.belief(PLUG_IN).mean
    mean = mean * known.estimates.volatility
    best = minimize(
        lambda w: 1e4 * (1.5 * w @ covariance @ w - w @ mean),
        np.full(4, 0.375),
        constraints=LinearConstraint(GROUP, 0.7, 0.8),
        tol=1e-13,
    )
    assert not 0.7 <= decide()[0][PLUG_IN].sizes[0] @ GROUP <= 0.8
    np.testing.assert_allclose(histories[PLUG_IN].sizes[0], best.x, atol=1e-4)
    np.testing.assert_allclose(histories[EQUAL].sizes[0], [0.35, 0.35, 0.25, 0.25], atol=1e-6)
    assert histories[LEAST].sizes[0] @ GROUP == pytest.approx(0.7, abs=1e-6)
    assert histories[LEAST].sizes[0].sum() == pytest.approx(1)


def test_an_asset_without_a_record_leaves_its_part_to_the_others():
    sizes = decide(Band(0.7, 0.8), late=0)[0][EQUAL].sizes[0]
    np.testing.assert_allclose(sizes, [0, 0.7, 1 / 3, 1 / 3], atol=1e-6)


def test_bands_that_contradict_each_other_hold_nothing():
    for history in decide(Band(0.7, 0.8), Band(0.1, 0.2))[0].values():
        assert history.statuses == ["infeasible"]
        assert not history.sizes.any()


def test_the_nearest_weights_of_a_long_portfolio_are_long():
    limits = Constraints(exposures=(Exposure(GROUP, high=0.2),))
    found = nearest(np.array([0.5, 0.05, 0.25, 0.2]), limits).weights
    np.testing.assert_allclose(found, [0.2, 0, 0.25, 0.2], atol=1e-6)
