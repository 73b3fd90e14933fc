"""Whether any weights meet some limits, and which of the limits are to blame if none do."""

import math
from collections.abc import Sequence

import numpy as np

from uabt.numerics.arrays import Array, Integers
from uabt.sizing.limits.limit import Constraints, Limit, together

LARGEST_WEIGHT = 100.0
"""An integer programme needs some bound on a weight."""


def support(limits: Constraints, merits: Array) -> Integers | None:
    """The assets with the most merit that can meet the limits, or None if no assets can.

    Volatility and turnover depend on the day, and are left out.
    """
    from scipy import optimize, sparse

    size, most = len(merits), min(limits.max_weight, limits.max_leverage, LARGEST_WEIGHT)
    if not size:
        fits = not limits.invested and all(e.low <= 0 <= e.high for e in limits.exposures)
        return np.zeros(0, dtype=np.int64) if fits else None
    # The variables are the long parts, the short parts, and whether each asset is held.
    longs, shorts, held = (sparse.eye_array(size, 3 * size, k=k * size) for k in range(3))
    total = np.ones((1, size))
    rows = [
        (longs + shorts - most * held, -math.inf, 0.0),
        (total @ (longs + shorts), 0.0, limits.max_leverage),
        (total @ held, 0.0, limits.max_holdings),
        *((e.loadings[None] @ (longs - shorts), e.low, e.high) for e in limits.linear(size)),
    ]
    found = optimize.milp(
        np.append(np.zeros(2 * size), -merits - 1e-6),
        integrality=np.repeat([0, 0, size > limits.max_holdings], size),
        bounds=optimize.Bounds(0, np.repeat([most, 0 if limits.long_only else most, 1], size)),
        constraints=[optimize.LinearConstraint(*row) for row in rows],
    )
    return np.flatnonzero(found.x[2 * size :] > 0.5) if found.success else None


def conflict(limits: Sequence[Limit], tickers: Sequence[str], assets: Integers) -> list[Limit]:
    """Limits that the ``assets`` cannot meet together, none of them to spare. Or else none."""

    def clash(some: Sequence[Limit]) -> bool:
        return support(together(some, tickers).among(assets), np.zeros(len(assets))) is None

    blamed = list(limits) if clash(limits) else []
    for limit in list(blamed):
        if clash(others := [other for other in blamed if other is not limit]):
            blamed = others
    return blamed
