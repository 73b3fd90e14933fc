"""Finds the close among columns that have no headings, by how prices behave."""

import numpy as np

from uabt.numerics.arrays import Array


def find_close(columns: dict[int, Array]) -> int | None:
    """The best column of closes among ``columns``, which run forward in time. None if unclear."""
    if len(columns) == 1:
        return next(iter(columns))
    prices = {k: values for k, values in columns.items() if not _is_count(values)}
    if len(prices) == 1:
        return next(iter(prices))
    prices = prices if len(prices) >= 4 else columns
    if len(prices) < 4:
        return None
    table = np.column_stack(list(prices.values()))
    table = table[np.isfinite(table).all(axis=1) & (table[:, :4] > 0).all(axis=1)]
    close = _close_of_bar(np.log(table[:, :4])) if len(table) else None
    if close is None:
        return None
    adjusted = [k for k in range(4, len(prices)) if _tracks(table[:, k], table[:, close])]
    return list(prices)[adjusted[0] if adjusted else close]


def _is_count(values: Array) -> bool:
    """Volumes and open interest: whole numbers that are constant or jump by tens of percent."""
    known = values[np.isfinite(values)]
    if (known != np.round(known)).any():
        return False
    moves = np.abs(np.diff(np.log1p(np.abs(known))))
    return not moves.any() or bool(np.median(moves) > 0.08)


def _close_of_bar(bar: Array) -> int | None:
    """Of four columns, one bounds the rest from above and one from below.

    Of the other two, the open lies nearer to the close before it than the reverse.
    """
    is_high = (bar == bar.max(axis=1, keepdims=True)).mean(axis=0) >= 0.95
    is_low = (bar == bar.min(axis=1, keepdims=True)).mean(axis=0) >= 0.95
    if is_high.all():
        return 3
    inner = np.flatnonzero(~is_high & ~is_low)
    if len(inner) != 2:
        return None
    first, second = bar[:, inner].T
    forward, backward = np.abs(first[1:] - second[:-1]).sum(), np.abs(second[1:] - first[:-1]).sum()
    if len(bar) >= 10 and 1.3 * backward < forward:
        return int(inner[0])
    # Open, high, low, close is the custom, and needs only not to be contradicted.
    return int(inner[1]) if forward <= backward or len(bar) < 10 else None


def _tracks(candidate: Array, close: Array) -> bool:
    """An adjusted close has the close's returns on all but a few days."""
    if len(close) < 3 or (candidate <= 0).any():
        return False
    returns = np.diff(np.log(close))
    apart = np.abs(np.diff(np.log(candidate)) - returns)
    return bool(np.median(apart) < 0.2 * np.median(np.abs(returns)))
