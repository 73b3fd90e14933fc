"""From a saved run, current prices and holdings to orders, or to the reason for none."""

import hashlib
import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from uabt.commands.inputs.ledger_terms import spelling
from uabt.commands.settings.panel_settings import PanelSettings
from uabt.data.calendar import following_date
from uabt.data.currencies import MINOR_UNITS, major_unit
from uabt.data.entries import split_entry
from uabt.data.history import Market
from uabt.errors import UabtError, UsageError, did_you_mean, listing
from uabt.live.account_value import account_value
from uabt.live.broker.holdings import Held, Holdings, holdings_of, read_holdings
from uabt.live.broker.symbols import Symbols
from uabt.live.checks.continuity import Continuity
from uabt.live.checks.fitness import Unfit, is_far_beyond, require_fit, unhedged
from uabt.live.checks.price_checks import PriceChecks
from uabt.live.current_run import CurrentRun
from uabt.live.findings import Orders
from uabt.live.live_settings import OrdersSettings
from uabt.live.order_table import OrderTable
from uabt.live.replay import Replay
from uabt.live.saved_run import SavedRun, investable
from uabt.live.whole_shares import Rounding
from uabt.messages import say
from uabt.report.wording import describe_source
from uabt.store import order_journal
from uabt.store.order_journal import Entry, Line, Owner

KEPT_CLOSES = (0, 3, 10)
"""How many rows before the last lie the closes that a journal keeps."""


def run_orders(
    current: CurrentRun, *, holdings: Path | Held | None = None, journal: Path | None = None
) -> Orders:
    """With a ``journal`` the day is recorded first, so that no order is shown and then lost."""
    run, settings, today = current.saved, current.settings, current.today
    assert isinstance(settings, OrdersSettings)
    for ticker in settings.accept:
        if ticker.casefold() not in map(str.casefold, run.tickers):
            raise UsageError(
                say("{accept} names {}, which the run lacks.", ticker),
                f"{did_you_mean(ticker, run.tickers)}It has {listing(run.tickers)}.",
            )
    entry = Entry(
        today.isoformat(),
        _inputs(settings, holdings),
        rows_ahead=min(run.settings.lag, 1),
        accepted=settings.accept,
    )
    day = _Day(current, settings, entry)
    if journal is None:
        return day.orders(holdings, [])
    owner = Owner.of(journal, run.folder, run.fingerprint, run.strategy.label)
    order_journal.require_owner(journal, owner)
    earlier = [e for e in order_journal.newest_first(journal, today, run.tickers) if not e.refused]
    try:
        found = day.orders(holdings, earlier)
    except UabtError as error:
        # A slip in the flags is no day of trading.
        if not isinstance(error, UsageError):
            order_journal.record(journal, owner, replace(day.entry, refused=error.message))
        raise
    version = order_journal.record(journal, owner, day.entry)
    again = f", as version {version} of that day, which is the one that counts"
    note = f"Recorded in {journal} for {today}{again if version > 1 else ''}."
    return replace(found, notes=[*found.notes, note])


@dataclass
class _Day:
    """``entry`` grows with what is known, so that a refusal is recorded with it."""

    current: CurrentRun
    settings: OrdersSettings
    entry: Entry

    def orders(self, given: Path | Held | None, earlier: Sequence[Entry]) -> Orders:
        current, settings, held = self.current, self.settings, Holdings()
        run, symbols = current.saved, Symbols.of(current.saved.tickers, settings.alias)
        if isinstance(given, Path):
            held = read_holdings(given, symbols, spelling(settings))
        elif given is not None:
            held = holdings_of(given, symbols)
        if given is not None:
            self.entry = replace(self.entry, holdings={**held.shares, **held.outside})
        market = current.market
        origin = self._record_prices(market)

        ours = held.within(run.investable).shares
        checks = PriceChecks(run, market, ours, current.today, settings.accept, earlier)
        is_basket = not isinstance(run.settings, PanelSettings)
        checks.require(run.tickers if is_basket else [])
        try:
            fresh, path = current.tables, current.replay
            leverage = path.leverage
        except UabtError as error:
            # A last price of zero, for one, stops the rule before it can say what it holds.
            if not isinstance(error, UsageError | Unfit):
                checks.require([ticker for ticker in checks.living if ticker in run.investable])
            raise
        tickers = list(dict.fromkeys([*run.investable, *investable(fresh.settings, run.tickers)]))
        unsettled, held = list(held.unsettled(tickers, symbols)), held.within(tickers)

        units, codes = zip(*map(major_unit, market.histories), strict=True)
        price = np.nan_to_num(path.marks.iloc[-1].to_numpy() * units)
        counts = np.array([held.shares.get(ticker, 0.0) for ticker in path.marks.columns])
        shown = np.flatnonzero((counts != 0) | (path.due_shares != 0) | is_basket).tolist()
        shown = shown or list(range(len(counts)))
        currency = max(filter(None, (codes[k] for k in shown)), key=len, default=None)
        account = account_value(run, settings, counts * price, held.cash, currency)
        rounding = Rounding(counts, price, settings.fractional, settings.min_trade)
        table = OrderTable(path, np.array(units), rounding, account, settings)
        orders, capital = table.frame(whole_basket=is_basket), account.value
        warnings = [*current.warnings, *path.warnings]
        warnings += replace(checks, held=held.shares).clear(
            path, [*unsettled, *fresh.objections], trades=bool(orders["shares"].any())
        )
        warnings += _require_usual(leverage, run)
        if given is not None:
            previous = next(iter(earlier), None)
            continuity = Continuity(held, orders, path, previous, settings.accept)
            require_fit([*continuity.objections(), *account.objections])
            warnings += continuity.warnings(capital, path.as_of)
        else:
            warnings.append(say("Without {holdings}, these orders assume that you hold nothing."))
        self.entry = _with_orders(self.entry, orders, path, capital, units)

        warnings += [*account.warnings, *table.warnings()]
        if not settings.fractional and (lopsided := unhedged(orders["exact"], orders["price"])):
            warnings.append(lopsided)
        notes = [
            f"Prices quoted in {unit.name} are shown in {unit.major}."
            for code, unit in MINOR_UNITS.items()
            if any(market.histories[k].currency == code for k in shown)
        ]
        notes += table.notes()
        if (advised := run.result.verdict.get("recommended")) not in (None, run.strategy.label):
            notes.append(f"The run recommends {advised}, and not {run.strategy.label}.")
        return Orders(
            as_of=path.as_of,
            today=current.today,
            next_close=following_date(path.ledger.panel.dates).date() if run.settings.lag else None,
            strategy=run.strategy.label,
            capital=capital,
            cash_after=table.cash_after,
            currency=currency,
            orders=orders,
            outside=dict(held.outside),
            origin=origin,
            notes=[held.reading, *notes] if held.reading else notes,
            warnings=list(dict.fromkeys(warnings)),
        )

    def _record_prices(self, market: Market) -> str:
        """Returns where they came from."""
        origin = describe_source({h.ticker: h.origin for h in market.histories}, market.remark)
        prices = market.frame()
        as_of = prices.index[-1].date() if len(prices) else self.current.today
        digest = hashlib.sha256(prices.fillna(0.0).to_numpy(dtype="<f8").tobytes()).hexdigest()
        inputs = self.entry.inputs | {"origin": origin, "prices_sha256": digest[:16]}
        self.entry = replace(self.entry, as_of=as_of.isoformat(), inputs=inputs)
        return origin


def _require_usual(leverage: float, run: SavedRun) -> list[str]:
    """Refuses a target far beyond the run's own leverage, and else gives any warning."""
    label, most = run.strategy.label, run.most_leverage
    if not is_far_beyond(leverage, most):
        return []
    text = f"The target holds {leverage:,.3g} times the capital, and in the run {label} "
    # A first trade has no leverage to compare with, and prices alone have no unit to mistake.
    if most == 0 and not run.rests_on_tables:
        return [f"{text}never traded."]
    hint = (
        "check the units of the fresh tables and prices. If the target is right, make a new run "
        "that includes today."
    )
    raise Unfit(f"No order. {text}never held over {most:.3g} times.", hint)


def _inputs(settings: OrdersSettings, holdings: Path | Held | None) -> dict[str, Any]:
    """The flags, and a digest of each table. The prices get theirs once they are read."""
    given = settings.model_dump(exclude_unset=True, exclude={"today", "strategy"})
    flags = json.loads(json.dumps(given, default=_digest))
    tables = [*settings.weights, *settings.scores, settings.universe, settings.forecasts]
    named = [split_entry(t)[1] for t in (*tables, settings.cash_rate) if isinstance(t, str)]
    files = {}
    for path in filter(Path.is_file, [*named, *([holdings] if isinstance(holdings, Path) else [])]):
        with path.open("rb") as file:
            files[str(path)] = hashlib.file_digest(file, "sha256").hexdigest()[:16]
    return {"flags": flags, "sha256": files}


def _digest(table: pd.DataFrame) -> str:
    return hashlib.sha256(table.to_csv().encode()).hexdigest()[:16]


def _with_orders(
    entry: Entry, orders: pd.DataFrame, path: Replay, capital: float, each: Sequence[float]
) -> Entry:
    units = dict(zip(path.marks.columns, each, strict=True))
    kept = path.marks.iloc[[max(len(path.marks) - 1 - back, 0) for back in KEPT_CLOSES]]
    lines = {
        str(ticker): Line(
            float(row["held"]),
            float(row["exact"]),
            float(row["shares"]),
            [None if math.isnan(close) else close for close in kept[str(ticker)].tolist()],
            units[str(ticker)],
        )
        for ticker, row in orders.iterrows()
    }
    dates = [f"{day:%Y-%m-%d}" for day in kept.index]
    return replace(entry, capital=capital, dates=dates, lines=lines)
