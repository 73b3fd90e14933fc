"""The information coefficient: how well a table of scores ranks the returns that follow."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from uabt.analysis.newey_west import long_run_error
from uabt.data.panel import Panel
from uabt.numerics.arrays import Array, Integers

HORIZONS = (1, 5, 21, 63)
FEWEST_ASSETS = 3


def information_coefficients(
    tables: Mapping[str, tuple[Integers, Array]], panel: Panel, start: int
) -> pd.DataFrame:
    """Each table has the panel's rows at whose closes it is known, and scores with NaN for none."""
    closes, found = np.where(panel.closes > 0, panel.closes, np.nan), []
    for name, (rows, scores) in tables.items():
        if panel.members is not None:
            scores = np.where(panel.members[rows], scores, np.nan)
        for horizon in HORIZONS:
            kept = (rows >= start) & (rows + horizon < len(closes))
            each = _rank_correlations(
                scores[kept], closes[rows[kept] + horizon] / closes[rows[kept]]
            )
            mean = error = math.nan
            if len(each):
                mean = float(each.mean())
            if len(each) > 1:
                overlap = math.ceil(horizon / np.median(np.diff(rows))) - 1
                error = float(long_run_error(each - mean, 2 * overlap)) / len(each)
            found.append((name, horizon, mean, error, len(each)))
    return pd.DataFrame(found, columns=["name", "horizon", "ic", "error", "dates"])


def _rank_correlations(scores: Array, growth: Array) -> Array:
    """Spearman's, on each row that has enough assets with both, and some difference among them."""
    both = ~np.isnan(scores + growth)
    counts = both.sum(axis=1, keepdims=True)
    left, right = (
        np.nan_to_num(
            pd.DataFrame(np.where(both, own, np.nan)).rank(axis=1).to_numpy() - (counts + 1) / 2
        )
        for own in (scores, growth)
    )
    norms = np.sqrt(np.vecdot(left, left) * np.vecdot(right, right))
    usable = (norms > 0) & (counts[:, 0] >= FEWEST_ASSETS)
    return np.asarray(np.vecdot(left, right)[usable] / norms[usable])
