"""The two ways to trade a pair: by its z-score, or by the paper's rule."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from uabt.data.calendar import following_date
from uabt.data.panel import Panel
from uabt.data.spread import build_spread
from uabt.doubt import Doubt
from uabt.ledger.ledger import Ledger, Terms
from uabt.models.built_in import MODELS
from uabt.models.rolling import rolling_fits
from uabt.numerics.arrays import Array, spells
from uabt.rules.crossings import z_score_sides
from uabt.rules.signals.formation import PairRules
from uabt.rules.signals.pair_trades import PairPath, PairPeriod
from uabt.rules.sized.sized_rule import Forecasts, Sized, Sizing
from uabt.rules.sized.sizer import Sampling
from uabt.rules.sized.vetting import vetted
from uabt.rules.strategy import Strategy
from uabt.runtime import Runtime

STRATEGY = Strategy("kalman-cvar", 0.15)
WINDOW, RISK_AVERSION, SUBSAMPLE_SIZE = 150, 0.87, 30


def z_score_path(
    pair_period: PairPeriod, scores: Callable[[Array], Array], rules: PairRules
) -> PairPath:
    """A dollar over ``top`` from each entry, whose shares are held until the exit."""
    z = scores(pair_period.closes)
    sides = np.zeros(len(z))
    for first, stop in zip(*spells(pair_period.tradable), strict=True):
        sides[first:stop] = z_score_sides(z[first:stop], entry=rules.entry, exit_at=rules.exit_at)
    orders = np.where(np.diff(sides, prepend=0) != 0, sides / rules.top, np.nan)
    return PairPath(pair_period, orders, "converged")


def garch_path(
    pair_period: PairPeriod, top: int, seed: int
) -> tuple[PairPath, int | None, list[Doubt]]:
    """The paper's position over ``top``, on the rows that both legs have.

    The first row that has a whole window comes with it, if there is one.
    """
    panel, period = pair_period.point_in_time.panel, pair_period.period
    shared = np.flatnonzero((panel.closes[: period.stop, pair_period.legs] > 0).all(axis=1))
    first = max(int(shared.searchsorted(period.start)), WINDOW)
    orders, doubts = np.full(period.stop - period.start, np.nan), list[Doubt]()
    if first < len(shared):
        # One window to fit, and up to one more on which the Kalman filter settles.
        used = shared[max(first - 2 * WINDOW, 0) :]
        closes = panel.closes[used[:, None], pair_period.legs]
        prices = pd.DataFrame(closes, panel.dates[used], pair_period.tickers)
        positions, doubts = _positions(prices, len(shared) - first, seed)
        orders[shared[first:] - period.start] = positions / top
    orders[~pair_period.tradable] = 0.0
    decided = int(shared[first]) if first < len(shared) else None
    return PairPath(pair_period, orders, "forecast changed"), decided, doubts


def _positions(prices: pd.DataFrame, days: int, seed: int) -> tuple[Array, list[Doubt]]:
    """What is decided at each of the last ``days`` closes."""
    # The last close decides for a day to come, which may be the only day of the run.
    prices = pd.concat([prices, prices.iloc[-1:].set_axis([following_date(prices.index)])])
    start = prices.index[-days].date()
    spread, _ = build_spread(
        prices, kind="returns", hedge_ratio=1.0, window=WINDOW, start=start, end=None
    )
    spread = replace(spread, ahead=True)
    # Pairs run side by side, and their many small fits would crowd all else out of the cache.
    runtime = Runtime(workers=1, cache=False)
    fits, doubts = vetted(spread, rolling_fits(spread.windows, engine="fast", runtime=runtime))
    ledger = Ledger(Panel.of(spread.prices), Terms(), len(spread.prices) - days - 1)
    sizing = Sizing([STRATEGY], [], RISK_AVERSION, Sampling(SUBSAMPLE_SIZE, None, seed), False)
    rule = Sized(ledger, Forecasts(spread, MODELS["garch"], fits, doubts), sizing, runtime)
    positions = rule.targets[STRATEGY.label].sizes
    assert positions is not None
    return positions, doubts
