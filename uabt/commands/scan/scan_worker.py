"""A scan's work on a batch of pairs. It returns a few numbers for each, and no daily series."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from uabt.analysis.discovery import hac_t
from uabt.analysis.summary_tables import point_metrics
from uabt.commands.inputs.basket_inputs import require_distinct, sized_rule
from uabt.commands.scan.scan_settings import ScanSettings
from uabt.commands.settings.basket_settings import COINTEGRATION
from uabt.data.pair_screens import Relation, objection, relation
from uabt.doubt import Cause
from uabt.errors import UabtError
from uabt.ledger.account import Account
from uabt.runtime import Runtime
from uabt.sizing.measures import Entropic, daily_utility
from uabt.store.scan_journal import Batch

OK, SCREENED = "ok", "screened out"
DATES = ("start", "end", "ruin_date")
"""Columns that travel as days since 1970."""
DOUBTS = ("", *map(str, Cause))
"""The column ``doubt`` travels as a place in this list."""

Task = Sequence[tuple[int, str, str]]
"""Each pair's place in the scan, and its tickers."""

Row = dict[str, float]

# A cache entry for each of many pairs would only push out the ones worth keeping.
RUNTIME = Runtime(workers=1, cache=False)


@dataclass(frozen=True)
class Universe:
    """All that a worker needs. ``unread`` says why a ticker has no prices."""

    prices: pd.DataFrame
    unread: dict[str, str]
    settings: ScanSettings


def scan_batch(universe: Universe, task: Task) -> Batch:
    """Under the cointegration screen the last columns are each pair's relation, run or not."""
    outcomes, relations = zip(*(_outcome(universe, a, b) for _, a, b in task), strict=True)
    ran = [rows for rows in outcomes if not isinstance(rows, str)]
    columns = list(ran[0][0]) if ran else []
    shared = list(Relation._fields) if universe.settings.screen == COINTEGRATION else []
    values = np.full((len(task), len(ran[0]) if ran else 1, len(columns + shared)), np.nan)
    for place, rows in enumerate(outcomes):
        if not isinstance(rows, str):
            values[place, :, : len(columns)] = [list(row.values()) for row in rows]
    if shared:
        values[:, :, len(columns) :] = np.array(relations)[:, None]
    statuses = [outcome if isinstance(outcome, str) else OK for outcome in outcomes]
    return Batch([place for place, _, _ in task], statuses, columns + shared, values)


def _outcome(universe: Universe, first: str, second: str) -> tuple[list[Row] | str, Relation]:
    """A row per strategy, or the reason why there is none."""
    settings, found = universe.settings, Relation()
    if unread := universe.unread.get(first) or universe.unread.get(second):
        return unread, found
    try:
        require_distinct(first, second)
        prices = universe.prices[[first, second]]
        if settings.screen and settings.split:
            start = settings.start and pd.Timestamp(settings.start)
            known = prices.loc[start : pd.Timestamp(settings.split - dt.timedelta(days=1))]
            if settings.screen == COINTEGRATION:
                found = relation(known, in_shares=settings.spread == "price")
            if reason := objection(known, settings.screen, settings.screen_level, found):
                return f"{SCREENED}: {reason}", found
        if settings.hedge_ratio == COINTEGRATION:
            return _rows_at(found.hedge_ratio, prices, settings), found
        return _rows(prices, settings), found
    except UabtError as error:
        return error.message, found


def _rows_at(ratio: float, prices: pd.DataFrame, settings: ScanSettings) -> list[Row]:
    """The ratio was fitted to the days before the split, which it flatters.

    So they are a run of their own that only ranks the pair, and no track record begins in them.
    """
    assert settings.split
    fixed, eve = {"hedge_ratio": ratio, "split": None}, settings.split - dt.timedelta(days=1)
    later = _rows(prices, settings.model_copy(update=fixed | {"start": settings.split}))
    earlier = _rows(prices, settings.model_copy(update=fixed | {"end": eve}))
    return [
        after
        | {f"{name}_before": before[name] for name in ("utility", "t", "t_days")}
        | {"utility_after": after["utility"], "doubt": after["doubt"] or before["doubt"]}
        for before, after in zip(earlier, later, strict=True)
    ]


def _rows(prices: pd.DataFrame, settings: ScanSettings) -> list[Row]:
    rule = sized_rule(prices, settings, RUNTIME)
    run, aversion = rule.run(), settings.risk_aversion
    dates = run.dates
    cut = int(dates.searchsorted(pd.Timestamp(settings.split))) if settings.split else 0
    if settings.split and not 0 < cut < len(dates):
        raise UabtError(f"It has no days {'after' if cut else 'before'} the split.")
    doubt = DOUBTS.index(next((d.cause for d in rule.all_doubts(run) if d.cause), ""))
    rows = []
    for label, account in run.accounts.items():
        metrics = point_metrics(run, label, aversion)
        row = {**metrics, "start": dates[0], "end": dates[-1], "doubt": doubt}
        row |= {name: _day_number(row[name]) for name in DATES}
        utility, row["t"], row["t_days"] = _evidence(account, slice(cut, None), aversion)
        if cut:
            before = _evidence(account, slice(cut), aversion)
            row |= dict(zip(("utility_before", "t_before", "t_days_before"), before, strict=True))
            row["utility_after"] = utility
        rows.append({name: float(value) for name, value in row.items()})
    return rows


def _evidence(account: Account, days: slice, aversion: float) -> tuple[float, float, float]:
    """The utility on some days, its t-statistic, and how many of them had a position."""
    pnl, held = account.pnl[days], account.held[days].sum()
    return float(Entropic(aversion)(pnl)), hac_t(daily_utility(pnl, aversion)), float(held)


def _day_number(day: object) -> float:
    return float(np.datetime64(str(day)[:10]).astype(int)) if day else np.nan
