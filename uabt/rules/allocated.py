"""Rules that size bets from their records, and then add them up."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from uabt.core.account import Account
from uabt.core.arrays import Array, Mask
from uabt.engine.allocations import SIZED_NAMES
from uabt.engine.booking import GONE_AFTER
from uabt.engine.ledger import Ledger
from uabt.engine.strategy import AS_GIVEN, AUTO, FLAT, PLUG_IN, Strategy, hindsight_best
from uabt.engine.targets import Targets
from uabt.errors import UabtError
from uabt.evaluate.books import Benchmark
from uabt.market.calendar import period_starts
from uabt.rules import explanations
from uabt.rules.allocator import Course, Method, Outlook, allocate
from uabt.rules.holdings import holdings
from uabt.rules.records import Records
from uabt.rules.rule import Findings, Rule
from uabt.rules.sized.desk import AUTO_AVERSIONS
from uabt.rules.sized.track_record import best_so_far
from uabt.runtime import Runtime


@dataclass(frozen=True)
class Plan:
    """``strategies`` has the benchmark too, unless that is a ticker. ``auto`` takes ``alphas``."""

    strategies: Sequence[Strategy]
    alphas: Sequence[float]
    rebalance: str
    method: Method

    @property
    def walking(self) -> list[Strategy]:
        """The strategies that rest on estimates, and so need a warm-up."""
        return [s for s in self.strategies if s.name not in (FLAT, AS_GIVEN)]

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
        self.records, self.plan = records, plan
        self.rebalances = period_starts(ledger.panel.dates, plan.rebalance, ledger.start)
        self.courses: dict[Strategy, Course] = {}
        self.outlook: Outlook | None = None
        self.levels: dict[str, Array] = {}
        if needed := [c for s in plan.walking for c in plan.candidates(s) or [s]]:
            self.courses, self.outlook = allocate(
                records,
                self.rebalances,
                list(dict.fromkeys(needed)),
                plan.method,
                self.drift,
                runtime,
            )
        for strategy in filter(plan.candidates, plan.strategies):
            self.courses[strategy] = self._following_the_best(strategy)

    @abstractmethod
    def combined(self, sizes: Targets) -> Targets:
        """The weights of the assets, given the sizes of the bets."""

    @abstractmethod
    def shares_of(self, label: str, account: Account) -> tuple[pd.DataFrame, dict[str, float]]:
        """Each bet's ``pnl`` under a strategy, with any further columns, and figures for all."""

    def drift(self, sizes: Array, then: int, now: int) -> Array:
        return sizes

    def named_assets(self) -> Mask | None:
        """The assets that the tables list even if nobody holds them."""
        return None

    def sizes(self, strategy: Strategy) -> Targets:
        if strategy.name == AS_GIVEN:
            return Targets(self.rebalances[:1], np.ones((1, len(self.records.names))))
        if strategy.name != FLAT:
            sizes = self.courses[strategy].sizes
            if (decided := ~np.isnan(sizes[:, 0])).any():
                return Targets(self.rebalances[decided], sizes[decided])
        return Targets.flat(self.ledger.start, len(self.records.names))

    def decide(self) -> Mapping[str, Targets]:
        targets = {s.label: self.combined(self.sizes(s)) for s in self.plan.strategies}
        if self.benchmark and self.benchmark.label not in targets:
            targets[self.benchmark.label] = one_asset(self.ledger, self.benchmark.label)
        return targets

    def control(self) -> Targets | None:
        return self.targets.get(PLUG_IN)

    @cached_property
    def focus(self) -> Strategy:
        """The strategy whose bets are explained. It is named before any result is seen."""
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
        focus, shown = self.focus, {s: self.courses[s] for s in self.plan.walking}
        shares, totals = self.shares_of(focus.label, accounts[focus.label])
        tables["bets"] = explanations.bets(
            self.records, self.ledger, self.outlook, focus, self.sizes(focus), shares
        )
        if shown:
            dates = self.ledger.panel.dates[self.rebalances]
            tables["decisions"] = explanations.decisions(shown, dates)
            if self.levels:
                tables["levels"] = pd.DataFrame(self.levels, dates)
        idle = [
            s for s in self.plan.strategies if s.name != FLAT and not accounts[s.label].held.any()
        ]
        details |= totals | {
            "focus": focus.label,
            "hindsight_best": hindsight_best(summary["utility"].to_dict()),
            "never_traded": {
                s.label: explanations.why_idle(s, shown.get(s), self.records, self.plan.method)
                for s in idle
            },
        }
        return Findings(tables, details, [*self._cautions(accounts, shown), *warnings])

    def _cautions(
        self, accounts: Mapping[str, Account], courses: Mapping[Strategy, Course]
    ) -> Iterator[str]:
        yield from explanations.failures(courses)
        if self.outlook:
            yield from explanations.restarts(self.records, self.outlook)
        sized = {s.label: accounts[s.label] for s in courses if s.name in SIZED_NAMES}
        yield from explanations.thin_tails(sized, self.plan.method.limits)
        if (label := self.focus.label) in sized:
            aversion = self.plan.method.aversion
            yield from explanations.faded_edge(label, sized[label], self.ledger, aversion)

    def _following_the_best(self, strategy: Strategy) -> Course:
        """After a year of watching, each rebalance takes the level with the best record so far."""
        ledger, candidates = self.ledger, self.plan.candidates(strategy)
        # The last row may hold a decision too, and so needs a day after it.
        records = [np.append(ledger.book(self.combined(self.sizes(c))).pnl, 0) for c in candidates]
        chosen = best_so_far(
            [np.zeros_like(records[0]), *records],
            aversion=self.plan.method.aversion,
            warm_up=self.records.needed(ledger.start),
        )[self.rebalances - ledger.start]
        self.levels[strategy.label] = np.array([np.nan, *(c.level for c in candidates)])[chosen]
        steps = len(chosen)
        course = Course(
            np.zeros((steps, len(self.records.names))),
            np.zeros(steps),
            np.zeros(steps),
            ["ok"] * steps,
        )
        for step in np.flatnonzero(chosen).tolist():
            own = self.courses[candidates[chosen[step] - 1]]
            course.sizes[step], course.statuses[step] = own.sizes[step], own.statuses[step]
            course.volatility[step], course.pnl[step] = own.volatility[step], own.pnl[step]
        return course


class Assets(Allocated):
    """Each bet is one asset, long or short."""

    def combined(self, sizes: Targets) -> Targets:
        return sizes

    def drift(self, sizes: Array, then: int, now: int) -> Array:
        growth: Array = np.nan_to_num(self._last_closes[now] / self._last_closes[then], nan=1.0)
        return sizes * growth

    def named_assets(self) -> Mask:
        return np.ones(len(self.records.names), dtype=bool)

    def shares_of(self, label: str, account: Account) -> tuple[pd.DataFrame, dict[str, float]]:
        return pd.DataFrame({"pnl": account.asset_pnl}), {}

    @cached_property
    def _last_closes(self) -> Array:
        prices = self.ledger.panel.frame()
        return prices.where(prices > 0).ffill().to_numpy()


def one_asset(ledger: Ledger, ticker: str) -> Targets:
    """A benchmark that keeps the whole capital in one asset, and so earns its returns."""
    panel = ledger.panel
    rows, weights = np.arange(ledger.start, len(panel.dates)), np.zeros(len(panel.tickers))
    (place,) = panel.places_of(pd.Index([ticker]))
    weights[place], priced = 1.0, rows[panel.closes[rows, place] > 0]
    if not len(priced) or max(priced[0] - rows[0], rows[-1] - priced[-1]) >= GONE_AFTER:
        ends = panel.dates[priced[[0, -1]] if len(priced) else priced].strftime("%Y-%m-%d")
        span = f"prices only from {' to '.join(ends)}" if len(ends) else "no prices"
        raise UabtError(
            f"The benchmark {ticker} has {span}, and would count as flat on the run's other days.",
            "choose another, or fit the run to it with --start and --end.",
        )
    return Targets(rows, np.tile(weights, (len(rows), 1)), exempt=True)
