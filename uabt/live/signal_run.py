"""The next position of every strategy on a pair or basket, with no saved run."""

import datetime as dt
import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from uabt.commands.inputs.basket_inputs import audit_legs, leg_prices, load_legs
from uabt.data.currencies import MINOR_UNITS
from uabt.data.history import Market
from uabt.errors import UsageError, listing
from uabt.ledger.ledger import DEFAULT_CAPITAL
from uabt.live.checks.fitness import Objection, objections, require_fit, unhedged
from uabt.live.next_position import Signal
from uabt.live.replay import basket_replays
from uabt.live.signal_settings import SignalSettings
from uabt.messages import say
from uabt.report.wording import describe_source
from uabt.runtime import Runtime


def load_current(settings: SignalSettings, runtime: Runtime) -> Market:
    """The bundled sample is years old, so a signal takes it only when asked by name."""
    if settings.source == "auto" and not (settings.prices or settings.returns):
        settings = settings.model_copy(update={"source": "yahoo"})
    return load_legs(settings, runtime)


def run_signal(market: Market, settings: SignalSettings, runtime: Runtime) -> Signal:
    prices, capital = leg_prices(market), settings.capital or DEFAULT_CAPITAL
    held = _held_shares(settings.holdings, list(prices.columns))
    unfit = _objections(market, settings)
    if settings.strict:
        require_fit(unfit)
    start = np.array(held) / capital if settings.holdings else None
    rule, paths = basket_replays(prices, settings, runtime, held=start)
    path = next(iter(paths.values()))
    closes, as_of = path.marks.iloc[-1], path.as_of
    positions = pd.Series({label: own.position for label, own in paths.items()})
    shares = capital * np.array([own.shares(-1) for own in paths.values()]) + 0.0
    dollars = shares * closes.to_numpy() + 0.0
    rows = pd.MultiIndex.from_product([positions.index, closes.index], names=["strategy", "ticker"])
    orders = pd.DataFrame(
        {"price": np.tile(closes, len(positions)), "dollars": dollars.ravel()}, rows
    )
    orders["shares"] = shares.ravel()
    orders["held_shares"] = np.tile(held, len(positions))
    orders["order_shares"] = orders["shares"] - orders["held_shares"]
    orders["order_dollars"] = orders["order_shares"] * orders["price"]

    age = (dt.date.today() - as_of).days
    warnings = list(dict.fromkeys([*path.warnings, *audit_legs(rule, market)]))
    if market.source == "returns":
        warnings.append("Returns give no share prices, so only the dollars mean anything.")
    warnings += [
        f"{label}: {warning}"
        for label, legs in orders.groupby(level=0, sort=False)
        if (warning := unhedged(*(legs[name].droplevel(0) for name in ("shares", "price"))))
    ]
    warnings += [objection.text + " Do not trade on this signal." for objection in unfit]
    reasons = {str(k): rule.why_flat(str(k)) for k, size in positions.items() if not size}
    origin = describe_source({h.ticker: h.origin for h in market.histories}, market.remark)
    return Signal(as_of, age, capital, positions, orders, reasons, origin, warnings)


def _objections(market: Market, settings: SignalSettings) -> list[Objection]:
    histories, today = market.histories, dt.date.today()
    found = objections(histories, today=today, end=settings.end, accepted=settings.accept)
    if minor := [history for history in histories if history.currency in MINOR_UNITS]:
        currency, unit, per_major = MINOR_UNITS[str(minor[0].currency)]
        tickers = [history.ticker for history in minor]
        text = (
            f"The prices of {listing(tickers)} are in {unit}, and a signal counts its capital in "
            f"{unit} too, so its shares are {per_major:,} times too few for a capital in "
            f"{currency}."
        )
        found.append(Objection(tickers, text, "`uabt orders` converts the unit."))
    return found


def _held_shares(holdings: Mapping[str, float], legs: list[str]) -> list[float]:
    if strangers := [t for t in holdings if t.casefold() not in map(str.casefold, legs)]:
        raise UsageError(
            say("{holdings} names {}, which is not in the pair or basket.", strangers[0]),
            f"name only {listing(legs)}, as in {legs[0]}=100.",
        )
    lots = [(ticker.casefold(), shares) for ticker, shares in holdings.items()]
    return [math.fsum(shares for name, shares in lots if name == leg.casefold()) for leg in legs]
