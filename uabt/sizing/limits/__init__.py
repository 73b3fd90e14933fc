"""What a strategy may hold, with a file for each limit."""

from collections.abc import Mapping
from typing import Any

from uabt.sizing.limits.limit import Limit
from uabt.sizing.limits.long_only import LongOnly
from uabt.sizing.limits.max_leverage import MaxLeverage
from uabt.sizing.limits.max_volatility import MaxVolatility
from uabt.sizing.limits.max_weight import MaxWeight

LIMITS = (LongOnly, MaxLeverage, MaxWeight, MaxVolatility)


def limits_of(config: Mapping[str, Any]) -> list[Limit]:
    """The limits that a run's settings impose."""
    values = {kind: config.get(kind.setting) for kind in LIMITS}
    return [kind(value) for kind, value in values.items() if value and value != "none"]
