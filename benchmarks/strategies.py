"""What works: every strategy on the classic pairs, with prices before 1984 removed."""

from pathlib import Path

import pandas as pd

from benchmarks import data
from benchmarks.measure import show
from uabt import Entropic
from uabt.config.resolve import from_flags, from_keywords
from uabt.config.settings import BacktestSettings
from uabt.engine.strategy import NAMES
from uabt.runtime import Runtime
from uabt.workflows.basket import sized_rule

RECOMMENDED = Path(__file__).parents[1] / "configs" / "recommended.toml"
COSTS = (0, 2)
HEADINGS = [
    "Strategy",
    *(f"{w}, {c} bp" for c in COSTS for w in ("Mean", "Median", "Worst", "> 0")),
]

# These trade alike at any cost, so one run serves both.
BLIND = [name for name in NAMES if name not in ("flat", "calibrated")]
WATCHFUL = "calibrated,subsample-cvar:auto,kalman-cvar:auto"
CHEAP = "plug-in,subsample-cvar,calibrated"
VARIANTS = {
    "": {"strategies": WATCHFUL},
    ", cost-aware": {"strategies": f"{CHEAP},kalman-cvar", "cost_aware": True},
    ", window 1000": {"strategies": f"{CHEAP},kalman-cvar", "window": 1000},
    **{
        f", {m}": {"strategies": CHEAP, "model": m}
        for m in ("gaussian", "empirical", "error-correction")
    },
}


def run() -> None:
    pairs = {pair: data.prices_of(pair)["1984":] for pair in data.CLASSIC_PAIRS}
    found = {pair: _every_strategy(prices) for pair, prices in pairs.items()}
    print(f"Utility x1000 over {len(pairs)} pairs, each on all the days that its window allows:\n")
    _show(found)

    settings = from_flags(BacktestSettings, {}, RECOMMENDED)
    options = settings.model_dump(exclude_unset=True, exclude={"cost_bps"}) | {
        "start": "2000-01-01"
    }
    found = {pair: _at_each_cost(prices, options) for pair, prices in pairs.items()}
    print("\nThe recommended settings, from 2000 on:\n")
    _show(found)


def _every_strategy(prices: pd.DataFrame) -> pd.DataFrame:
    settings = from_keywords(BacktestSettings, {"strategies": BLIND})
    accounts = sized_rule(prices, settings, Runtime()).book().accounts
    utility = Entropic(settings.risk_aversion)
    blind = {c: {k: utility(account.pnl_at(c)) for k, account in accounts.items()} for c in COSTS}
    others = [_at_each_cost(prices, o).add_suffix(name, axis=0) for name, o in VARIANTS.items()]
    return pd.concat([pd.DataFrame(blind), *others])


def _at_each_cost(prices: pd.DataFrame, options: dict[str, object]) -> pd.DataFrame:
    return pd.DataFrame({c: data.utilities(prices, **options, cost_bps=c) for c in COSTS})


def _show(found: dict[str, pd.DataFrame]) -> None:
    utilities = 1000 * pd.concat(found, names=["pair", "strategy"]).drop(
        "flat", level=1, errors="ignore"
    )
    rows = []
    for strategy, by_pair in utilities.groupby("strategy", sort=False):
        rows.append([str(strategy)])
        for _, column in by_pair.items():
            rows[-1] += [f"{x:+.2f}" for x in (column.mean(), column.median(), column.min())]
            rows[-1].append(str((column > 0).sum()))
    show(rows, HEADINGS)
