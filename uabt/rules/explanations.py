"""Why an allocation holds what it holds, and where it is known to go wrong."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from uabt.analysis.metrics import sharpe
from uabt.data.calendar import own_periods_per_year
from uabt.data.panel import Panel
from uabt.data.quotes import stopped
from uabt.errors import counted, listing
from uabt.ledger.account import Account
from uabt.ledger.ledger import Ledger
from uabt.ledger.targets import Targets
from uabt.messages import repeatable, say
from uabt.rules.baselines import BASELINES
from uabt.rules.decision import InformationSet, WeightHistory
from uabt.rules.strategy import AUTO, PLUG_IN, Strategy
from uabt.rules.track_records import Records
from uabt.sizing.gaussian import kappa
from uabt.sizing.limits.limit import Constraints
from uabt.sizing.measures import Entropic

DEVIATIONS = 1.96
"""Intervals hold 95% of the belief."""
HIGH_LEVERAGE = 10.0
FAILURES = {
    "infeasible": "could not meet the limits, and held nothing",
    "singular": "met a singular covariance, and did not trade",
    "failed": "found no optimum, and did not trade",
}
YEARLY = [
    "volatility",
    "raw_sharpe",
    "expected_sharpe",
    "expected_sharpe_low",
    "expected_sharpe_high",
]


def bets(
    records: Records,
    ledger: Ledger,
    information: InformationSet | None,
    focus: Strategy,
    sizes: Targets,
    shares: pd.DataFrame,
) -> pd.DataFrame:
    """A row per bet: what it earned alone in the run, and what the last rebalance made of it."""
    periods = own_periods_per_year(records.dates, records.priced, len(ledger.dates))
    own = [column[~np.isnan(column)] for column in records.returns[ledger.start + 1 :].T]
    alone = [
        (sharpe(returns, year), returns.mean() * year) if len(returns) else (np.nan, np.nan)
        for returns, year in zip(own, periods.tolist(), strict=True)
    ]
    table = pd.DataFrame(alone, columns=["sharpe", "annual_pnl"])
    yearly = np.full((len(table), len(YEARLY)), np.nan)
    if information and len(information.estimates.bets):
        estimates = information.estimates
        is_own = focus.distribution or (information.method.given and focus.name == PLUG_IN)
        belief = information.belief(focus) if is_own else information.pooled
        reach = DEVIATIONS * np.sqrt(np.maximum(belief.covariance.diagonal(), 0))
        ends = belief.mean + np.outer([0, -1, 1], reach)
        figures = np.vstack([estimates.volatility, estimates.sharpe, ends])
        yearly[estimates.bets] = math.sqrt(estimates.periods) * figures.T
    table[YEARLY] = yearly
    table["size"] = sizes.values[-1] + 0.0
    table = table.join(shares)
    table["pnl_share"] = table["pnl"] / (table["pnl"].sum() or np.nan) + 0.0
    row = int(sizes.rows[-1])
    table["reason"] = [
        "" if size else _why_none(records, ledger.panel, information, table, bet, row)
        for bet, size in enumerate(table["size"])
    ]
    return table.set_axis(pd.Index(records.names, name="bet"))


def _why_none(
    records: Records,
    panel: Panel,
    information: InformationSet | None,
    table: pd.DataFrame,
    bet: int,
    row: int,
) -> str:
    if not records.available[row, bet]:
        return _why_unavailable(panel, bet, row)
    given = information and information.method.given
    if given and not given.covered(row)[bet]:
        return "It has no expected return."
    if np.isnan(expected := table["expected_sharpe"].iloc[bet]):
        return _why_no_estimate(
            records, bet, int(information.restarts[bet]) if information else 0, row
        )
    if information and information.limits.long_only and expected <= 0:
        return "It is not expected to gain."
    if not table["size"].any():
        return "Its expected gain is too uncertain."
    return "It adds too little to the other bets."


def _why_unavailable(panel: Panel, asset: int, row: int) -> str:
    if panel.members is not None and not panel.members[row, asset]:
        return "It is outside the universe."
    closes = panel.closes[: row + 1, asset]
    rows = np.flatnonzero(closes > 0)
    moves = rows[1:][np.diff(closes[rows]) != 0]
    if len(rows) > 1 and not len(moves):
        return f"{panel.tickers[asset]} never changes price."
    if len(moves) and not panel.zero_returns and stopped(closes[:, None])[-1, 0]:
        return f"Its price has not changed since {panel.dates[moves[-1]]:%Y-%m-%d}, as if halted."
    return "It has no recent price."


def _why_no_estimate(records: Records, bet: int, first: int, row: int) -> str:
    record = records.returns[first : row + 1, bet]
    count = int((~np.isnan(record)).sum())
    if count >= records.needed(row) and not np.nan_to_num(record).any():
        return "Its record has never moved."
    since = f", begun again on {records.dates[first]:%Y-%m-%d}," if first else ""
    return f"Its record of {counted(count, 'return')}{since} is too short to size it."


def restarts(records: Records, information: InformationSet) -> Iterator[str]:
    if again := [
        f"{name} on {records.dates[row]:%Y-%m-%d}"
        for name, row in zip(records.names, information.restarts.tolist(), strict=True)
        if row
    ]:
        yield (
            f"The record starts again for {listing(again, 3)}, at a return that dwarfs all "
            "before it. Earlier returns are left out from there on, and sizing waits for a year of "
            "new ones. Check that the return is real."
        )


def decisions(
    weight_histories: Mapping[Strategy, WeightHistory], dates: pd.DatetimeIndex
) -> pd.DataFrame:
    """A row per strategy and rebalance."""
    return pd.concat(
        pd.DataFrame(
            {
                "strategy": strategy.label,
                "status": history.statuses,
                "promised_volatility": history.volatility,
                "promised_pnl": history.pnl,
            },
            dates,
        )
        for strategy, history in weight_histories.items()
    )


def why_idle(
    strategy: Strategy, history: WeightHistory | None, records: Records, cost: float
) -> str:
    """Why a strategy never held anything, and what it would have taken."""
    if history is None:
        return "Its weights are all zero, cancel each other, or come too late to be traded."
    if "ok" not in history.statuses:
        failure = next((FAILURES[s] for s in history.statuses if s in FAILURES), None)
        return f"It {failure}." if failure else "No bet ever had a record that could be sized."
    if strategy.level == AUTO:
        return "It watches for a year, and then no level had done better than staying flat."
    if strategy.name in BASELINES or np.nan_to_num(history.sizes).any():
        return "Its bets held nothing while it trusted them, or it decided too late to trade."
    if strategy.measure == "cvar" and strategy.level == 0:
        return "At level 0 it fears the worst case, which no edge can outweigh."
    best, needed = history.nearest, "one above 0"
    if strategy.measure == "cvar" and isinstance(strategy.level, float):
        needed = f"{kappa(strategy.level) * best.standard_error:.2f} to outweigh its uncertainty"
    if cost:
        needed += ", and more to pay for the trade"
    return (
        f"The bet that came nearest, {records.names[best.bet]}, had an expected Sharpe ratio of "
        f"{best.sharpe:.2f}. It needed {needed}."
    )


def failures(
    weight_histories: Mapping[Strategy, WeightHistory], limits: Constraints
) -> Iterator[str]:
    """A user's own limits that cannot be met have a warning of their own, which names them."""
    for strategy, history in weight_histories.items():
        for status, count in Counter(history.statuses).items():
            if status in FAILURES and (status != "infeasible" or limits.is_plain):
                text = (
                    f"{strategy.label} {FAILURES[status]}, at {count:,} of "
                    f"{counted(len(history.statuses), 'rebalance')}; see decisions.csv."
                )
                yield repeatable(text, status, strategy.label)


def thin_tails(sized: Mapping[str, Account], limits: Constraints) -> Iterator[str]:
    """The optimum takes returns for Gaussian, which only a limit makes safe."""
    is_limited = min(limits.max_leverage, limits.max_volatility) < math.inf
    most = HIGH_LEVERAGE if is_limited else 1.0
    peaks = {label: account.leverage.max() for label, account in sized.items()}
    if levered := [label for label, peak in peaks.items() if peak > most]:
        yield (
            f"{listing(levered, 3)} held up to {max(peaks.values()):,.1f} times the capital. The "
            "sizing assumes Gaussian tails, and at high leverage real ones are ruinous. Set "
            + say("a lower {max_leverage}." if is_limited else "a {max_leverage}.")
        )


def faded_edge(label: str, account: Account, ledger: Ledger, aversion: float) -> Iterator[str]:
    """Sharpe ratios are averaged over decades, so an edge is trusted long after it has gone."""
    cut = 2 * len(account.pnl) // 3
    if cut < ledger.periods:
        return
    before, since = (
        Entropic(aversion)(part) * ledger.periods for part in np.split(account.pnl, [cut])
    )
    if since < 0 < before:
        yield (
            f"{label} gained {before:.1%} a year after risk until {ledger.dates[cut]:%Y-%m-%d}, "
            f"and has lost {-since:.1%} a year since. Its edge may have faded, which its long "
            "memory is slow to notice."
        )
