"""What trading and holding cost, with a file for each cost."""

from collections.abc import Mapping
from typing import Any

from uabt.ledger.costs.borrow import BorrowCost
from uabt.ledger.costs.by_asset import CostsByAsset
from uabt.ledger.costs.cost import Cost
from uabt.ledger.costs.impact import MarketImpact
from uabt.ledger.costs.trading import TradingCost

COSTS = (TradingCost, BorrowCost, CostsByAsset, MarketImpact)


def costs_of(config: Mapping[str, Any]) -> list[Cost]:
    """The costs that a run's settings charge."""
    return [cost for kind in COSTS if (cost := kind.of(config))]
