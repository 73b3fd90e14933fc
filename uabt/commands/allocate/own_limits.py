"""Checks an allocation's limits against its tickers and against each other, before it runs."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from uabt.data.panel import Panel
from uabt.errors import UsageError, did_you_mean, listing
from uabt.messages import join, option, say
from uabt.sizing.limits.bounds import Bound
from uabt.sizing.limits.feasibility import conflict
from uabt.sizing.limits.limit import Limit, together


def require_possible(limits: Sequence[Limit], groups: pd.DataFrame | None, panel: Panel) -> None:
    names = [] if groups is None else list(groups["group"].unique())
    folded = {name.casefold() for name in names}
    for bound in (limit for limit in limits if isinstance(limit, Bound)):
        is_ticker = panel.places_of(pd.Index([bound.name]))[0] >= 0
        if not is_ticker and bound.name.casefold() not in folded:
            known = [*names, *panel.tickers]
            raise UsageError(
                say(
                    "{bounds} names {}, which is neither a group nor a ticker of the run.",
                    bound.name,
                ),
                did_you_mean(bound.name, known)
                + say("Choose one of {}, or name it in {groups}.", listing(known)),
            )
        if is_ticker and {m.casefold() for m in bound.members} != {bound.name.casefold()}:
            raise UsageError(f"{bound.name} is both a group and a ticker.", "rename the group.")
        if (panel.places_of(pd.Index(bound.members)) < 0).all():
            raise UsageError(
                f"The group {bound.name} has {listing(bound.members, 3)}, and none of the "
                "run's tickers.",
                f"spell them as the prices do, such as {listing(panel.tickers, 3)}.",
            )
    if together(limits, panel.tickers).is_plain:
        return
    ever = np.ones(len(panel.tickers), bool) if panel.members is None else panel.members.any(axis=0)
    if clash := conflict(limits, panel.tickers, np.flatnonzero(ever)):
        named = (say("{} ({})", str(limit), option(limit.setting)) for limit in clash)
        raise UsageError(
            f"No weights of these {ever.sum():,} assets can keep " + join(" and ", named) + ".",
            "loosen one of those limits.",
        )


def group_notes(
    limits: Sequence[Limit], groups: pd.DataFrame | None, panel: Panel
) -> Iterator[str]:
    """A misspelled ticker would escape its group's bound."""
    cap = together(limits, panel.tickers).max_leverage
    for bound in (limit for limit in limits if isinstance(limit, Bound)):
        if cap < bound.high < np.inf:
            yield f"The limit of {bound} is beyond the cap on leverage. 20% is written 0.2 or 20%."
    if groups is None:
        return
    listed = set(panel.places_of(pd.Index(groups["ticker"])).tolist())
    if absent := [ticker for k, ticker in enumerate(panel.tickers) if k not in listed]:
        yield f"No group has {listing(absent, 3)}, so no group's bound holds for them."
