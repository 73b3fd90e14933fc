"""Whether leaks that span many rows are denied an edge, and honest signals are not."""

import warnings
from collections.abc import Iterator

import pandas as pd

import uabt
from benchmarks import data
from benchmarks.measure import at_least, at_most, observed, show
from tests import foreseen, simulate
from uabt.report.outcome import Outcome, outcome_of
from uabt.report.recommended import Recommended

SEED = 8001
"""Try a change of method on other seeds, so that these can judge it."""
ROWS, MOST_ASSETS, PLANTED = 2500, 20, 30
NOT_PANELS = ("us_150_dollar_volumes", "us_150_sectors", "us_569_members")


def book(prices: pd.DataFrame, weights: object, **options: object) -> uabt.Result:
    return uabt.book(prices, weights=weights, strategies="as-given", workers=1, **options)


def real(name: str) -> pd.DataFrame:
    """A panel's last assets over its last rows, as prices."""
    panel = data.panel(name).tail(ROWS).dropna(axis=1, thresh=60).iloc[:, -MOST_ASSETS:]
    return panel if name.endswith("prices") else (1 + panel).cumprod()


def leaks() -> Iterator[list[str]]:
    markets = {
        "one random walk": simulate.universe(1, ROWS, seed=SEED),
        "ten random walks": simulate.universe(10, ROWS, seed=SEED),
    }
    if data.REAL:
        markets["sector funds"] = real("sector_etfs")
    for market, prices in markets.items():
        runs = {
            k: book(prices, leak(prices) / prices.shape[1]) for k, leak in foreseen.LEAKS.items()
        }
        passed = {name: run for name, run in runs.items() if run.verdict["beats_flat"]}
        yield at_most(f"Leaks that beat flat on {market}, of {len(runs)}", len(passed), 0, "d")
        for name, run in passed.items():
            is_sound = outcome_of(Recommended(run)) is Outcome.SOUND
            how = "worth trading" if is_sound else "cautioned"
            yield observed(f"... {name}, {how}, at a Sharpe ratio of", run.summary["sharpe"].max())


def honest() -> Iterator[list[str]]:
    if data.REAL is None:
        return
    names = sorted(path.name.split(".")[0] for path in data.REAL.glob("data/panels/*.csv*"))
    names, doubted = [name for name in names if name not in NOT_PANELS], 0
    for name in names:
        prices = real(name)
        sized = (signal(prices) / prices.shape[1] for signal in foreseen.HONEST.values())
        bets = {f"bet{k}": weights.where(prices.notna()) for k, weights in enumerate(sized)}
        for record in book(prices, bets).verdict["evidence"]:
            doubted += 1
            yield [f"... {name}: {record['kind']}, {record['figures']}", "", "", ""]
    what = f"{len(foreseen.HONEST)} honest signals on each of {len(names)} real panels"
    yield at_most(f"Doubts about {what}", doubted, 0, "d")

    prices = data.panel("us_569_prices").tail(ROWS).dropna(axis=1, how="all")
    members = data.panel("us_569_members")
    run = uabt.allocate(prices, universe=members, strategies="equal", workers=1)
    yield at_most("Doubts about the S&P 500's membership", len(run.verdict["doubts"]), 0, "d")


def skill() -> Iterator[list[str]]:
    for assets, sharpe in (1, 1.5), (1, 3), (10, 3):
        cases = (
            foreseen.with_known_drift(assets, ROWS, (5, 21, 63)[k % 3], sharpe, SEED + k)
            for k in range(PLANTED)
        )
        verdicts = [book(*case).verdict for case in cases]
        what = f"Known drifts in {assets}, at a Sharpe ratio of {sharpe:g}"
        found = sum(verdict["beats_flat"] for verdict in verdicts)
        doubted = sum(bool(verdict["doubts"]) for verdict in verdicts)
        yield at_least(f"{what}, that beat flat, of {PLANTED}", found, 0.9 * PLANTED, "d")
        yield at_most(f"{what}, doubted", doubted, 0, "d")


def run() -> None:
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        show(row for part in (leaks, honest, skill) for row in part())
