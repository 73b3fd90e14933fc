"""Limits on products of settings, beyond which a run would exhaust memory.

They lie well above real use, and are checked before the work begins.
"""

from uabt.errors import UsageError
from uabt.messages import option, say

MOST_VALUES = 100_000_000
"""Floats in one array: 800 MB."""
MOST_DRAWS = 20_000_000
MOST_DAYS = 250_000
MOST_POSITIONS = 10_000_000
MOST_MODELS = 1_000_000
MOST_STRATEGIES = 1000
MOST_TICKERS = 5000
MOST_ASSETS = 10_000
MOST_CELLS = 50_000_000
MOST_BETS = 2000
MOST_WEIGHTS = 200_000_000
MOST_PAIRS = 1_000_000
MOST_SCAN_ROWS = 3_000_000


def require_draws_fit(models: int, each: int, key: str) -> None:
    what = f"models times {key.replace('_', '-')}"
    _require(models * each, MOST_DRAWS, what, say("lower {models} or {}.", option(key)))


def require_strategies_fit(strategies: int) -> None:
    _require(
        strategies, MOST_STRATEGIES, "strategies", say("use fewer {alphas} or subsample sizes.")
    )


def require_days_fit(days: int, *, columns: int, kept_per_day: int) -> None:
    shorter = say("shorten it with {start} and {end}")
    _require(days, MOST_DAYS, "days", shorter + ".")
    _require(days * columns, MOST_POSITIONS, "days times strategies", shorter + ", or run fewer.")
    _require(days * kept_per_day, MOST_VALUES, "days times window", shorter + ".")


def require_panel_fits(days: int, assets: int) -> None:
    _require(assets, MOST_ASSETS, "assets", "name fewer tickers.")
    _require(days, MOST_DAYS, "days", "pass a shorter history.")
    _require(days * assets, MOST_CELLS, "days times assets", "pass fewer tickers or days.")


def require_records_fit(records: int, days: int) -> None:
    _require(records, MOST_ASSETS, "records", say("pass fewer, and count the rest in {trials}."))
    _require(days, MOST_DAYS, "days", "pass a shorter record.")
    _require(days * records, MOST_CELLS, "days times records", "pass fewer records or days.")


def require_allocation_fits(bets: int) -> None:
    _require(bets, MOST_BETS, "bets to size", "name fewer of them.")


def require_bets_fit(weights: int) -> None:
    _require(weights, MOST_WEIGHTS, "weights in its bets", "use fewer bets, tickers or days.")


def require_weights_fit(rebalances: int, bets: int, strategies: int) -> None:
    what, count = "rebalances times bets times strategies", rebalances * bets * strategies
    _require(count, MOST_VALUES, what, say("{rebalance} less often, or run fewer."))


def require_scan_fits(pairs: int, strategies: int) -> None:
    _require(pairs, MOST_PAIRS, "pairs", say("scan fewer tickers, or list the pairs with {pairs}."))
    _require(
        pairs * strategies, MOST_SCAN_ROWS, "pairs times strategies", say("run fewer {strategies}.")
    )


def _require(count: int, most: int, what: str, hint: str) -> None:
    if count > most:
        raise UsageError(f"The run has {count:,} {what}, and the limit is {most:,}.", hint)


def require_portfolio_fits(tickers: int, memory: int, alpha: float) -> None:
    _require(tickers, MOST_TICKERS, "tickers", "name fewer of them.")
    _require(tickers * memory, MOST_VALUES, "tickers times memory", say("lower {memory}."))
    _require(
        round(memory / alpha), MOST_MODELS, "subsamples", say("lower {memory}, or raise {alphas}.")
    )
