"""Which limits hold a strategy back now, and which could not be met."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from uabt.errors import counted, listing
from uabt.ledger.ledger import Ledger
from uabt.messages import repeatable
from uabt.rules.decision import WeightHistory
from uabt.rules.strategy import Strategy
from uabt.sizing.limits.feasibility import conflict
from uabt.sizing.limits.limit import Constraints

NEAR = 1e-5


def binding(
    history: WeightHistory, limits: Constraints, *, optimises: bool
) -> Iterator[dict[str, object]]:
    """At the last decision: each limit's setting, the name that it bounds, and its value."""
    weights = np.abs(history.sizes[-1])
    if history.statuses[-1] != "ok" or not weights.any():
        return
    for each in limits.exposures:
        for side, end in (("low", each.low), ("high", each.high)):
            if abs(each.loadings @ history.sizes[-1] - end) < NEAR:
                at = "both" if each.low == each.high else side
                yield {"limit": "bounds", "name": each.name, "side": at, "value": end}
                break
    levels = {
        "max_leverage": weights.sum(),
        "max_weight": weights.max(),
        "max_volatility": history.volatility[-1] if optimises else 0.0,
        "max_turnover": history.turnover[-1],
        "max_holdings": np.count_nonzero(weights),
    }
    for name, level in levels.items():
        if math.isfinite(most := getattr(limits, name)) and level > most - NEAR:
            yield {"limit": name, "value": most}


def unmet(
    histories: Mapping[Strategy, WeightHistory], ledger: Ledger, dates: pd.DatetimeIndex
) -> Iterator[str]:
    """The limits that clashed on the first such day, and any turnover that had to give way."""
    most, blamed = ledger.constraints.max_turnover, dict[bytes, str]()
    for strategy, history in histories.items():
        if (assets := history.first_unmet) is not None and not ledger.constraints.is_plain:
            if assets.tobytes() not in blamed:
                clash = conflict(ledger.terms.limits, ledger.panel.tickers, assets)
                blamed[assets.tobytes()] = " and ".join(map(str, clash)) or "all its limits"
            days = dates[np.array(history.statuses) == "infeasible"]
            text = (
                f"{strategy.label} could not keep {blamed[assets.tobytes()]} with the "
                f"{counted(len(assets), 'asset')} that it could size on {days[0]:%Y-%m-%d}. It "
                f"held nothing at {counted(len(days), 'rebalance')}, up to {days[-1]:%Y-%m-%d}."
            )
            yield repeatable(text, "unmet limit", strategy.label)
        if len(days := dates[history.turnover > most + NEAR]):
            text = (
                f"{strategy.label} traded more than the cap on turnover, {most:g}, to keep its "
                f"other limits or to leave an asset, on {listing(days.strftime('%Y-%m-%d'), 2)}."
            )
            yield repeatable(text, "forced turnover", strategy.label)
