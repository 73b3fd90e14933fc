"""Scores hedges that ran on common paths, with standard errors for the scores and their gaps."""

import numpy as np

from uabt.numerics.arrays import Array

RESAMPLES = 400
FEWEST_MODELS = 10
"""Resamples of fewer repeat the same few models, or only one, and give no sound standard error."""


def hedge_scores(moments: Array, baseline: int, seed: int) -> dict[str, Array]:
    """A value per hedge, from ``[models, hedges, 2, groups]`` first and second moments of P&L.

    ``mean`` and ``dispersion`` are those of the P&L's deviation across models, and a change is
    relative to the ``baseline`` hedge. The errors resample both the models and the path groups.
    """

    def scores(sample: Array) -> Array:
        first, second = np.moveaxis(sample.mean(axis=3), 2, 0)
        deviations = np.sqrt(np.maximum(second - first**2, 0))
        levels = np.array([deviations.mean(axis=0), deviations.std(axis=0, ddof=len(sample) > 1)])
        base = levels[:, [baseline]]
        return np.concatenate([levels, levels / np.where(base > 0, base, np.nan) - 1])

    rng, (models, *_, groups) = np.random.default_rng(seed), moments.shape
    drawn = [
        scores(moments[rng.integers(models, size=models)][..., rng.integers(groups, size=groups)])
        for _ in range(RESAMPLES)
    ]
    names = ("mean", "dispersion", "mean_change", "dispersion_change")
    errors = zip((f"{name}_error" for name in names), np.std(drawn, axis=0, ddof=1), strict=True)
    return dict(zip(names, scores(moments), strict=True)) | dict(errors)
