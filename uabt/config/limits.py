"""Limits on products of settings, beyond which a run would exhaust memory.

They lie well above real use, and are checked before the work begins.
"""

from uabt.errors import UsageError

MOST_PAIRS = 1_000_000
MOST_SCAN_ROWS = 3_000_000


def require_scan_fits(pairs: int, strategies: int) -> None:
    _require(pairs, MOST_PAIRS, "pairs", "scan fewer tickers, or list the pairs with --pairs.")
    _require(
        pairs * strategies, MOST_SCAN_ROWS, "pairs times strategies", "run fewer --strategies."
    )


def _require(count: int, most: int, what: str, hint: str) -> None:
    if count > most:
        raise UsageError(f"The run has {count:,} {what}, and the limit is {most:,}.", hint)
