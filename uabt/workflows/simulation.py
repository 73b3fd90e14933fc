"""From a pair's prices to every strategy's account: the path that all pair commands share."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from uabt.config.settings import PairSettings, TradingSettings
from uabt.core.doubt import Doubt
from uabt.core.measures import Entropic
from uabt.engine.band import cost_shifts
from uabt.engine.desk import Desk
from uabt.engine.ledger import Ledger, Terms
from uabt.engine.positions import Sampling, Sizer
from uabt.engine.strategy import PLUG_IN, SIZED, Strategy
from uabt.errors import UabtError, UsageError, counted, listing
from uabt.evaluate import metrics
from uabt.forecast.fits import Fits
from uabt.market.audit import audit
from uabt.market.calendar import day_gaps, periods_per_year
from uabt.market.history import Market
from uabt.market.spread import Spread
from uabt.runtime import Runtime
from uabt.uncertainty.subsample import CAP
from uabt.workflows.forecasts import forecast
from uabt.workflows.prices import load

IN_DOLLARS = ("total_pnl", "annual_pnl", "annual_costs", "max_drawdown")


@dataclass(frozen=True)
class Simulation:
    """``notes`` say why the run covers less than was asked for."""

    spread: Spread
    desk: Desk
    notes: Sequence[str]
    doubts: Sequence[Doubt]

    @property
    def fits(self) -> Fits:
        """The fits of the run's own days."""
        return self.desk.sizer.fits[self.spread.burn_in :]

    @cached_property
    def periods(self) -> float:
        return periods_per_year(self.spread.prices.index, len(self.spread.dates))

    def point_metrics(self) -> dict[str, dict[str, float | str]]:
        """Each strategy's part of the summary that needs no resampling."""
        aversion, periods = self.desk.sizer.risk_aversion, self.periods
        days = self.spread.dates.to_numpy()
        rows: dict[str, dict[str, float | str]] = {}
        utility, plug_in = Entropic(aversion), self.desk.account(Strategy(PLUG_IN)).pnl
        for strategy in self.desk.strategies:
            account = self.desk.account(strategy)
            late = self.desk.ledger.book(self.desk.decisions(strategy), later=1)
            headline = metrics.headline(account, aversion=aversion, periods=periods)
            control = float(utility(metrics.scaled_to(plug_in, account.pnl))) + 0.0
            rows[strategy.label] = {
                **headline,
                **metrics.risk(account, days, periods),
                **metrics.costs(account, aversion=aversion, periods=periods),
                "utility_day_later": float(utility(late.pnl)),
                "scaled_plug_in_utility": control,
                "edge": headline["utility"] - control,
            }
        return rows


def with_dollars(summary: pd.DataFrame, capital: float | None) -> pd.DataFrame:
    if capital is None:
        return summary
    return summary.join((summary[list(IN_DOLLARS)] * capital).add_suffix("_dollars"))


def load_pair(settings: PairSettings, runtime: Runtime) -> Market:
    if settings.pair is None:
        raise UsageError("No pair was given.", "pass, for example, --pair PEP KO.")
    return load(settings.pair, settings, runtime)


def pair_prices(market: Market) -> pd.DataFrame:
    require_two(*(history.ticker for history in market.histories))
    return market.frame()


def require_two(first: str, second: str) -> None:
    if first.casefold() == second.casefold():
        raise UabtError(
            f"The spread of {first} against itself has no variance.",
            "choose two different tickers.",
        )


def simulate(
    prices: pd.DataFrame, settings: TradingSettings, runtime: Runtime, *, ahead: bool = False
) -> Simulation:
    """With ``ahead`` the run gains a last day, the one after the prices end."""
    made = forecast(prices, settings, runtime, ahead=ahead)
    spread = made.spread
    held = spread.prices.iloc[-len(spread.dates) - 1 :]
    terms = Terms(settings.cost_bps, settings.borrow_bps, settings.lag, settings.max_leverage)
    in_shares = settings.spread == "price"
    ledger = Ledger(
        held.to_numpy(dtype=float), spread.hedge, day_gaps(held.index), in_shares, terms
    )
    watches_costs = settings.cost_aware and settings.cost_bps > 0
    sizer = Sizer(
        made.model,
        spread.windows,
        made.fits,
        spread.burn_in,
        cost_shifts(ledger) if watches_costs else np.zeros((1, len(spread.dates))),
        settings.risk_aversion,
        Sampling(settings.default_size, settings.models, settings.seed),
        runtime,
    )
    desk = Desk(sizer, ledger, settings.chosen_strategies(), settings.auto_alphas)
    return Simulation(spread, desk, made.notes, made.doubts)


def warnings_of(simulation: Simulation, market: Market) -> list[str]:
    used, desk = simulation.spread.known_prices.index, simulation.desk
    warnings = [doubt.text for doubt in simulation.doubts]
    warnings += [*simulation.notes, *audit(market, used[0], used[-1], joined=True)]
    on_scenarios = [s for s in desk.strategies if s.distribution in SIZED and s in desk.optima]
    days = {s.label: desk.sizer.days_capped(desk.optima[s]) for s in on_scenarios}
    if capped := [label for label, count in days.items() if count]:
        warnings.append(
            f"{listing(capped, 3)}: capped at {CAP:g} times the plug-in on up to "
            f"{counted(max(days.values()), 'day')}, where the subsamples held too few losses to "
            "bound the position. A larger --subsample-size avoids that."
        )
    return list(dict.fromkeys(warnings))
