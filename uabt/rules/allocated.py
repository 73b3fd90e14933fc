"""Rules that size bets from their records, and then add them up."""

import math
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from uabt.analysis.choice import Choice
from uabt.analysis.information import information_coefficients
from uabt.analysis.run_accounts import Benchmark
from uabt.data.calendar import period_starts
from uabt.doubt import Doubt
from uabt.ledger.account import Account
from uabt.ledger.ledger import Ledger
from uabt.ledger.targets import Targets
from uabt.numerics.arrays import Integers, Mask
from uabt.rules import explanations
from uabt.rules.allocation_labels import KEPT_ALONE, SIZED_NAMES, default_choice
from uabt.rules.allocator import allocate
from uabt.rules.binding import binding, unmet
from uabt.rules.decision import InformationSet, Method, WeightHistory
from uabt.rules.holdings_tables import holdings
from uabt.rules.mixes import benchmark_targets
from uabt.rules.rule import Findings, Rule
from uabt.rules.sized.self_calibration import best_so_far
from uabt.rules.sized.strategy_set import AUTO_AVERSIONS
from uabt.rules.strategy import AS_GIVEN, AUTO, FLAT, PLUG_IN, Strategy, hindsight_best
from uabt.rules.track_records import Records
from uabt.runtime import Runtime


@dataclass(frozen=True)
class Plan:
    """``strategies`` has the benchmark too, unless that is a mix. ``auto`` takes ``alphas``."""

    strategies: Sequence[Strategy]
    alphas: Sequence[float]
    rebalance: str
    method: Method
    recommend: str | None = None

    @property
    def walking(self) -> list[Strategy]:
        """The strategies that rest on estimates, and so need a warm-up."""
        return [s for s in self.strategies if s.name not in (FLAT, AS_GIVEN, KEPT_ALONE)]

    def candidates(self, strategy: Strategy) -> list[Strategy]:
        """What level ``auto`` chooses from besides flat, the most cautious first."""
        if strategy.level != AUTO:
            return []
        levels = AUTO_AVERSIONS if strategy.measure == "entropic" else sorted(self.alphas)
        return [replace(strategy, level=level) for level in levels]


class Allocated(Rule):
    def __init__(
        self, ledger: Ledger, records: Records, plan: Plan, benchmark: Benchmark, runtime: Runtime
    ) -> None:
        super().__init__(ledger, benchmark)
        self.records, self.plan, self._runtime = records, plan, runtime

    @cached_property
    def rebalances(self) -> Integers:
        return period_starts(self.ledger.panel.dates, self.plan.rebalance, self.ledger.start)

    @cached_property
    def weight_histories(self) -> dict[Strategy, WeightHistory]:
        following = {strategy: self._following(strategy) for strategy in self._choices}
        return self._walk[0] | following

    @cached_property
    def _walk(self) -> tuple[dict[Strategy, WeightHistory], InformationSet | None]:
        plan = self.plan
        needed = list(dict.fromkeys(c for s in plan.walking for c in plan.candidates(s) or [s]))
        if not needed:
            return {}, None
        return allocate(
            self.ledger, self.records, self.rebalances, needed, plan.method, self._runtime
        )

    @abstractmethod
    def combined(self, sizes: Targets) -> Targets:
        """The weights of the assets, given the sizes of the bets."""

    @abstractmethod
    def shares_of(self, label: str, account: Account) -> tuple[pd.DataFrame, dict[str, float]]:
        """Each bet's ``pnl`` under a strategy, with any further columns, and figures for all."""

    def named_assets(self) -> Mask | None:
        """The assets that the tables list even if nobody holds them."""
        return None

    def sizes(self, strategy: Strategy) -> Targets:
        if strategy.name == AS_GIVEN:
            return Targets(self.rebalances[:1], np.ones((1, len(self.records.names))))
        is_kept = np.isin(np.arange(len(self.records.names)), self.plan.method.kept)
        if strategy.name == KEPT_ALONE:
            return Targets(self.rebalances[:1], is_kept[None].astype(float))
        if strategy.name != FLAT:
            is_auto = strategy.level == AUTO
            sizes = (self.weight_histories if is_auto else self._walk[0])[strategy].sizes
            if (decided := ~np.isnan(sizes[:, 0])).any():
                return Targets(self.rebalances[decided], np.where(is_kept, 1.0, sizes[decided]))
        return Targets.flat(self.ledger.start, len(self.records.names))

    def decide(self) -> Mapping[str, Targets]:
        targets = {s.label: self.combined(self.sizes(s)) for s in self.plan.strategies}
        if (rival := self.benchmark) and rival.mix:
            targets[rival.label] = benchmark_targets(rival.mix, self.ledger, self.plan.rebalance)
        return targets

    def control(self) -> Targets | None:
        return self.targets.get(PLUG_IN)

    def choice(self) -> Choice:
        if self.plan.recommend:
            return Choice(self.plan.recommend)
        added = self.benchmark.label if self.benchmark and self.benchmark.added else None
        labels = [s.label for s in self.plan.strategies if s.label != added]
        is_one_bet = self.plan.method.paths and len(self.records.names) == 1
        return Choice(default_choice(labels, is_one_bet=is_one_bet), fixed=True)

    @cached_property
    def focus(self) -> Strategy:
        """The strategy whose bets are explained: the recommended one, if it sizes them at all."""
        for strategy in self.plan.strategies:
            if strategy.label == self.choice().label and strategy in self.plan.walking:
                return strategy
        order = ("pooled-cvar", "subsample-cvar", *reversed(SIZED_NAMES))

        def merit(strategy: Strategy) -> tuple[int, bool, float]:
            place = order.index(strategy.name) if strategy.name in order else len(order)
            level = strategy.level if isinstance(strategy.level, float) else math.inf
            return place, strategy.name == FLAT, abs(level - 0.5)

        return min(self.plan.strategies, key=merit)

    def findings(self, accounts: Mapping[str, Account], summary: pd.DataFrame) -> Findings:
        tables, details, warnings = holdings(
            self.ledger, self.targets, accounts, self.named_assets()
        )
        focus, shown = self.focus, {s: self.weight_histories[s] for s in self.plan.walking}
        information = self._walk[1] and self._walk[1].of(focus)
        shares, totals = self.shares_of(focus.label, accounts[focus.label])
        tables["bets"] = explanations.bets(
            self.records, self.ledger, information, focus, self.sizes(focus), shares
        )
        if shown:
            dates = self.ledger.panel.dates[self.rebalances]
            tables["decisions"] = explanations.decisions(shown, dates)
            levels = {
                s.label: np.array([np.nan, *(c.level for c in self.plan.candidates(s))])[chosen]
                for s, chosen in self._choices.items()
            }
            if levels:
                tables["levels"] = pd.DataFrame(levels, dates)
        idle = [
            s for s in self.plan.strategies if s.name != FLAT and not accounts[s.label].held.any()
        ]
        cost = information.cost if information else 0.0
        details |= totals | {
            "focus": focus.label,
            "hindsight_best": hindsight_best(summary["utility"].to_dict()),
            "never_traded": {
                s.label: explanations.why_idle(s, shown.get(s), self.records, cost) for s in idle
            },
        }
        return Findings(tables, details, [*self._cautions(accounts, shown), *warnings])

    def _cautions(
        self, accounts: Mapping[str, Account], weight_histories: Mapping[Strategy, WeightHistory]
    ) -> Iterator[str]:
        yield from unmet(weight_histories, self.ledger, self.ledger.panel.dates[self.rebalances])
        yield from explanations.failures(weight_histories, self.ledger.constraints)
        if information := self._walk[1]:
            yield from explanations.restarts(self.records, information)
        sized = {s.label: accounts[s.label] for s in weight_histories if s.name in SIZED_NAMES}
        yield from explanations.thin_tails(sized, self.ledger.constraints)
        if (label := str(self.choice().label)) in sized:
            aversion = self.plan.method.aversion
            yield from explanations.faded_edge(label, sized[label], self.ledger, aversion)

    @cached_property
    def _choices(self) -> dict[Strategy, Integers]:
        """After a year of watching, level ``auto`` takes the one with the best record so far."""
        ledger, choices = self.ledger.for_records, {}
        for strategy in filter(self.plan.candidates, self.plan.strategies):
            targets = (self.combined(self.sizes(c)) for c in self.plan.candidates(strategy))
            # The last row may hold a decision too, and so needs a day after it.
            records = [np.append(ledger.run(each).pnl, 0) for each in targets]
            choices[strategy] = best_so_far(
                [np.zeros_like(records[0]), *records],
                aversion=self.plan.method.aversion,
                warm_up=self.records.needed(ledger.start),
            )[self.rebalances - ledger.start]
        return choices

    def _following(self, strategy: Strategy) -> WeightHistory:
        chosen, candidates = self._choices[strategy], self.plan.candidates(strategy)
        steps = len(chosen)
        history = WeightHistory(
            np.zeros((steps, len(self.records.names))),
            np.zeros(steps),
            np.zeros(steps),
            np.full(steps, np.nan),
            ["ok"] * steps,
        )
        for step in np.flatnonzero(chosen).tolist():
            own = self._walk[0][candidates[chosen[step] - 1]]
            history.sizes[step], history.statuses[step] = own.sizes[step], own.statuses[step]
            history.volatility[step], history.pnl[step] = own.volatility[step], own.pnl[step]
        return history


class Assets(Allocated):
    """Each bet is one asset, long or short."""

    def doubts(self) -> Iterable[Doubt]:
        if not (given := self.plan.method.given):
            return ()
        return given.doubts(replace(self.ledger.for_records, start=0), self.ledger.start)

    def findings(self, accounts: Mapping[str, Account], summary: pd.DataFrame) -> Findings:
        found, panel = super().findings(accounts, summary), self.ledger.panel
        tables, details = {}, {}
        if given := self.plan.method.given:
            tables["models"] = given.views(int(self.rebalances[-1]), panel.tickers)
            scores = {"expected_returns": (given.rows, given.average)}
            tables["ic"] = information_coefficients(scores, panel, self.ledger.start)
        for strategy in (s for s in self.plan.walking if s.label == self.choice().label):
            history, optimises = self.weight_histories[strategy], strategy.name in SIZED_NAMES
            details["binding"] = list(
                binding(history, self.ledger.constraints, optimises=optimises)
            )
        return Findings({**found.tables, **tables}, {**found.details, **details}, found.warnings)

    def combined(self, sizes: Targets) -> Targets:
        return sizes

    def named_assets(self) -> Mask:
        return np.ones(len(self.records.names), dtype=bool)

    def shares_of(self, label: str, account: Account) -> tuple[pd.DataFrame, dict[str, float]]:
        return pd.DataFrame({"pnl": account.asset_pnl}), {}
