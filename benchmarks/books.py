"""`uabt book` on real futures, on one real signal among noise, and on books of pairs."""

import math
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from statsmodels.tsa.stattools import coint
from threadpoolctl import threadpool_limits

import uabt
from benchmarks import data
from benchmarks.measure import at_most, median_seconds, observed, peak_megabytes, show
from tests import simulate
from uabt.commands.book.bet_sources import Sources
from uabt.commands.book.book_settings import BookSettings
from uabt.commands.settings.resolve import from_keywords
from uabt.data.panel import Panel
from uabt.ledger.ledger import Ledger, Terms
from uabt.rules.signals.matching import most_cointegrated
from uabt.runtime import Runtime

SIGNALS = "long,trend:12,trend:3,trend:1,momentum,reversal,reversal:1"
SEEDS = 40
PERIODS = {"1997-2002": ("1997", "2002"), "2003-09": ("2003", "2009"), "2010-20": ("2010", "2020")}
PAIR_BOOKS = {"pairs:distance": 60, "pairs:cointegration": 180, "pairs:garch": 180}


def run() -> None:
    show([_forming_signals(), _choosing_pairs()])
    print("\nOne real signal among nine of noise, at 2 bp:\n")
    _among_noise()
    if data.REAL is None:
        print("The real panels are skipped: UABT_REAL_DATA is not set.")
        return
    print("\nSeven bets on futures, from 1985 at 2 bp:\n")
    _futures()
    print("\nBooks of pairs, in % a month with standard errors:\n")
    _pairs()


def _forming_signals() -> list[str]:
    """The yardstick is pandas' decaying deviation of the same returns, which each signal needs."""
    returns = data.panel("futures_39") if data.REAL else simulate.universe(39, 10_000).pct_change()
    ledger = Ledger(Panel.of((1 + returns).cumprod()), Terms())
    sources = Sources.read(from_keywords(BookSettings, {"signals": SIGNALS}))
    own, plain = median_seconds(
        lambda: sources.bets(ledger, Runtime(1), as_given=False),
        lambda: returns.ewm(halflife=126).std(),
    )
    return observed("Seven signals on 39 futures, in pandas' `ewm().std()`", own / plain)


def _choosing_pairs() -> list[str]:
    """Both test a year of prices in both orders, and statsmodels only for some of the pairs."""
    year = data.panel("us_569_prices")[-252:] if data.REAL else simulate.universe(500, 252)
    prices, some = year.dropna(axis=1).to_numpy()[:, :500], 50
    logs, pairs = np.log(prices).T, math.comb(prices.shape[1], 2)

    def theirs() -> None:
        for other in logs[1 : some + 1]:
            coint(logs[0], other, maxlag=1, autolag=None)
            coint(other, logs[0], maxlag=1, autolag=None)

    with threadpool_limits(1):
        own, peer = median_seconds(lambda: most_cointegrated(prices, 20), theirs)
    faster = (peer / some) / (own / pairs)
    return observed("Choosing among 500 assets' pairs, times faster than `coint`", faster, ",.0f")


def _among_noise() -> None:
    """Ten assets for 15 years. The real signal's Sharpe ratio is about 1 before costs."""
    runs = []
    for seed in range(SEEDS):
        rng, frame = np.random.default_rng(seed), 0 * simulate.universe(10, 15 * 252)
        signals = rng.standard_normal((10, len(frame) // 21, 10))
        drift = np.repeat(signals[0], 21, axis=0) * 0.01 / np.sqrt(252 * 10)
        returns = frame + rng.normal(0, 0.01, frame.shape) + np.roll(drift, 1, axis=0)
        bets = {str(k): frame[::21] + signal / 10 for k, signal in enumerate(signals)}
        result = uabt.book(returns=returns, weights=bets, cost_bps=2)
        sizes = result.tables["bets"]
        risk = sizes["size"] * sizes["volatility"]
        alone = pd.DataFrame({"sharpe": sizes["sharpe"]["0"]}, ["the real signal alone"])
        rows = pd.concat([result.summary[["sharpe", "annual_utility"]].drop("flat"), alone])
        runs.append((rows, risk["0"] / (risk.sum() or np.nan), result.verdict["beats_flat"]))
    tables, shares, claims = zip(*runs, strict=True)
    means = pd.concat(tables).groupby(level=0, sort=False).mean()
    rows = (
        [k, f"{sharpe:.2f}", f"{100 * gain:.1f}".replace("nan", "")]
        for k, (sharpe, gain) in means.iterrows()
    )
    show(rows, [f"Mean of {SEEDS} seeds", "Sharpe ratio", "Gain after risk, % a year"])
    print(
        f"\nAt the end pooled-cvar:0.5 gives the real signal {np.nanmedian(shares):.0%} of its "
        f"risk in the median. {sum(claims)} of {SEEDS} runs beat flat."
    )


def _futures() -> None:
    options = {"start": "1985-02-07", "cost_bps": 2, "max_volatility": "none"}
    result = uabt.book(returns=data.panel("futures_39"), signals=SIGNALS, **options)
    alone = result.tables["bets"]["sharpe"].add_suffix(" alone")
    ratios = pd.concat([result.summary["sharpe"].drop("flat"), alone])
    show(([name, f"{ratio:.2f}"] for name, ratio in ratios.items()), ["", "Sharpe ratio"])


def _pairs() -> None:
    panels, prices = data.REAL / "data/panels", data.panel("us_569_prices")
    files = [
        f"--prices={panels}/us_569_prices.csv.gz",
        f"--universe={panels}/us_569_members.csv.gz",
    ]
    rows, limits = [], []
    for signal, most in PAIR_BOOKS.items():
        with tempfile.TemporaryDirectory() as folder:
            out, start = Path(folder, "run"), time.perf_counter()
            flags = [f"--signals={signal}", "--strategies=as-given", "--cost-bps=0", f"--out={out}"]
            memory = peak_megabytes("book", *files, *flags)
            limits.append(at_most(f"{signal}, seconds", time.perf_counter() - start, most, ".0f"))
            limits.append(at_most(f"{signal}, peak MB", memory, 2000, ",.0f"))
            free = uabt.load_run(out)
        terms = {"strategies": "as-given", "cost_bps": 5, "lag": 1}
        dear = uabt.book(prices, weights=free.weights["as-given"], **terms)
        for name, result in (("free", free), ("5 bp, a day late", dear)):
            months = 100 * result.pnl["as-given"].resample("ME").sum()
            parts = (months[first:last] for first, last in PERIODS.values())
            rows.append([signal, name, *(f"{p.mean():+.2f} ({p.sem():.2f})" for p in parts)])
    show(rows, ["Book", "Terms", *PERIODS])
    print()
    show(limits)
