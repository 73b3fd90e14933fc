"""No maker of bets sees the future: what follows a decision cannot move its weights."""

import numpy as np
import pytest

from tests import simulate
from uabt.data.panel import Panel
from uabt.ledger.ledger import Ledger, Terms
from uabt.rules.given_weights import Given
from uabt.rules.signals.catalogue import LABELS, signal_bet
from uabt.rules.signals.formation import PairRules
from uabt.rules.signals.pair_books import listed_pairs
from uabt.rules.signals.point_in_time import PointInTime
from uabt.rules.signals.scoring import scored
from uabt.runtime import Runtime

RULES = PairRules(top=3, entry=1.0)
ROWS = 480
# The last row of a period and the first of the next, a row in a halt, and a month's first.
CUTS = (389, 390, 412, 435)


def own(past):
    return past.iloc[-1] / past.mean() - 1


def make(spec, panel):
    if spec == "scores":
        scores = simulate.universe(7, ROWS, seed=5).iloc[::3].diff()
        return scored(
            "s", Given(scores, "s"), Ledger(panel, Terms()), PointInTime(panel), neutral=True
        )
    if spec in ("z-score", "garch"):
        return listed_pairs([("T0", "T1")], PointInTime(panel), spec, RULES, Runtime(1))[0]
    return signal_bet("s", spec, PointInTime(panel), rules=RULES, seed=0, runtime=Runtime(1))


@pytest.fixture(scope="module")
def panel():
    prices = simulate.universe(7, ROWS)
    prices *= np.exp(np.random.default_rng(0).normal(0, 0.02, prices.shape))
    prices.iloc[410:415, 1] = prices.iloc[440:, 2] = prices.iloc[:60, 3] = np.nan
    members = np.ones(prices.shape, dtype=bool)
    members[420:450, 4] = False
    return Panel(prices.index, list(prices), prices.to_numpy().copy(), members)


def scrambled(panel, row):
    random, closes, members = np.random.default_rng(row), panel.closes.copy(), panel.members.copy()
    later = closes[row + 1 :].shape
    closes[row + 1 :] = random.uniform(-5, 200, later).round()
    closes[row + 1 :][random.random(later) < 0.1] = np.nan
    members[row + 1 :] = random.random(later) < 0.7
    return Panel(panel.dates, panel.tickers, closes, members)


def cut(panel, row):
    known = slice(row + 1)
    return Panel(panel.dates[known], panel.tickers, panel.closes[known], panel.members[known])


@pytest.mark.parametrize(
    "spec", [*LABELS, "trend:1", "reversal:1", "scores", "z-score", "garch", own]
)
def test_later_prices_and_members_do_not_move_a_decision(spec, panel):
    whole = make(spec, panel).targets
    assert not whole.values[~panel.members[whole.rows]].any()
    for row in CUTS:
        known = whole.rows <= row
        assert whole.values[known].any()
        for change in (scrambled, cut):
            other = make(spec, change(panel, row)).targets
            np.testing.assert_array_equal(other.rows[other.rows <= row], whole.rows[known])
            np.testing.assert_array_equal(other.values[other.rows <= row], whole.values[known])
