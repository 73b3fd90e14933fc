"""Costs of any shape, and the holdings that a rule may ask for, against a loop over shares."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

from tests import simulate
from uabt.data.panel import Panel
from uabt.ledger.costs.cost import Cost, Rates
from uabt.ledger.costs.trading import TradingCost
from uabt.ledger.ledger import Ledger, Terms
from uabt.ledger.targets import Targets

PANEL, START = replace(Panel.of(simulate.universe(3, 40)), volumes=np.ones((40, 3))), 4
RANDOM = np.random.default_rng(0)
TARGETS = Targets(np.arange(START, 40, 5), RANDOM.normal(size=(8, 3)))
RATES = Rates(RANDOM.uniform(0, 9, (len(PANEL.dates), 3)), np.array([0.01, 0, 0.03]), 200.0)


@dataclass(frozen=True)
class Varied(Cost):
    def rates(self, panel):
        return RATES


def by_hand(lag):
    """The shares and the value at each close, before its trades."""
    shares, cash, rows = np.zeros(3), 1.0, {}
    due = dict(zip((TARGETS.rows + lag).tolist(), TARGETS.values, strict=True))
    for row in range(START, len(PANEL.dates)):
        prices = PANEL.closes[row]
        rows[row] = shares, cash, cash + shares @ prices
        if row in due:
            trade = due[row] - shares * prices
            cash -= trade.sum() + np.abs(trade) @ (RATES.trade_bps[row] + 2) / 1e4
            cash -= np.abs(trade) ** 1.5 @ RATES.impact
            shares = due[row] / prices
        days = np.diff(PANEL.dates[row : row + 2]).sum() / np.timedelta64(1, "D")
        cash += np.minimum(shares, 0) @ prices * 0.02 * days / 360
    return rows


@pytest.fixture(params=[0, 2])
def ledger(request):
    return Ledger(PANEL, Terms([Varied(), TradingCost(2)], lag=request.param, capital=1.0), START)


def test_costs_by_day_asset_and_size_add_up(ledger):
    values = [value for *_, value in by_hand(ledger.terms.lag).values()]
    account = ledger.run(TARGETS)
    np.testing.assert_allclose(account.pnl, np.diff(values), atol=1e-14)
    assert account.asset_pnl.sum() == pytest.approx(account.pnl.sum())


def test_an_open_account_gives_its_holdings_wherever_it_stops(ledger):
    expected, account = by_hand(ledger.terms.lag), ledger.open()
    for row in (START, 5, 9, 10, 11, 27, 39):
        account.trade(TARGETS, until=row)
        shares, cash, value = expected[row]
        np.testing.assert_allclose(account.holdings.shares, shares)
        np.testing.assert_allclose(account.holdings.weights, shares * PANEL.closes[row])
        assert (account.holdings.cash, account.holdings.value) == pytest.approx((cash, value))
