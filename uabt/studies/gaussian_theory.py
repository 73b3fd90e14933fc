"""The paper's Gaussian example in closed form: i.i.d. changes, a known variance, an estimated mean.

The formulas use ``s``, the true mean over the volatility, and ``n``, the window.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar
from scipy.special import log_ndtr, logsumexp, ndtr

from uabt.errors import UsageError
from uabt.numerics.arrays import Array
from uabt.sizing.gaussian import cvar_excess, kappa

PLAIN = ("oracle", "plug-in", "mixture")
LEVELLED = {"cvar": 1.0, "entropic": math.inf, "variance": math.inf}
"""Each with its largest level: an alpha, an aversion, and extra variance in units of the true."""


@dataclass(frozen=True)
class OutOfSample:
    """A strategy's value over both the estimate and the next change, by two measures of its P&L."""

    mean_variance: float
    entropic: float


def gaussian_position(
    strategy: str, mean: ArrayLike, *, volatility: float, window: int, risk_aversion: float
) -> Array:
    """The position for an estimated ``mean``. The oracle is to be given the true one.

    ``strategy`` is ``oracle``, ``plug-in``, ``mixture``, ``cvar:ALPHA``, ``entropic:AVERSION``, or
    ``variance:X``, the plug-in with X times the variance added. ``volatility`` is that of one
    change, in the units of ``mean``, and ``window`` counts the changes behind the estimate. Risk is
    charged at half the ``risk_aversion`` times the variance.

    >>> float(gaussian_position("variance:1", 0.5, volatility=0.5, window=140, risk_aversion=2))
    0.5
    """
    name, level = _parse(strategy, volatility, window, risk_aversion)
    signal = np.asarray(mean, dtype=float) / volatility
    if name == "cvar":
        return cvar_excess(signal, observations=window, alpha=level) / (risk_aversion * volatility)
    held: Array = _shrinkage(name, level, window, risk_aversion) * signal
    return held / (risk_aversion * volatility)


def gaussian_value(
    strategy: str, mean: float, *, volatility: float, window: int, risk_aversion: float
) -> OutOfSample:
    """What ``strategy`` is worth if ``mean`` is the truth and it sees only an estimate.

    ``strategy``, ``volatility``, ``window`` and ``risk_aversion`` are as for ``gaussian_position``.

    >>> gaussian_value("oracle", 0.5, volatility=0.5, window=140, risk_aversion=2)
    OutOfSample(mean_variance=0.25, entropic=0.25)
    """
    name, level = _parse(strategy, volatility, window, risk_aversion)
    s = mean / volatility
    if name == "oracle":
        values = (s * s / 2, s * s / 2)
    elif name == "cvar":
        values = _cvar_values(s, window, kappa(level))
    else:
        values = _shrunk_values(s, window, _shrinkage(name, level, window, risk_aversion))
    return OutOfSample(*(float(value / risk_aversion) + 0.0 for value in values))


def best_aversion(signal: float, risk_aversion: float) -> float:
    """The uncertainty aversion with the best mean-variance value. The window drops out."""
    return risk_aversion * (1 + 1 / signal**2) if signal**2 else math.inf


def best_alpha(signal: float, window: int) -> float:
    """The level with the best mean-variance value, or zero if none beats staying flat."""

    def loss(log_alpha: float) -> float:
        return -_cvar_values(signal, window, kappa(math.exp(log_alpha)))[0]

    grid = np.linspace(math.log(1e-6), 0, 60)
    best = int(np.argmin([loss(point) for point in grid]))
    bounds = (grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)])
    found = minimize_scalar(loss, bounds=bounds, options={"xatol": 1e-10})
    return math.exp(found.x) if found.fun < 0 else 0.0


def _shrinkage(name: str, level: float, n: int, aversion: float) -> float:
    """The share of the plug-in held. The mixture is the entropic strategy at the risk aversion."""
    if name == "variance":
        return 1 / (1 + level)
    outer = {"mixture": aversion, "entropic": level}.get(name, 0.0)
    return aversion * n / (aversion * n + outer)


def _shrunk_values(s: float, n: int, x: float) -> tuple[float, float]:
    mean_variance = x * (s * s * (1 - x / 2) - x * (1 + s * s) / (2 * n))
    # An estimate times a change is not Gaussian, and has no exponential moment from v = 1 on.
    v = x * x / n
    if v >= 1:
        return mean_variance, -math.inf
    return mean_variance, (s * s + math.log1p(-v) - s * s * (1 - x) ** 2 / (1 - v)) / 2


def _cvar_values(s: float, n: int, hurdle: float) -> tuple[float, float]:
    """Sums over the long and the short side, on each of which the stake is a clipped Gaussian."""
    if hurdle == math.inf:
        return 0.0, 0.0
    gain = np.array([s, -s])
    z = gain * math.sqrt(n) - hurdle
    held, density = ndtr(z), np.exp(-z * z / 2) / math.sqrt(2 * math.pi)
    pnl = gain @ (z * held + density) / math.sqrt(n)
    square = ((1 + z * z) * held + z * density).sum() / n
    mean_variance = pnl - ((1 + s * s) * square - pnl * pnl) / 2
    if n == 1:
        return mean_variance, -math.inf
    tilted = (z * math.sqrt(n) - gain) / math.sqrt(n - 1)
    moments = math.log(n / (n - 1)) / 2 + (tilted * tilted - z * z) / 2 + log_ndtr(tilted)
    if held.sum() < 0.5:
        # The total is then near one, and its distance from one is all that matters.
        return mean_variance, -math.log1p((np.exp(moments) - held).sum())
    idle = ndtr(-z.max()) - ndtr(z.min())
    return mean_variance, -float(logsumexp([*moments, math.log(idle) if idle > 0 else -math.inf]))


def _parse(strategy: str, volatility: float, window: int, aversion: float) -> tuple[str, float]:
    if not (0 < volatility < math.inf and window >= 1 and 0 < aversion < math.inf):
        raise UsageError(
            "volatility and risk_aversion must be above zero, and window at least 1.",
            f"they are {volatility}, {aversion} and {window}.",
        )
    name, _, written = strategy.partition(":")
    try:
        level = float(written)
    except ValueError:
        level = math.nan
    if strategy not in PLAIN and not 0 <= level <= LEVELLED.get(name, -1):
        raise UsageError(
            f"There is no Gaussian strategy {strategy!r}.",
            "choose oracle, plug-in, mixture, cvar:ALPHA, entropic:AVERSION or variance:X.",
        )
    return name, level
