"""A journal beside a fresh backtest of its run."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from uabt.data.currencies import major_unit
from uabt.errors import UabtError, counted
from uabt.live.attribution import Ordered, Parts, explain
from uabt.live.checks.fitness import objections
from uabt.live.current_run import CurrentRun
from uabt.live.findings import Reconciliation
from uabt.live.saved_run import SavedRun
from uabt.messages import say
from uabt.numerics.arrays import Array
from uabt.store import order_journal
from uabt.store.folder import MANIFEST
from uabt.store.order_journal import Entry
from uabt.store.run_record import Result

NEGLIGIBLE = 1e-9
"""Of the capital. Anything smaller is the arithmetic's own rounding."""


def run_reconcile(current: CurrentRun, journal: Path) -> Reconciliation:
    saved, today = current.saved, current.today
    entries = list(order_journal.newest_first(journal, today, saved.tickers))[::-1]
    versions: dict[pd.Timestamp, list[Entry]] = defaultdict(list)
    for entry in entries:
        if not entry.refused:
            versions[pd.Timestamp(str(entry.as_of))].append(entry)
    if not versions:
        raise UabtError(
            f"{journal} has no order up to {today}, and {counted(len(entries), 'refusal')}.",
            "reconcile once `uabt orders` has given one.",
        )
    market, closes = current.market, current.closes
    if closes[-1] < max(versions):
        raise UabtError(
            f"The prices end on {closes[-1]:%Y-%m-%d}, and the journal has an order for "
            f"{max(versions):%Y-%m-%d}.",
            say("pass current prices, or an earlier {today}."),
        )
    path = current.replay
    dates = path.ledger.panel.dates

    given = {_row(dates, day): Ordered.of(versions[day]) for day in sorted(versions)}
    orders = {row + own.entry.rows_ahead: own for row, own in given.items()}
    refused = {_refused_row(dates, e, given) + e.rows_ahead for e in entries if e.refused}
    first, last = min({*orders, *refused}), min(max({*orders, *refused}), len(dates) - 1)
    if min(orders) > last:
        raise UabtError(
            f"The journal's first order is due at the close after {dates[-1]:%Y-%m-%d}.",
            "reconcile once the prices have that close.",
        )
    # The job may be yet to run on the last close.
    rows = range(first, max(last, len(dates) - 2) + 1)
    statuses = [
        "ordered" if k in orders else "refused" if k in refused else "skipped" for k in rows
    ]
    # An account that compounds grows with the backtest, from its value at the last order.
    scales = {
        row + own.entry.rows_ahead: own.entry.capital / path.base[row] for row, own in given.items()
    }
    capitals = np.asarray(pd.Series(scales).reindex(rows).ffill().bfill(), dtype=float)
    capitals = (capitals * path.base[rows])[:, None]
    units = np.array([major_unit(history)[0] for history in market.histories])
    backtest = np.array([path.shares(row) for row in rows]) * capitals / units
    planned = backtest.copy()
    for row in rows:
        if row in orders and (ahead := orders[row].entry.rows_ahead):
            planned[row - first] = (
                path.shares(row - ahead, ahead=ahead) * orders[row].entry.capital / units
            )
    by_row = {row - first: own for row, own in orders.items()}
    parts = explain(backtest, planned, statuses, by_row, path.marks)

    marks = path.marks.to_numpy() * units
    gains = np.nan_to_num(np.diff(marks, axis=0, append=marks[-1:]))[rows]
    prices = np.nan_to_num(marks[rows])
    columns = {
        "status": statuses,
        "live": (parts.held * gains).sum(axis=1),
        "backtest": (backtest * gains).sum(axis=1),
        "live_position": (parts.held * prices).sum(axis=1),
        "backtest_position": (backtest * prices).sum(axis=1),
    }
    days = pd.DataFrame(columns, dates[first : rows.stop])
    differences = _listed(parts, days.index, saved.tickers, prices, gains, capitals)

    traded = {ticker for own in orders.values() for ticker in own.entry.lines}
    histories = [history for history in market.histories if history.ticker in traded]
    unfit = objections(
        histories,
        today=dates[-1].date(),
        accepted=current.settings.accept,
        since=dates[first].date(),
    )
    warnings = [*current.warnings, *(o.text for o in [*current.tables.objections, *unfit[:5]])]
    if blind := sum(own.before.holdings is None for own in orders.values()):
        warnings.append(
            f"On {counted(blind, 'day')} the job "
            + say("had no {holdings}, so the orders before are taken as filled.")
        )
    currency = max(filter(None, (major_unit(h)[1] for h in histories)), key=len, default=None)
    return Reconciliation(
        saved.strategy.label, currency, days, differences, parts.rescalings, warnings
    )


def run_of(journal: Path, named: Result | Path | None) -> SavedRun:
    """The run is sought where it lay beside the journal, so that the two can move together."""
    owner = order_journal.read_owner(journal)
    places = [journal / owner.beside, Path(owner.run)] if owner.run else []
    for place in [named] if named else [p for p in places if (p / MANIFEST).is_file()]:
        label = owner.strategy
        run = (
            SavedRun.of(place, label) if isinstance(place, Result) else SavedRun.open(place, label)
        )
        if run.fingerprint == owner.fingerprint:
            return run
    where = named if isinstance(named, Path) else None if named else owner.run
    lack = f"is not in {where}" if where else "is another" if named else "was not saved"
    raise UabtError(f"The run that {journal} follows {lack}.", say("pass its folder to {run}."))


def _row(dates: pd.DatetimeIndex, day: pd.Timestamp) -> int:
    return max(int(dates.searchsorted(day, side="right")) - 1, 0)


def _refused_row(dates: pd.DatetimeIndex, entry: Entry, orders: dict[int, Ordered]) -> int:
    """The close that a refused job was for. With stale prices, or none, it never saw that close."""
    row = _row(dates, pd.Timestamp(entry.today))
    seen = _row(dates, pd.Timestamp(entry.as_of or entry.today))
    return seen if seen == row - 1 and seen not in orders else row


def _listed(
    parts: Parts,
    days: pd.Index,
    tickers: Sequence[str],
    prices: Array,
    gains: Array,
    capital: Array,
) -> pd.DataFrame:
    tables = []
    for cause, shares in parts.causes.items():
        position, pnl = shares * prices, shares * gains
        cells = np.nonzero(np.maximum(np.abs(position), np.abs(pnl)) > NEGLIGIBLE * capital)
        names = {"date": days[cells[0]], "ticker": np.array(tickers)[cells[1]], "cause": cause}
        money = {"shares": shares[cells], "position": position[cells], "pnl": pnl[cells]}
        tables.append(pd.DataFrame(names | money))
    return pd.concat(tables).sort_values("date", kind="stable", ignore_index=True)
