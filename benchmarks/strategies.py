"""What works: every strategy on the classic pairs, with prices before 1984 removed."""

from pathlib import Path

import pandas as pd

from benchmarks import data
from benchmarks.measure import show
from uabt import Entropic
from uabt.cli.config_file import from_flags
from uabt.commands.backtest.backtest_settings import BacktestSettings
from uabt.commands.inputs.basket_inputs import sized_rule
from uabt.commands.settings.resolve import from_keywords
from uabt.rules.strategy import NAMES
from uabt.runtime import Runtime

RECOMMENDED = Path(__file__).parents[1] / "configs" / "recommended.toml"
FREE, DEAR = COSTS = (0, 2)

# These trade alike at any cost, so one run serves both.
BLIND = [name for name in NAMES if name not in ("flat", "calibrated")]
WATCHFUL = "calibrated,subsample-cvar:auto,kalman-cvar:auto"
ANY_MODEL = ["plug-in", "subsample-cvar:0.15", "calibrated"]
ON_GARCH = [*ANY_MODEL, "kalman-cvar:0.15"]
VARIANTS = {
    "--cost-aware": {"strategies": ON_GARCH, "cost_aware": True},
    "--window 1000": {"strategies": ON_GARCH, "window": 1000},
    **{
        f"--model {model}": {"strategies": ANY_MODEL, "model": model}
        for model in ("gjr", "egarch", "garch-t", "gaussian", "empirical", "error-correction")
    },
}


def run() -> None:
    pairs = [data.prices_of(pair)["1984":] for pair in data.CLASSIC_PAIRS]
    print(f"Gain after risk in % a year over {len(pairs)} pairs, with the pairs ahead of flat:\n")
    _show([_every_strategy(prices) for prices in pairs])

    print(f"\nWith one setting changed, at {DEAR} bp:\n")
    show((_variant(flag, pairs) for flag in VARIANTS), ["Setting", *ON_GARCH])

    settings = from_flags(BacktestSettings, {}, RECOMMENDED)
    options = settings.model_dump(exclude_unset=True, exclude={"cost_bps"})
    print("\nThe recommended settings, from 2000 on:\n")
    _show([_at_each_cost(prices, options | {"start": "2000-01-01"}) for prices in pairs])


def _every_strategy(prices: pd.DataFrame) -> pd.DataFrame:
    settings = from_keywords(BacktestSettings, {"strategies": BLIND})
    run = sized_rule(prices, settings, Runtime()).run()
    utility = Entropic(settings.risk_aversion)
    blind = {c: {k: utility(a.pnl_at(c)) for k, a in run.accounts.items()} for c in COSTS}
    watchful = _at_each_cost(prices, {"strategies": WATCHFUL})
    return pd.concat([100 * run.periods * pd.DataFrame(blind), watchful])


def _at_each_cost(prices: pd.DataFrame, options: dict[str, object]) -> pd.DataFrame:
    return pd.DataFrame({c: data.gains(prices, **options, cost_bps=c) for c in COSTS})


def _variant(flag: str, pairs: list[pd.DataFrame]) -> list[str]:
    gains = pd.DataFrame(data.gains(prices, **VARIANTS[flag], cost_bps=DEAR) for prices in pairs)
    return [f"`{flag}`", *(_mean(gains[label]) if label in gains else "" for label in ON_GARCH)]


def _mean(gains: pd.Series) -> str:
    return f"{gains.mean():+,.0f} ({(gains > 0).sum()})"


def _show(by_pair: list[pd.DataFrame]) -> None:
    rows = []
    for label, gains in pd.concat(by_pair).groupby(level=0, sort=False):
        if label != "flat":
            dear = gains[DEAR]
            spread = (f"{gain:+,.0f}" for gain in (dear.median(), dear.min()))
            rows.append([str(label), _mean(gains[FREE]), _mean(dear), *spread])
    at_cost = (f"{name} at {DEAR} bp" for name in ("Mean", "Median", "Worst"))
    show(rows, ["Strategy", "Mean, no costs", *at_cost])
