"""Every strategy's daily positions, solved on the same forecasts and the same draws."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from uabt.core.arrays import Array, Integers
from uabt.core.ensemble import Ensemble
from uabt.core.gaussian import plug_in_position
from uabt.core.measures import CVaR, Entropic, OuterMeasure
from uabt.core.solver import solve
from uabt.core.windows import Windows
from uabt.engine.strategy import FLAT, PLUG_IN, Strategy
from uabt.forecast.fits import Fits
from uabt.runtime import Runtime, blocks
from uabt.uncertainty import kalman, subsample

BLOCK_MODELS = 30_000
"""Models held at once by one worker, over all the days of its block."""


@dataclass(frozen=True)
class Sizer:
    """Sizes positions for the days of ``windows`` and ``fits`` after the first ``burn_in``."""

    windows: Windows
    fits: Fits
    burn_in: int
    risk_aversion: float
    subsample_size: int
    models: int | None
    seed: int
    runtime: Runtime

    @cached_property
    def plug_in(self) -> Array:
        fits = self.fits[self.burn_in :]
        return plug_in_position(fits.mean, fits.variance, aversion=self.risk_aversion)

    @cached_property
    def kalman_states(self) -> kalman.KalmanStates:
        return kalman.filter_states(self.windows, self.fits)

    def decisions(self, strategies: Sequence[Strategy]) -> dict[Strategy, Array]:
        """What each strategy wants to hold on each day, from its models alone."""
        solved = {Strategy(FLAT): np.zeros_like(self.plug_in), Strategy(PLUG_IN): self.plug_in}
        groups: dict[tuple[str, int], list[Strategy]] = defaultdict(list)
        for strategy in strategies:
            if strategy.distribution:
                groups[strategy.distribution, strategy.size or self.subsample_size].append(strategy)
        for (distribution, size), group in groups.items():
            measures = [self._measure(strategy) for strategy in group]
            solver = {"subsample": self._subsample, "kalman": self._kalman}[distribution]
            solved.update(zip(group, solver(measures, size).T, strict=True))
        return solved

    def days_capped(self, positions: Array) -> int:
        """On how many days a scenario strategy held the most that it may."""
        at_cap = np.abs(positions) >= (1 - 1e-9) * subsample.CAP * np.abs(self.plug_in)
        return int((at_cap & (positions != 0)).sum())

    def _measure(self, strategy: Strategy) -> OuterMeasure:
        # Mixing the models first and applying the inner measure is the same as applying it twice.
        if strategy.measure == "mixture":
            return Entropic(self.risk_aversion)
        assert isinstance(strategy.level, float)
        return CVaR(strategy.level) if strategy.measure == "cvar" else Entropic(strategy.level)

    def _subsample(self, measures: list[OuterMeasure], size: int) -> Array:
        fits = self.fits[self.burn_in :]
        return subsample.subsample_positions(
            fits.mean,
            fits.variance,
            measures,
            aversion=self.risk_aversion,
            models=self.models or subsample.DEFAULT_MODELS,
            size=size,
            seed=self.seed,
            runtime=self.runtime,
        )

    def _kalman(self, measures: list[OuterMeasure], size: int) -> Array:
        states, models = self.kalman_states, self.models or kalman.DEFAULT_MODELS

        def build(days: Integers) -> Ensemble:
            windows, mean, deviation = self.windows.take(days), states.mean, states.deviation
            return kalman.kalman_models(
                windows, mean[days], deviation[days], models=models, seed=self.seed
            )

        return self._solve_by_blocks("Kalman models", build, measures, BLOCK_MODELS // models)

    def _solve_by_blocks(
        self,
        stage: str,
        build: Callable[[Integers], Ensemble],
        measures: list[OuterMeasure],
        block_days: int,
    ) -> Array:
        """Solve the usable days a block at a time, so that few models are ever in memory."""
        usable = self.burn_in + np.flatnonzero(self.fits.usable[self.burn_in :])
        positions = np.zeros((len(self.fits), len(measures)))

        def solve_block(block: slice) -> None:
            days = usable[block]
            positions[days] = solve(build(days), measures, aversion=self.risk_aversion)

        self.runtime.map(stage, solve_block, blocks(len(usable), block_days))
        return positions[self.burn_in :]
