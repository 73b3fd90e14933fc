"""What trading and holding cost, with a file for each cost."""

from collections.abc import Mapping
from typing import Any

from uabt.ledger.costs.borrow import BorrowCost
from uabt.ledger.costs.cost import Cost
from uabt.ledger.costs.trading import TradingCost

COSTS = (TradingCost, BorrowCost)


def costs_of(config: Mapping[str, Any]) -> list[Cost]:
    """The costs that a run's settings charge."""
    return [kind(value) for kind in COSTS if (value := config.get(kind.setting))]
