"""From settings to a ledger on many assets, and the inputs that repeat its run."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from uabt.analysis.run_accounts import Benchmark
from uabt.commands.inputs.ledger_terms import TermsInputs, spelling
from uabt.commands.inputs.market_inputs import abridged, load
from uabt.commands.inputs.run_inputs import Inputs
from uabt.commands.settings.panel_settings import PanelSettings
from uabt.commands.settings.size_limits import require_panel_fits, require_weights_fit
from uabt.commands.settings.spellings import mix_label
from uabt.data.audit import audit
from uabt.data.calendar import period_starts
from uabt.data.dated import read_universe
from uabt.data.history import Market, NoSuchTicker
from uabt.data.panel import Panel
from uabt.errors import UabtError, UsageError, counted, did_you_mean, listing
from uabt.ledger.ledger import Ledger
from uabt.messages import option, say
from uabt.rules.allocated import Plan
from uabt.rules.decision import Method
from uabt.rules.rule import Rule
from uabt.rules.strategy import Strategy
from uabt.runtime import Runtime

Load = Callable[[Sequence[str], bool], Market]
"""Gives the market of some tickers and, if so asked, of the rest of the source too."""


def loader(settings: PanelSettings, runtime: Runtime) -> Load:
    return lambda tickers, rest: load(tickers, settings, runtime, with_rest=rest)


def only_named(load: Load) -> Load:
    return lambda tickers, _: load(tickers, False)


def market_for(
    load: Load, settings: PanelSettings, named: Mapping[str, str], *, whole: bool = True
) -> Market:
    """The run's tickers, or else the source's. ``named`` says where a bet names each ticker.

    Unless the run needs the ``whole`` source, a folder or Yahoo gives only those that are named.
    """
    wanted = dict.fromkeys(settings.tickers, "") if settings.tickers else dict(named)
    for ticker in settings.benchmark_mix if wanted or not whole else ():
        wanted.setdefault(ticker, option("benchmark"))
    if whole and not settings.tickers:
        # Only Yahoo cannot list its tickers.
        wanted = wanted if settings.source == "yahoo" else {}
    first: dict[str, str] = {}
    for ticker in wanted:
        first.setdefault(ticker.casefold(), ticker)
    try:
        return load(list(first.values()), bool(first) and not settings.tickers)
    except NoSuchTicker as error:
        if not (place := wanted[first[error.ticker.casefold()]]):
            raise
        raise UabtError(place + f" names {error.ticker}. " + error.message, error.hint) from error


def plan_of(settings: PanelSettings, strategies: Sequence[Strategy], method: Method) -> Plan:
    recommend = settings.recommended_among(strategies)
    return Plan(strategies, settings.auto_alphas, settings.rebalance, method, recommend)


@dataclass(frozen=True)
class PanelInputs:
    """The prices, the universe and the terms of a run, before its first day is known."""

    market: Market
    panel: Panel
    universe: pd.DataFrame | None
    terms: TermsInputs
    settings: PanelSettings

    @classmethod
    def of(cls, market: Market, settings: PanelSettings) -> "PanelInputs":
        longest = max(len(history.prices) for history in market.histories)
        require_panel_fits(longest, len(market.histories))
        prices = market.frame().loc[: settings.end and pd.Timestamp(settings.end)]
        require_panel_fits(*prices.shape)
        if len(prices) < 2:
            raise UabtError(
                f"There {'is' if len(prices) else 'are'} {counted(len(prices), 'price')} up to "
                "the run's end, and any P&L needs two.",
                say("use a longer history, or a later {end}."),
            )
        zero_returns = settings.zero_returns or market.source == "returns"
        panel, universe = replace(Panel.of(prices), zero_returns=zero_returns), None
        panel.require_no_returns(range(len(panel.tickers)))
        if settings.universe is not None:
            universe = read_universe(settings.universe, spelling(settings))
            panel = panel.within(universe)
        if settings.tickers:
            # A benchmark that is not among them is there to be compared with, and not to be held.
            chosen = np.isin(
                np.arange(prices.shape[1]), panel.places_of(pd.Index(settings.tickers))
            )
            if not chosen.all():
                members = np.ones(prices.shape, bool) if panel.members is None else panel.members
                panel = replace(panel, members=members & chosen)
        return cls(market, panel, universe, TermsInputs.read(settings, market), settings)

    def whole_ledger(self) -> Ledger:
        """A ledger of all the panel's days, on which records are kept."""
        return self.terms.for_records(self.panel)

    def ledger(self, earliest: int) -> Ledger:
        """It opens at the close before ``start``, or at the row ``earliest`` if that is later."""
        dates, asked = self.panel.dates, self.settings.start
        start = max(earliest, int(dates.searchsorted(pd.Timestamp(asked))) - 1 if asked else 0)
        if start >= len(dates) - 1:
            raise UabtError(
                f"The run has no days: its prices end on {dates[-1]:%Y-%m-%d}, and its first "
                "trade is no earlier.",
                say("pass later prices, or an earlier {start}."),
            )
        return self.terms.ledger(self.panel, start)

    def strategies(self, chosen: Sequence[Strategy]) -> tuple[list[Strategy], Benchmark]:
        """The strategies to decide, with the benchmark among them unless it is a mix."""
        if rival := self.settings.benchmark_strategy:
            return list(dict.fromkeys([*chosen, rival])), Benchmark(
                rival.label, rival not in chosen
            )
        mix, tickers = self.settings.benchmark_mix, self.panel.tickers
        places = dict(zip(mix, self.panel.places_of(pd.Index(list(mix))).tolist(), strict=True))
        for asked in (name for name, place in places.items() if place < 0):
            known = [*(strategy.label for strategy in chosen), *tickers]
            raise UsageError(
                f"The benchmark {asked} is neither a strategy nor a ticker of the run.",
                f"{did_you_mean(asked, known)}Choose one of {listing(known)}.",
            )
        spelled = {tickers[places[name]]: weight for name, weight in mix.items()}
        return list(chosen), Benchmark(mix_label(spelled), added=True, mix=spelled)

    def require_fit(self, ledger: Ledger, plan: Plan) -> None:
        rebalances = period_starts(self.panel.dates, plan.rebalance, ledger.start)
        weight_histories = sum(1 + len(plan.candidates(strategy)) for strategy in plan.walking)
        require_weights_fit(len(rebalances), len(self.panel.tickers), weight_histories)

    def inputs(
        self,
        rule: Rule,
        tables: Mapping[str, pd.DataFrame],
        resolved: Mapping[str, Any],
        notes: Sequence[str],
    ) -> Inputs:
        """The run's own ``tables`` and ``resolved`` settings, with those that every panel has."""
        findings, (saved, named) = self._audit(rule), self.terms.snapshot(self.panel)
        tables = {
            "prices": self.panel.frame(),
            **tables,
            **saved,
            "audit": pd.DataFrame({"finding": findings}, dtype=str),
        }
        resolved = {**resolved, **named, "zero_returns": self.panel.zero_returns}
        warnings = [*self._shortfalls(rule.ledger), *self.terms.warnings(rule.ledger)]
        warnings += [*abridged(findings, "audit.csv has"), *notes]
        if self.universe is not None:
            tables["universe"], resolved["universe"] = self.universe.astype(int), "universe.csv"
        return Inputs(self.market, tables, resolved, warnings)

    def _audit(self, rule: Rule) -> list[str]:
        """A fault in an asset that nobody holds cannot matter."""
        held = np.logical_or.reduce([own.values.any(axis=0) for own in rule.targets.values()])
        histories = [h for h, is_held in zip(self.market.histories, held, strict=True) if is_held]
        dates = self.panel.dates
        market = replace(self.market, histories=histories)
        return audit(market, dates[rule.ledger.start], dates[-1], joined=False)

    def _shortfalls(self, ledger: Ledger) -> list[str]:
        asked, dates, notes = self.settings.start, self.panel.dates, []
        if asked and dates[ledger.start].date() >= asked:
            notes.append(
                f"The run starts on {ledger.dates[0]:%Y-%m-%d}, not {asked}: nothing can be "
                "decided earlier."
            )
        if self.universe is not None:
            listed = set(self.panel.places_of(self.universe.columns).tolist())
            if absent := [t for k, t in enumerate(self.panel.tickers) if k not in listed]:
                notes.append(f"The universe lacks {listing(absent, 3)}, so they are never held.")
            if self.universe.index[0] > dates[ledger.start]:
                notes.append(f"The universe is empty before {self.universe.index[0]:%Y-%m-%d}.")
        return notes
