"""What a strategy may hold, with a file for each limit."""

from collections.abc import Mapping
from typing import Any

from uabt.sizing.limits.bounds import Bound
from uabt.sizing.limits.fully_invested import FullyInvested
from uabt.sizing.limits.limit import Limit
from uabt.sizing.limits.long_only import LongOnly
from uabt.sizing.limits.max_holdings import MaxHoldings
from uabt.sizing.limits.max_leverage import MaxLeverage
from uabt.sizing.limits.max_turnover import MaxTurnover
from uabt.sizing.limits.max_volatility import MaxVolatility
from uabt.sizing.limits.max_weight import MaxWeight

LIMITS: tuple[type[Limit], ...] = (
    LongOnly,
    MaxLeverage,
    MaxWeight,
    MaxVolatility,
    FullyInvested,
    Bound,
    MaxHoldings,
    MaxTurnover,
)


def limits_of(config: Mapping[str, Any]) -> list[Limit]:
    """The limits that a run's settings impose."""
    return [limit for kind in LIMITS for limit in kind.all_in(config)]
