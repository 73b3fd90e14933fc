"""How often ``orders`` refuses an honest routine: a year of daily orders on real prices.

The user fills every order, keeps a journal, and answers each refusal with ``--accept``.
"""

import tempfile
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

import pandas as pd

import uabt
from benchmarks import data
from uabt.live.checks.fitness import Unfit

YEARS_BEFORE = 3
TEN = "PEP/KO/XOM/HD/JPM/MRK/PG/UNP/DUK/WMT" if data.REAL else "PEP/KO/XOM/JPM/MRK/PG"

Maker = Callable[[pd.DataFrame], uabt.Result]


def pair(prices: pd.DataFrame) -> uabt.Result:
    return uabt.backtest(prices, strategies=["kalman-cvar:0.9"])


def allocation(strategy: str, **options: object) -> Maker:
    return lambda prices: uabt.allocate(prices, strategies=[strategy], **options)


def routines() -> Iterator[tuple[str, Maker, pd.DataFrame, int]]:
    yield "PEP and KO, `kalman-cvar`", pair, data.prices_of("PEP/KO"), 2018
    for year in (2008, 2018):
        yield "Large stocks, `pooled-cvar`", allocation("pooled-cvar"), data.prices_of(TEN), year
    if data.REAL:
        stocks = data.panel("us_150_prices")
        yield "150 stocks, `equal`", allocation("equal"), stocks, 2019
        yield "150 stocks, `inverse-volatility`", allocation("inverse-volatility"), stocks, 2019
        yield "150 stocks, `equal`", allocation("equal"), stocks, 2020


def refusals(make: Maker, prices: pd.DataFrame, year: int, folder: Path) -> tuple[int, int, int]:
    """The days, those that were refused, and those that ``--accept`` did not settle."""
    prices = prices.loc[str(year - YEARS_BEFORE) : str(year)]
    run, journal = make(prices.loc[: str(year - 1)]), folder / "journal"
    held, cash, counts = pd.Series(dtype=float), 1e6, Counter()
    for day in prices.loc[str(year)].index:
        accepted: list[str] = []
        # What is held is checked before the rest, so a day can take two answers.
        for outcome in ("refused", "again", "unsettled"):
            try:
                found = uabt.orders(
                    run,
                    prices,
                    holdings=held,
                    cash_balance=cash,
                    journal=journal,
                    today=day,
                    accept=accepted,
                )
            except Unfit as refusal:
                accepted += refusal.tickers
                counts[outcome] += 1
            else:
                held, cash = held.add(found.orders["shares"], fill_value=0), found.cash_after
                break
    return len(prices.loc[str(year)]), counts["refused"], counts["unsettled"]


def run() -> None:
    print("| Run | Year | Days | Exit 3 | Not settled by `--accept` |\n|---|---|---|---|---|")
    for name, make, prices, year in routines():
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
            counts = refusals(make, prices, year, Path(folder))
        print(f"| {name} | {year} | {' | '.join(map(str, counts))} |", flush=True)
