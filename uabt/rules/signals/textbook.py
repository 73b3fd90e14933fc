"""The built-in signals on single assets: long, trend, momentum and reversal."""

import numpy as np
import pandas as pd

from uabt.data.calendar import period_starts
from uabt.doubt import Doubt
from uabt.errors import counted
from uabt.ledger.targets import Targets
from uabt.numerics.arrays import Array, Integers, Mask
from uabt.rules.bet import Bet
from uabt.rules.signals.point_in_time import PointInTime, too_short

A_YEAR = "an asset with a year of moving prices, and at least 12 returns"


def long_bet(name: str, point_in_time: PointInTime) -> Bet:
    """Equal risk in every asset."""
    rows = _decisions(name, point_in_time, point_in_time.ready, "monthly", A_YEAR)
    return Bet(name, Targets(rows, point_in_time.units(rows)))


def trend_bet(name: str, point_in_time: PointInTime, months: int = 12) -> Bet:
    """Equal risk in every asset, on the side of its return over the last ``months``."""
    growth = _growth(point_in_time, np.maximum(_rows_in(point_in_time, months), 1))
    need = A_YEAR if months <= 12 else f"an asset with {months} months of moving prices"
    rows = _decisions(name, point_in_time, ~np.isnan(growth), "monthly", need)
    sides = np.nan_to_num(np.sign(growth[rows] - 1))
    return Bet(name, Targets(rows, point_in_time.units(rows) * sides))


def momentum_bet(name: str, point_in_time: PointInTime) -> Bet:
    """Long the winners and short the losers of the last year, leaving out its last month."""
    growth = _growth(
        point_in_time, np.maximum(_rows_in(point_in_time, 12), 1), _rows_in(point_in_time, 1)
    )
    return _ranked(name, point_in_time, growth, "monthly", A_YEAR)


def reversal_bet(name: str, point_in_time: PointInTime, rows: int = 5) -> Bet:
    """Long the losers and short the winners of the last ``rows``."""
    growth = _growth(point_in_time, rows)
    need = f"{A_YEAR}, and a price {counted(rows, 'row')} earlier"
    return _ranked(name, point_in_time, -growth, "daily" if rows == 1 else "weekly", need)


def _ranked(name: str, point_in_time: PointInTime, figures: Array, period: str, need: str) -> Bet:
    """``4 / N**2`` times the centred rank, which is about half a dollar a side."""
    rows = _decisions(name, point_in_time, ~np.isnan(figures), period, need)
    ranks = pd.DataFrame(figures[rows], copy=False).rank(axis=1).to_numpy()
    count = np.maximum((~np.isnan(ranks)).sum(axis=1, keepdims=True), 1)
    weights = np.nan_to_num(4 / count**2 * (ranks - (count + 1) / 2), copy=False)
    alone = Doubt.note(f"{name} holds nothing: it ranks assets, and never has two to compare.")
    notes = [alone] if count.max() < 2 else []
    return Bet(name, Targets(rows, np.ascontiguousarray(weights)), notes)


def _decisions(
    name: str, point_in_time: PointInTime, known: Mask, period: str, need: str
) -> Integers:
    possible = known.any(axis=1)
    if not possible.any():
        raise too_short(f"The signal {name}", need, point_in_time.panel)
    return period_starts(point_in_time.panel.dates, period, int(possible.argmax()))


def _rows_in(point_in_time: PointInTime, months: int) -> Integers:
    return np.rint(point_in_time.periods * months / 12).astype(np.int64)


def _growth(point_in_time: PointInTime, since: Integers | int, until: Integers | int = 0) -> Array:
    """The price ``until`` rows ago over that ``since`` rows ago, for the assets that are ready."""
    rows, prices = np.arange(len(point_in_time.prices)), point_in_time.prices
    growth: Array = prices[np.maximum(rows - until, 0)]
    growth /= prices[np.maximum(rows - since, 0)]
    growth[~point_in_time.ready | (rows < since)[:, None]] = np.nan
    return growth
