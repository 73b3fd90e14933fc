"""The next position: the last row of a backtest that runs one day past the prices."""

import datetime as dt
import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from uabt.config.settings import SignalSettings
from uabt.engine.strategy import CALIBRATED, FLAT, Strategy
from uabt.engine.track_record import AUTO_WARM_UP
from uabt.errors import UsageError, counted
from uabt.market.calendar import longest_gap
from uabt.market.history import Market
from uabt.report.wording import describe_source
from uabt.runtime import Runtime
from uabt.store.signal import Signal
from uabt.workflows.simulation import Simulation, load_pair, pair_prices, simulate, warnings_of

DEFAULT_CAPITAL = 100_000.0


def load_current(settings: SignalSettings, runtime: Runtime) -> Market:
    """The bundled sample is years old, so a signal takes it only when asked by name."""
    if settings.source == "auto" and not settings.prices:
        settings = settings.model_copy(update={"source": "yahoo"})
    return load_pair(settings, runtime)


def run_signal(market: Market, settings: SignalSettings, runtime: Runtime) -> Signal:
    prices = pair_prices(market)
    held = _held_shares(settings.holdings, list(prices.columns))
    simulation = simulate(prices, settings, runtime, ahead=True)
    desk, capital = simulation.desk, settings.capital or DEFAULT_CAPITAL
    closes = simulation.spread.prices.iloc[-2]
    as_of = simulation.spread.prices.index[-2].date()
    positions = pd.Series({s.label: desk.account(s).positions[-1] for s in desk.strategies})
    # With a lag the position was decided days ago, from what was held then.
    if settings.holdings and desk.sizer.watches_costs and not settings.lag:
        stakes = np.array(held) / capital
        positions[:] = [desk.last_from(stakes, strategy) for strategy in desk.strategies]

    dollars, shares = (
        np.outer(positions, capital * per_unit(settings.lag)[-1]) + 0.0
        for per_unit in (desk.ledger.dollars_per_unit, desk.ledger.shares_per_unit)
    )
    rows = pd.MultiIndex.from_product([positions.index, closes.index], names=["strategy", "ticker"])
    orders = pd.DataFrame(
        {"price": np.tile(closes, len(positions)), "dollars": dollars.ravel()}, rows
    )
    orders["shares"] = shares.ravel()
    orders["held_shares"] = np.tile(held, len(positions))
    orders["order_shares"] = orders["shares"] - orders["held_shares"]
    orders["order_dollars"] = orders["order_shares"] * orders["price"]

    age, warnings = (dt.date.today() - as_of).days, warnings_of(simulation, market)
    if age > longest_gap(simulation.spread.known_prices.index):
        warnings.append(
            f"The prices are stale: the last close is from {as_of}, {counted(age, 'day')} ago. "
            "Do not trade on this signal."
        )
    flat = [strategy for strategy in desk.strategies if not positions[strategy.label]]
    reasons = {strategy.label: _why_flat(simulation, strategy) for strategy in flat}
    origin = describe_source({h.ticker: h.origin for h in market.histories}, market.remark)
    return Signal(as_of, age, capital, positions, orders, reasons, origin, warnings)


def _held_shares(holdings: Mapping[str, float], pair: list[str]) -> list[float]:
    if strangers := [t for t in holdings if t.casefold() not in map(str.casefold, pair)]:
        raise UsageError(
            f"--holdings names {strangers[0]}, which is not in the pair.",
            f"write it as {pair[0]}=100,{pair[1]}=-250.",
        )
    lots = [(ticker.casefold(), shares) for ticker, shares in holdings.items()]
    return [math.fsum(shares for name, shares in lots if name == leg.casefold()) for leg in pair]


def _why_flat(simulation: Simulation, strategy: Strategy) -> str:
    desk, fits = simulation.desk, simulation.fits
    day = len(fits) - 1 - desk.ledger.terms.lag
    if strategy.name == FLAT:
        return "It never trades."
    if day < 0:
        return "No decision is as old as the lag yet."
    if not fits.usable[day]:
        return f"The forecast is not usable: its status is {fits.status_labels[day]}."
    if candidates := desk.candidates(strategy):
        chosen = candidates[desk.choices(strategy)[day]]
        if day < AUTO_WARM_UP:
            return f"It watches {AUTO_WARM_UP} days before it trades, and has seen {day}."
        if chosen.name == FLAT:
            return "No level has done better than staying flat so far."
        return f"It follows {chosen.label}. {_why_flat(simulation, chosen)}"
    if strategy.name == CALIBRATED and not desk.trust(strategy)[day]:
        return "The plug-in's record so far, net of costs, has not earned any trust."
    if desk.sizer.watches_costs:
        return "No expected gain is large enough to pay for the trade."
    if strategy.measure == "cvar":
        return f"The worst {strategy.level:.0%} of its models expect no gain, long or short."
    return "The forecast expects no gain, long or short."
