"""What a run's booked accounts say against its terms."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from uabt.analysis.run_accounts import RunAccounts
from uabt.commands.inputs.ledger_terms import GET_VOLUMES
from uabt.errors import UabtError, counted, listing
from uabt.ledger.loop import LARGE_TRADE
from uabt.messages import repeatable, say

NET_LONG = 0.25
"""The share of the dollars held by which longs must exceed shorts for cash to matter."""


def require_volumes(run: RunAccounts) -> None:
    """A benchmark may lack them, since one that trades for free is only harder to beat."""
    panel = run.ledger.panel
    for label in run.trials:
        trades = run.accounts[label].participation
        if len(blind := np.flatnonzero(trades.largest == math.inf)):
            day = panel.dates[trades.row[blind[0]]]
            raise UabtError(
                f"{label} trades {listing(np.array(panel.tickers)[blind], 3)} with no volume "
                f"known, first {panel.tickers[blind[0]]} on {day:%Y-%m-%d}.",
                GET_VOLUMES + say(" If they begin later, so must the run: pass {start}."),
            )


def large_trades(run: RunAccounts, recommended: str) -> Iterator[str]:
    trades = {label: run.accounts[label].participation for label in run.trials}
    counts = {label: int(own.large.sum()) for label, own in trades.items() if own.large.any()}
    if not counts:
        return
    label = recommended if recommended in counts else max(counts, key=counts.__getitem__)
    panel = run.ledger.panel
    own, others = trades[label], [other for other in counts if other != label]
    largest = [
        f"{panel.tickers[k]} ({own.largest[k]:,.0%} on {panel.dates[own.row[k]]:%Y-%m-%d})"
        for k in np.argsort(-own.largest)[: np.count_nonzero(own.large)].tolist()
    ]
    also = f" So did {listing(others, 2)}." if others else ""
    yield (
        f"{label} made {counted(counts[label], 'trade')} of over {LARGE_TRADE:.0%} of the day's "
        f"volume, the largest in {listing(largest, 3)}. Such trades may not fill, or may cost more "
        f"than the run charges.{also}"
    )


def emptied(summary: pd.DataFrame) -> Iterator[str]:
    dates = summary.get("emptied_date", pd.Series(dtype=str))
    if ended := [f"{label} on {day}" for label, day in dates[dates != ""].sort_values().items()]:
        yield (
            f"A withdrawal emptied the account of {listing(ended)}. It took what was left, and "
            "later days count as flat."
        )


def unpaid_cash(run: RunAccounts, label: str) -> Iterator[str]:
    account = run.accounts.get(label)
    if account and account.net.mean() > max(NET_LONG * account.leverage.mean(), 0.01):
        text = (
            f"{label} is net long by {account.net.mean():,.0%} of capital on average, and "
            "pays nothing for that cash. "
            + say("Pass {cash_rate}, unless the returns are already in excess of cash.")
        )
        yield repeatable(text, "unpaid cash", label)
