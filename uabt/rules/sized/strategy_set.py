"""Joins sizing and the ledger, for the strategies that need to know their own results."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from uabt.ledger.account import Account
from uabt.numerics.arrays import Array, Integers
from uabt.rules.sized.band import last_from, within_band
from uabt.rules.sized.basket import Basket
from uabt.rules.sized.self_calibration import CALIBRATED_ALPHA, best_so_far, trust
from uabt.rules.sized.sizer import Sizer
from uabt.rules.sized.z_score import ZScore
from uabt.rules.strategy import AUTO, CALIBRATED, FLAT, PLUG_IN, Z_SCORE, Strategy

AUTO_AVERSIONS = (10_000.0, 3000.0, 1000.0, 300.0, 100.0, 30.0, 10.0, 3.0, 1.0)


class StrategySet:
    """The decisions and accounts of a run's strategies, and of those that they rest on.

    ``alphas`` is the grid from which level ``auto`` chooses.
    """

    def __init__(
        self,
        sizer: Sizer,
        basket: Basket,
        strategies: Sequence[Strategy],
        alphas: Sequence[float],
        z_score: ZScore,
    ) -> None:
        self.sizer, self.basket, self._alphas = sizer, basket, sorted(alphas)
        self.z_score = z_score
        self.strategies = list(dict.fromkeys(strategies))
        self._decisions: dict[Strategy, Array] = {}
        self._accounts: dict[Strategy, Account] = {}

    @cached_property
    def optima(self) -> dict[Strategy, Array]:
        """Solved all at once, since strategies share their models."""
        needed = [c for s in self.strategies for c in (self.candidates(s) or [s])]
        return self.sizer.optima(list(dict.fromkeys(needed)))

    def decisions(self, strategy: Strategy) -> Array:
        """What the strategy wants to hold on each day, before the lag and the leverage cap."""
        if strategy not in self._decisions:
            self._decisions[strategy] = self._decide(strategy)
        return self._decisions[strategy]

    def account(self, strategy: Strategy) -> Account:
        if strategy not in self._accounts:
            self._accounts[strategy] = self.basket.ledger.for_records.run(
                self.basket.targets(self.decisions(strategy))
            )
        return self._accounts[strategy]

    def candidates(self, strategy: Strategy) -> list[Strategy]:
        """What level ``auto`` chooses from, the most cautious first. Other levels have none."""
        if strategy.level != AUTO:
            return []
        levels = AUTO_AVERSIONS if strategy.measure == "entropic" else self._alphas
        return [Strategy(FLAT), *(replace(strategy, level=level) for level in levels)]

    def choices(self, strategy: Strategy) -> Integers:
        """The candidate that an ``auto`` strategy follows at each decision."""
        records = [self.account(candidate).pnl for candidate in self.candidates(strategy)]
        return best_so_far(records, aversion=self.sizer.risk_aversion)

    def trust(self, strategy: Strategy) -> Array:
        """The share of the plug-in that a calibrated strategy holds at each decision."""
        alpha = strategy.level if isinstance(strategy.level, float) else CALIBRATED_ALPHA
        record = self.account(Strategy(PLUG_IN)).pnl
        return trust(record, alpha=alpha, aversion=self.sizer.risk_aversion)

    def last_from(self, held: Array, strategy: Strategy) -> float:
        """A cost-aware strategy's last position, had it ``held`` those shares and not its own."""
        if candidates := self.candidates(strategy):
            return self.last_from(held, candidates[self.choices(strategy)[-1]])
        if strategy.name == CALIBRATED:
            share = float(self.trust(strategy)[-1])
            return share and share * self.last_from(held / share, Strategy(PLUG_IN))
        if strategy.name == Z_SCORE:
            largest = self.basket.largest_position[-1]
            return float(np.clip(self.z_score.sides[-1], -largest, largest))
        return last_from(held, self.optima[strategy], self.basket)

    def _decide(self, strategy: Strategy) -> Array:
        if candidates := self.candidates(strategy):
            options = np.array([self.decisions(candidate) for candidate in candidates])
            return np.take_along_axis(options, self.choices(strategy)[None], axis=0).ravel()
        if strategy.name == CALIBRATED:
            # The record is that of the capped plug-in, so the trust applies to it too.
            largest = self.basket.largest_position
            plug_in: Array = np.clip(self.decisions(Strategy(PLUG_IN)), -largest, largest)
            return self.trust(strategy) * plug_in
        if strategy.name == Z_SCORE:
            return self.z_score.sides
        optima = self.optima[strategy]
        return within_band(optima, self.basket) if self.sizer.watches_costs else optima.ravel()
