"""The rule itself: all that the rest of uabt sees of forecasts, models and sizing."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from uabt.analysis.choice import Choice
from uabt.analysis.run_accounts import Benchmark
from uabt.data.spread import Spread
from uabt.doubt import Doubt
from uabt.errors import counted, listing
from uabt.ledger.account import Account
from uabt.ledger.ledger import Ledger, delayed
from uabt.ledger.targets import Targets
from uabt.messages import say
from uabt.models.built_in import Model
from uabt.models.distributions.subsample import CAP
from uabt.models.fits import Fits
from uabt.models.opinions import Opinions
from uabt.numerics.arrays import Array
from uabt.rules.rule import Findings, Rule
from uabt.rules.sized.band import cost_shifts
from uabt.rules.sized.basket import Basket
from uabt.rules.sized.model_tables import engine_audit, model_tables
from uabt.rules.sized.never_traded import never_traded
from uabt.rules.sized.reasons import why_flat
from uabt.rules.sized.sizer import Sampling, Sizer
from uabt.rules.sized.strategy_set import StrategySet
from uabt.rules.sized.z_score import ZScore
from uabt.rules.strategy import BASKET_NAMES, PLUG_IN, SIZED, Strategy, hindsight_best
from uabt.runtime import Runtime


@dataclass(frozen=True)
class Forecasts:
    """``fits`` has a row per window of ``spread``.

    ``opinions`` are the user's own forecasts, of which ``fits`` is the mean.
    """

    spread: Spread
    model: Model
    fits: Fits
    doubts: Sequence[Doubt]
    opinions: Opinions | None = None

    @property
    def are_uncertain(self) -> bool:
        """Whether they bring a distribution of models of their own."""
        return self.opinions is not None and self.opinions.are_uncertain


@dataclass(frozen=True)
class Sizing:
    """``alphas`` is the grid from which level ``auto`` chooses. ``entry`` is z-score's."""

    strategies: Sequence[Strategy]
    alphas: Sequence[float]
    risk_aversion: float
    sampling: Sampling
    cost_aware: bool
    entry: float = 2.0
    exit_at: float = 0.0
    recommend: str | None = None


class Sized(Rule):
    """Holds a multiple of one basket, decided each day from that day's forecast."""

    def __init__(
        self,
        ledger: Ledger,
        forecasts: Forecasts,
        sizing: Sizing,
        runtime: Runtime,
        benchmark: Benchmark | None = None,
    ) -> None:
        super().__init__(ledger, benchmark)
        self.spread, self._forecasts = forecasts.spread, forecasts
        spread, self._recommend = forecasts.spread, sizing.recommend
        self.basket = Basket(spread.legs[spread.burn_in :], spread.kind == "price", ledger)
        watches_costs = sizing.cost_aware and ledger.trade_cost.any()
        sizer = Sizer(
            forecasts.model,
            spread.windows,
            forecasts.fits,
            spread.burn_in,
            cost_shifts(self.basket) if watches_costs else np.zeros((1, len(spread.dates))),
            sizing.risk_aversion,
            sizing.sampling,
            runtime,
            forecasts.opinions,
        )
        z_score = ZScore(spread, sizing.entry, sizing.exit_at)
        self._strategy_set = StrategySet(
            sizer, self.basket, sizing.strategies, sizing.alphas, z_score
        )

    def decide(self) -> Mapping[str, Targets]:
        strategy_set, basket = self._strategy_set, self.basket
        targets = {
            s.label: basket.targets(strategy_set.decisions(s)) for s in strategy_set.strategies
        }
        if self.benchmark:
            targets[self.benchmark.label] = basket.targets(np.ones(len(basket.legs)), exempt=True)
        return targets

    def choice(self) -> Choice:
        return Choice(self._recommend)

    def control(self) -> Targets:
        return self.basket.targets(self._strategy_set.decisions(Strategy(PLUG_IN)))

    def doubts(self) -> Iterator[Doubt]:
        yield from self._forecasts.doubts

    def findings(self, accounts: Mapping[str, Account], summary: pd.DataFrame) -> Findings:
        tables = {
            "positions": self.positions(accounts),
            **model_tables(self.spread, self._strategy_set),
        }
        details = {
            "hindsight_best": hindsight_best(summary["utility"].to_dict()),
            "never_traded": never_traded(self._strategy_set),
        }
        if not (audited := self._forecasts.model.audited_as):
            return Findings(tables, details, self.cautions())
        record, warnings = engine_audit(self.spread, self._strategy_set, audited)
        return Findings(tables, details | {"engine_audit": record}, [*self.cautions(), *warnings])

    def positions(self, accounts: Mapping[str, Account]) -> pd.DataFrame:
        """The multiple of the basket that each strategy carries into each day's close."""
        lag, columns = self.ledger.terms.lag, {}
        for label, account in accounts.items():
            sizes = self.targets[label].sizes
            assert sizes is not None
            # Adding zero turns -0.0 into 0.0.
            columns[label] = delayed(sizes * account.kept, lag) + 0.0
        return pd.DataFrame(columns, self.ledger.dates)

    def targets_from(self, held: Array | None) -> Mapping[str, Targets]:
        """With a cost-aware strategy's last decision made from the shares ``held``, if any."""
        strategy_set = self._strategy_set
        # With a lag the position was decided days ago, from what was held then.
        if held is None or not strategy_set.sizer.watches_costs or self.ledger.terms.lag:
            return self.targets
        sizes = {
            s: np.append(strategy_set.decisions(s)[:-1], strategy_set.last_from(held, s))
            for s in strategy_set.strategies
        }
        return {strategy.label: self.basket.targets(own) for strategy, own in sizes.items()}

    def why_flat(self, label: str) -> str:
        """Why a strategy holds nothing on the last day."""
        return why_flat(self._strategy_set, Strategy.parse(label, BASKET_NAMES))

    def cautions(self) -> Iterator[str]:
        strategy_set = self._strategy_set
        on_scenarios = [
            s
            for s in strategy_set.strategies
            if s.distribution in SIZED and s in strategy_set.optima
        ]
        days = {
            s.label: strategy_set.sizer.days_capped(strategy_set.optima[s]) for s in on_scenarios
        }
        if capped := [label for label, count in days.items() if count]:
            most = counted(max(days.values()), self.ledger.period)
            yield (
                f"{listing(capped, 3)}: capped at {CAP:g} times the plug-in on up to "
                f"{most}, where the subsamples held too few losses to bound the position. "
                + say("A larger {subsample_size} avoids that.")
            )
