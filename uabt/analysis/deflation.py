"""The deflated Sharpe ratio of Bailey and Lopez de Prado (2014). All ratios here are per period."""

import math
from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from uabt.analysis.metrics import sharpe
from uabt.numerics.arrays import Array

NORMAL = NormalDist()


def luckiest_sharpe(seen: Sequence[Array], tried: int) -> float:
    """The best Sharpe ratio to expect of ``tried`` strategies without skill.

    Their ratios scatter like those of the P&Ls ``seen``. Those may be all but alike, so where
    others were tried too, the scatter is at least that of independent noise.
    """
    if tried < 2 or not seen:
        return 0.0
    ratios = [ratio for pnl in seen if math.isfinite(ratio := sharpe(pnl, 1))]
    variance = float(np.var(ratios, ddof=1)) if len(ratios) > 1 else 0.0
    if tried > len(ratios):
        variance = max(variance, 1 / (len(seen[0]) - 1))
    near, far = (-NORMAL.inv_cdf(1 / count) for count in (tried, tried * math.e))
    return math.sqrt(variance) * ((1 - np.euler_gamma) * near + np.euler_gamma * far)


def deflated_sharpe(pnl: Array, hurdle: float) -> float:
    """The confidence that the true Sharpe ratio exceeds ``hurdle``, given skew and fat tails."""
    ratio = sharpe(pnl, 1)
    if not math.isfinite(ratio):
        return math.nan
    scores = (pnl - pnl.mean()) / pnl.std()
    skew, kurtosis = (scores**3).mean(), (scores**4).mean()
    variance = (1 - skew * ratio + (kurtosis - 1) / 4 * ratio**2) / (len(pnl) - 1)
    return NORMAL.cdf((ratio - hurdle) / math.sqrt(variance)) if variance > 0 else math.nan
