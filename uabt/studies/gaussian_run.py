"""The paper's Gaussian example: exact values, best aversions, and a Monte Carlo check."""

import itertools
import math
from dataclasses import asdict

import numpy as np
import pandas as pd

from uabt.commands.manifest import manifest_for
from uabt.numerics.arrays import Array
from uabt.rules.strategy import spell
from uabt.runtime import Runtime, blocks
from uabt.sizing.measures import CVaR, Entropic, OuterMeasure
from uabt.sizing.solver import solve
from uabt.store.run_record import Result
from uabt.studies.gaussian_histories import METHODS, histories, resampled
from uabt.studies.gaussian_theory import (
    PLAIN,
    best_alpha,
    best_aversion,
    gaussian_position,
    gaussian_value,
)
from uabt.studies.study_settings import GaussianSettings

BLOCK_TRIALS = 25
"""Trials that share their resampling draws."""
VARIANCES = ("known", "estimated")


def run_gaussian(settings: GaussianSettings, runtime: Runtime) -> Result:
    labels = [*PLAIN, *(f"variance:{spell(x)}" for x in settings.variance_adjustments)]
    labels += _measures(settings)
    summary = pd.DataFrame.from_dict({k: _value(settings, k) for k in labels}, orient="index")
    tables = {
        "summary": summary.assign(
            position=[float(_position(settings, k, settings.mean)) for k in summary.index]
        ).rename_axis("strategy"),
        "curves": _curves(settings),
        "optima": _optima(settings),
        "estimates": _estimates(settings, list(summary.index)),
        "monte_carlo": _monte_carlo(settings, runtime),
    }
    manifest = manifest_for(settings.command, [], verdict={"text": _verdict(settings)})
    return Result(manifest, settings.model_dump(), tables)


def _value(settings: GaussianSettings, strategy: str) -> dict[str, float]:
    value = gaussian_value(
        strategy,
        settings.mean,
        volatility=settings.deviation,
        window=settings.window,
        risk_aversion=settings.risk_aversion,
    )
    return asdict(value)


def _position(settings: GaussianSettings, strategy: str, estimate: float | Array) -> Array:
    return gaussian_position(
        strategy,
        settings.mean + 0 * estimate if strategy == "oracle" else estimate,
        volatility=settings.deviation,
        window=settings.window,
        risk_aversion=settings.risk_aversion,
    )


def _measures(settings: GaussianSettings) -> dict[str, OuterMeasure]:
    entropic = {f"entropic:{spell(x)}": Entropic(x) for x in sorted(settings.uncertainty_aversion)}
    return {**entropic, **{f"cvar:{spell(a)}": CVaR(a) for a in sorted(settings.alphas)}}


def _verdict(settings: GaussianSettings) -> str:
    if not (settings.signal**2):
        return "With no drift, every strategy that trades loses to staying flat."
    aversion = best_aversion(settings.signal, settings.risk_aversion)
    alpha = best_alpha(settings.signal, settings.window)
    plug_in, oracle, entropic, cvar = (
        _value(settings, label)["mean_variance"]
        for label in ("plug-in", "oracle", f"entropic:{aversion}", f"cvar:{alpha}")
    )
    return (
        f"Out of sample the plug-in {'beats' if plug_in > 0 else 'does worse than'} staying flat. "
        f"The best entropic aversion, {aversion:.4g}, earns {entropic / oracle:.0%} of the "
        f"oracle's value, and the best alpha, {alpha:.2g}, earns {cvar / oracle:.0%}. "
        "Finding either takes the true drift."
    )


def _curves(settings: GaussianSettings) -> pd.DataFrame:
    """Value against level, on grids fine enough to draw."""
    unit = settings.risk_aversion * settings.window
    grids = {
        "cvar": np.linspace(0, 1, 101),
        "entropic": unit * np.geomspace(1e-2, 1e3, 101),
        "variance": np.geomspace(1e-2, 1e3, 101),
    }
    levels = [(name, level) for name, grid in grids.items() for level in grid.tolist()]
    return pd.DataFrame(
        {"measure": name, "level": level, **_value(settings, f"{name}:{level}")}
        for name, level in levels
    )


def _optima(settings: GaussianSettings) -> pd.DataFrame:
    """The best levels as one of drift and volatility varies and the other stays."""
    rows = []
    for varied, factor in itertools.product(
        ("drift", "volatility"), np.linspace(0.25, 3, 34).tolist()
    ):
        market = {"drift": settings.drift or 0.2, "volatility": settings.volatility}
        market[varied] *= factor
        signal = settings.model_copy(update=market).signal
        best = (best_aversion(signal, settings.risk_aversion), best_alpha(signal, settings.window))
        rows.append((varied, market["drift"], market["volatility"], *best))
    return pd.DataFrame(rows, columns=["varied", "drift", "volatility", "aversion", "alpha"])


def _estimates(settings: GaussianSettings, strategies: list[str]) -> pd.DataFrame:
    """For each drift estimate, its density by theory and by resampling, and the positions."""
    edges = np.linspace(-4, 4, 81)
    errors, year = (edges[1:] + edges[:-1]) / 2, settings.days_per_year
    standard_error = settings.deviation / math.sqrt(settings.window)
    estimates = settings.mean + errors * standard_error
    densities = {"density": np.exp(-(errors**2) / 2) / math.sqrt(2 * math.pi)}
    rng = np.random.default_rng([settings.seed, 0])
    for method in METHODS:
        # Each history's own mean is the truth here, so that only the resampling shows.
        past = [histories(0.0, np.array([0.5]), settings.window, rng) for _ in range(100)]
        means = [resampled(p, method, known=False, models=500, rng=rng).mean for p in past]
        counts = np.histogram(np.array(means) * math.sqrt(settings.window), edges)[0]
        densities[f"{method}_density"] = counts / np.size(means) / (edges[1] - edges[0])
    columns = {name: density / (standard_error * year) for name, density in densities.items()}
    positions = {strategy: _position(settings, strategy, estimates) for strategy in strategies}
    return pd.DataFrame({"estimate": estimates * year, **columns, **positions})


def _monte_carlo(settings: GaussianSettings, runtime: Runtime) -> pd.DataFrame:
    """Mean-variance values of resampled strategies and closed forms, on the same histories."""
    quantiles = (np.arange(settings.trials) + 0.5) / settings.trials
    batches = blocks(settings.trials, BLOCK_TRIALS)
    # Dealing the quantiles round makes each batch a sample of them all, and the batches alike.
    dealt = [(k, quantiles[k :: len(batches)]) for k in range(len(batches))]
    found = runtime.map("Monte Carlo", lambda batch: _trial_positions(settings, *batch), dealt)
    s, aversion, rows = settings.signal, settings.risk_aversion, []

    def value(stakes: Array) -> Array:
        pnl, square = s * stakes.mean(axis=0), (1 + s * s) * (stakes**2).mean(axis=0)
        worth: Array = pnl - aversion / 2 * (square - pnl**2)
        return worth

    for variance, method in itertools.product(VARIANCES, ("closed-form", *METHODS)):
        gaps = [value(b[variance, method]) - value(b[variance, "closed-form"]) for b in found]
        errors = np.std(gaps, axis=0, ddof=1) / math.sqrt(len(gaps))
        values = value(np.concatenate([batch[variance, method] for batch in found]))
        rows += [
            (variance, method, *row)
            for row in zip(_measures(settings), values, errors, strict=True)
        ]
    return pd.DataFrame(
        rows, columns=["variance", "method", "strategy", "mean_variance", "gap_error"]
    )


def _trial_positions(
    settings: GaussianSettings, batch: int, quantiles: Array
) -> dict[tuple[str, str], Array]:
    """``[trials, strategies]`` positions in changes of unit variance, by variance and method."""
    rng = np.random.default_rng([settings.seed, 1, batch])
    changes = histories(settings.signal, quantiles, settings.window, rng)
    measures, positions = _measures(settings), {}
    unit = settings.model_copy(update={"volatility": settings.days_per_year**0.5})
    scales = (np.ones(len(changes)), changes.std(axis=1, ddof=1))
    for variance, scale in zip(VARIANCES, scales, strict=True):
        closed = [
            _position(unit, label, changes.mean(axis=1) / scale) / scale for label in measures
        ]
        positions[variance, "closed-form"] = np.column_stack(closed)
        for method in METHODS:
            models = resampled(
                changes, method, known=variance == "known", models=settings.models, rng=rng
            )
            positions[variance, method] = solve(
                models, list(measures.values()), aversion=settings.risk_aversion
            )
    return positions
