"""Prices as research databases such as CRSP keep them: unadjusted, beside their total returns,
and negative on a day with no trade."""

from dataclasses import replace

import numpy as np
import pandas as pd

from uabt.data.calendar import day_gaps
from uabt.data.history import History
from uabt.data.reader.cells import Column, read_numbers
from uabt.data.reader.sheet import RETURNS
from uabt.data.reader.vocabulary import names_crsp_field, names_signed_price
from uabt.errors import counted, listing
from uabt.numerics.arrays import Array

CENT = 0.01
SINGLE_PRECISION = 1e-6
"""The databases compute in four-byte floats, whatever digits they print."""
USUAL_PAYOUT = 0.02
"""More than a fund pays out in its usual month, and less than a slip in units adds."""


def _flips_sign(prices: Array) -> bool:
    """Whether prices jump to about their own negative. A future passes through zero instead."""
    known = prices[np.abs(prices) > 0]
    flips = np.flatnonzero(known[1:] * known[:-1] < 0)
    return bool(len(flips) and np.median(np.abs(np.log(-known[flips + 1] / known[flips]))) < 0.15)


def without_signs(
    prices: Array, ticker: str, headings: list[str], column: int
) -> tuple[Array, list[str]]:
    """A minus marks the midpoint of bid and ask, and zero a day without even that."""
    heading = headings[column]
    # PRC is also a ticker, and anyone's short word for a price that may be truly negative.
    if not (
        names_signed_price(heading)
        and (any(map(names_crsp_field, headings)) or _flips_sign(prices))
    ):
        return prices, []
    note = (
        f"{ticker}: {heading} is negative on {counted(int((prices < 0).sum()), 'row')}, which "
        "marks a midpoint of bid and ask. Its absolute value was taken."
    )
    return np.where(prices == 0, np.nan, np.abs(prices)), [note] if (prices < 0).any() else []


def with_payouts(history: History, returns: "pd.Series[float]", heading: str) -> History | None:
    """The history with each move as ``returns`` give it, or None if they are not its total returns.

    The last price stays, since orders are sized by it. A move that agrees with its return up to
    rounding stays too, so a history with no payout or split keeps every digit.
    """
    priced = history.prices.dropna()
    prices, days = np.asarray(priced, dtype=np.float64), priced.index
    if len(prices) < 2 or (prices <= 0).any():
        return history
    # Codes such as -66 and -99 stand for a missing return.
    given = returns[returns > -1]
    stated = np.asarray(given[~given.index.duplicated()].reindex(days[1:]), dtype=np.float64)
    gaps = day_gaps(days)
    # Where rows are missing, a return covers only the end of the move.
    known = ~np.isnan(stated) & (gaps <= max(7, 1.6 * np.median(gaps)))
    if not known.any():
        return history
    growth = prices[1:] / prices[:-1]
    rounding = (
        _step(stated[known]) + min(_step(prices), CENT) * (1 + growth) / prices[:-1]
    ) / 2 + SINGLE_PRECISION
    excess = 1 + stated - growth
    if not _are_total_returns(excess[known], growth[known] - 1, rounding[known]):
        return None
    # Log returns pass for simple ones on quiet days, and must not overrule the wild ones.
    overruled = known & (np.abs(excess) > rounding) & (np.abs(stated - np.log(growth)) > rounding)
    if not overruled.any():
        return history
    factors = np.where(overruled, growth / (1 + stated), 1.0)
    adjusted = priced * np.append(np.cumprod(factors[::-1])[::-1], 1.0)
    largest = np.flatnonzero(overruled)[np.argsort(-np.abs(excess[overruled]), kind="stable")]
    examples = listing((f"{days[k + 1]:%Y-%m-%d}" for k in largest), 3)
    note = (
        f"{history.ticker}: {heading} shows a payout or a split on {counted(len(largest), 'day')} "
        f"({examples}). Earlier prices were adjusted to it."
    )
    return replace(
        history,
        prices=adjusted.reindex(history.prices.index),
        origin=f"{history.origin} adjusted by {heading}",
        close=np.asarray(history.prices, dtype=np.float64),
        notes=[*history.notes, note],
    )


def delisting_returns(column: Column) -> Array:
    """NaN for a code or a letter. A total loss leaves a crumb, since a price must stay positive."""
    values = read_numbers(column, RETURNS).decimals()
    return np.where(values >= -1, np.maximum(values, -0.9999), np.nan)


def with_delisting(history: History, returns: "pd.Series[float]", heading: str) -> History:
    """The history with what holders got when the asset left the exchange as its last price."""
    known = history.prices.dropna()
    if returns.empty or known.empty or (day := returns.index.max()) < known.index[-1]:
        return history
    prices = history.prices.copy()
    prices[day] = known.iloc[-1] * (1 + returns[day])
    note = f"{history.ticker}: its last price includes {heading}, {returns[day]:+.1%} on delisting."
    return replace(history, prices=prices, notes=[*history.notes, note])


def _are_total_returns(excess: Array, moves: Array, rounding: Array) -> bool:
    """A total return is the price's move plus a small payout, and less only at a reverse split.

    Returns in percent or logs, over a benchmark or of the next day often fall short of the move.
    """
    short = np.count_nonzero(excess < -rounding)
    allowed = min(USUAL_PAYOUT, np.median(np.abs(moves))) + np.median(rounding)
    usual = np.quantile(np.abs(excess), 0.5, method="lower")
    return bool(short <= max(1, len(excess) / 20) and usual <= allowed)


def _step(values: Array) -> float:
    """The unit of the last decimal that ``values`` were written with."""
    steps = (10.0**-digits for digits in range(9) if (values.round(digits) == values).all())
    return next(steps, 0.0)
