"""Every strategy's daily positions, solved on the same forecasts and the same draws."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from uabt.data.windows import Windows
from uabt.models.built_in import Model
from uabt.models.distributions import bootstrap, kalman, refit, stated, subsample
from uabt.models.distributions.draws import Stream, balanced_picks
from uabt.models.fits import Fits
from uabt.models.opinions import Opinions
from uabt.numerics.arrays import Array, Integers
from uabt.rules.strategy import DEFAULT_MODELS, FLAT, GIVEN, PLUG_IN, Strategy
from uabt.runtime import Runtime, blocks
from uabt.sizing.ensemble import Ensemble
from uabt.sizing.gaussian import plug_in_position
from uabt.sizing.measures import CVaR, Entropic, OuterMeasure
from uabt.sizing.solver import marginal_utility, solve

BLOCK_VALUES = 30_000
"""Gaussians held at once by one worker, over all the days of its block."""

Build = Callable[[Integers], Ensemble]
"""Gives the models of some days, which count from the first of the burn-in."""


@dataclass(frozen=True)
class Sampling:
    """``models`` is None for each distribution's own default."""

    subsample_size: int
    models: int | None
    seed: int

    def models_of(self, distribution: str) -> int:
        return self.models or DEFAULT_MODELS[distribution]


@dataclass(frozen=True)
class Sizer:
    """Sizes positions for the days of ``windows`` and ``fits`` after the first ``burn_in``.

    Each problem is solved once per row of ``shifts``, which is added to every model's mean.
    ``opinions`` are the user's own forecasts, of which ``fits`` is the mean.
    """

    model: Model
    windows: Windows
    fits: Fits
    burn_in: int
    shifts: Array
    risk_aversion: float
    sampling: Sampling
    runtime: Runtime
    opinions: Opinions | None = None

    @property
    def watches_costs(self) -> bool:
        return len(self.shifts) > 1

    @cached_property
    def gaussian_plug_in(self) -> Array:
        """``[shifts, days]``. It also sets the cap on every scenario strategy."""
        fits = self.fits[self.burn_in :]
        return plug_in_position(self._means, fits.variance, aversion=self.risk_aversion)

    @cached_property
    def kalman_states(self) -> kalman.KalmanStates:
        return kalman.filter_states(self.windows, self.fits)

    def optima(self, strategies: Sequence[Strategy]) -> dict[Strategy, Array]:
        """The best positions as ``[shifts, days]``, for flat and the plug-in too."""
        plug_in = self._empirical() if self.model.is_empirical else self.gaussian_plug_in
        solved = {Strategy(FLAT): np.zeros_like(plug_in), Strategy(PLUG_IN): plug_in}
        groups: dict[tuple[str, int], list[Strategy]] = defaultdict(list)
        for strategy in strategies:
            if strategy.distribution:
                size = strategy.size or self.sampling.subsample_size
                groups[strategy.distribution, size].append(strategy)
        solvers = {
            # Draws from an empirical forecast are draws from its window.
            "subsample": self._bootstrap if self.model.is_empirical else self._subsample,
            "bootstrap": self._bootstrap,
            "kalman": self._kalman,
            "refit": self._refit,
            GIVEN: self._given,
        }
        for (distribution, size), group in groups.items():
            positions = solvers[distribution]([self._measure(s) for s in group], size)
            solved.update(zip(group, np.moveaxis(positions, 2, 0), strict=True))
        return solved

    def hurdle(self, strategy: Strategy, day: int) -> float:
        """The size of forecast mean above which the strategy would trade on a day, before costs."""
        if not (distribution := strategy.distribution):
            return 0.0
        measure, row = self._measure(strategy), self.burn_in + day
        size, mean = strategy.size or self.sampling.subsample_size, self.fits.mean[row]
        if distribution == GIVEN and self.opinions and self.opinions.error is not None:
            return float(stated.hurdle(self.opinions.error, measure)[row])
        if distribution == "subsample" and not self.model.is_empirical:
            count, seed = self.sampling.models_of(distribution), self.sampling.seed
            standard = subsample.standard_models(models=count, size=size, seed=seed)
            models = replace(standard, mean=mean + np.sqrt(self.fits.variance[row]) * standard.mean)
        else:
            builds = {"kalman": self._kalman_models, "refit": self._refit_models}
            builds[GIVEN] = self._given_models
            build = builds.get(distribution) or self._residual_models(self._picks(size))
            models = build(np.array([row]))
        # A larger forecast would move every model's mean alike, and the slope at zero with them.
        facing = replace(models, mean=np.copysign(1.0, mean) * models.mean)
        slope = marginal_utility(facing, [measure], aversion=self.risk_aversion, exposure=0.0)[0]
        return float(abs(mean) - slope)

    def days_capped(self, optima: Array) -> int:
        """On how many days a scenario strategy wanted more than it may hold."""
        at_cap = np.abs(optima) >= (1 - 1e-9) * subsample.CAP * np.abs(self.gaussian_plug_in)
        return int((at_cap & (optima != 0)).any(axis=0).sum())

    @cached_property
    def _means(self) -> Array:
        fits = self.fits[self.burn_in :]
        return np.where(fits.usable, fits.mean + self.shifts, 0.0)

    def _measure(self, strategy: Strategy) -> OuterMeasure:
        # Mixing the models first and applying the inner measure is the same as applying it twice.
        if strategy.measure == "mixture":
            return Entropic(self.risk_aversion)
        assert isinstance(strategy.level, float)
        return CVaR(strategy.level) if strategy.measure == "cvar" else Entropic(strategy.level)

    def _subsample(self, measures: list[OuterMeasure], size: int) -> Array:
        positions = subsample.subsample_positions(
            self._means.ravel(),
            np.tile(self.fits[self.burn_in :].variance, len(self.shifts)),
            measures,
            aversion=self.risk_aversion,
            models=self.sampling.models_of("subsample"),
            size=size,
            seed=self.sampling.seed,
            runtime=self.runtime,
        )
        return positions.reshape(*self.shifts.shape, -1)

    def _kalman(self, measures: list[OuterMeasure], size: int) -> Array:
        # The filter runs here and once, not in each of the threads.
        self.kalman_states  # noqa: B018
        width = self.sampling.models_of("kalman")
        return self._solve("Kalman models", self._kalman_models, measures, width=width)

    def _kalman_models(self, days: Integers) -> Ensemble:
        states, models = self.kalman_states, self.sampling.models_of("kalman")
        laws, past = (states.mean[days], states.deviation[days]), self.windows.take(days)
        return kalman.kalman_models(past, *laws, models=models, seed=self.sampling.seed)

    def _refit(self, measures: list[OuterMeasure], size: int) -> Array:
        width = 2 * self.sampling.models_of("refit")
        return self._solve("Refitting", self._refit_models, measures, width=width)

    def _refit_models(self, days: Integers) -> Ensemble:
        past, parameters = self.windows.take(days), self.fits.parameters[days]
        models = self.sampling.models_of("refit")
        return refit.refit_models(past, parameters, models=models, seed=self.sampling.seed)

    def _given(self, measures: list[OuterMeasure], size: int) -> Array:
        assert self.opinions
        if self.opinions.error is None:
            width = len(self.opinions.names)
            return self._solve("Given models", self._given_models, measures, width=width)
        law = self._means, self.fits.variance[self.burn_in :], self.opinions.error[self.burn_in :]
        positions = [stated.position(*law, m, aversion=self.risk_aversion) for m in measures]
        return np.stack(positions, axis=2)

    def _given_models(self, days: Integers) -> Ensemble:
        assert self.opinions
        mean, variance = self.opinions.mean[days], self.opinions.variance[days]
        return Ensemble.of_gaussians(np.ascontiguousarray(mean), np.ascontiguousarray(variance))

    def _bootstrap(self, measures: list[OuterMeasure], size: int) -> Array:
        return self._on_residuals("Bootstrap models", self._picks(size), measures)

    def _picks(self, size: int) -> Integers:
        models, seed = self.sampling.models_of("bootstrap"), self.sampling.seed
        pool = self.windows.length - self.model.lags
        return balanced_picks(models, size, pool, seed=seed, stream=Stream.BOOTSTRAP)

    def _empirical(self) -> Array:
        whole_window = np.arange(self.windows.length)[None]
        return self._on_residuals("Empirical model", whole_window, [CVaR(1.0)])[..., 0]

    def _on_residuals(self, stage: str, members: Integers, measures: list[OuterMeasure]) -> Array:
        build, limits = (
            self._residual_models(members),
            subsample.CAP * np.abs(self.gaussian_plug_in),
        )
        return self._solve(stage, build, measures, width=self.windows.length, limits=limits)

    def _residual_models(self, members: Integers) -> Build:
        def build(days: Integers) -> Ensemble:
            fits = self.fits[days]
            residuals = self.model.residuals(self.windows.take(days), fits)
            return bootstrap.bootstrap_models(fits.mean, fits.variance, residuals, members)

        return build

    def _solve(
        self,
        stage: str,
        build: Build,
        measures: list[OuterMeasure],
        *,
        width: int,
        limits: Array | None = None,
    ) -> Array:
        """``[shifts, days, measures]``, a block of days at a time, so that memory stays small."""
        usable = np.flatnonzero(self.fits.usable[self.burn_in :])
        positions = np.zeros((*self.shifts.shape, len(measures)))

        def solve_block(block: slice) -> None:
            days = usable[block]
            models = build(self.burn_in + days)
            for row, shift in enumerate(self.shifts):
                shifted = replace(models, mean=models.mean + shift[days, None])
                limit = None if limits is None else limits[row, days]
                solved = solve(shifted, measures, aversion=self.risk_aversion, limit=limit)
                positions[row, days] = solved

        self.runtime.map(stage, solve_block, blocks(len(usable), BLOCK_VALUES // width))
        return positions
