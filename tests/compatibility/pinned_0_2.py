"""What is pinned of release 0.2: allocations, books, comparisons, orders and their journals.

To pin another case, add it to ``RUNS`` or ``PRINTED`` and run this module with that release on the
path. It writes only the files that are missing.
"""

import contextlib
import io
import json
import subprocess
import sys
from functools import partial
from pathlib import Path

import pandas as pd

import uabt
from tests.compatibility import pinned

FOLDER = Path(__file__).with_name("release-0.2")

AS_RELEASED = {"compound": False}
"""The keywords that give ``allocate`` and ``book`` the defaults of this release."""


def table(name):
    return pd.read_csv(FOLDER / f"{name}.csv", index_col="date", parse_dates=True)


def simulated(run, **options):
    return run(table("prices"), **AS_RELEASED, workers=1, **options)


allocate = partial(simulated, uabt.allocate)
book = partial(simulated, uabt.book)
FEW = "plug-in,pooled-cvar"


def compare_kinds():
    runs = {"assets": allocate(strategies=FEW), "bets": book(signals="trend:3", strategies=FEW)}
    return uabt.compare(runs, trials=5, workers=1)


def compare_grid():
    run = book(weights=table("weights"), strategies="as-given", lag=1)
    return uabt.compare(run, vary={"cost_bps": [2, 20]}, risk_aversion=2, workers=1)


RUNS = {
    "allocate": allocate,
    "allocate-limits": partial(
        allocate, long_only=True, max_leverage=0.9, max_weight=0.3, max_volatility=0.08
    ),
    "allocate-terms": partial(
        allocate, strategies=FEW, lag=2, cost_bps=10, borrow_bps=200, cash_rate=0.02, capital=1e6
    ),
    "allocate-window": partial(
        allocate, strategies=FEW, window=120, covariance="sample", rebalance="quarterly"
    ),
    "allocate-cost-aware": partial(allocate, strategies=FEW, cost_aware=True, cost_bps=40),
    "allocate-beliefs": partial(
        allocate,
        strategies="pooled-cvar,pooled-entropic,subsample-mixture",
        alpha=0.8,
        prior_sharpe=0.2,
        risk_aversion=6,
        uncertainty_aversion=20,
        max_leverage="none",
        seed=3,
    ),
    "allocate-universe": lambda: allocate(
        strategies=FEW, universe=table("universe"), benchmark="AAA", rebalance="weekly"
    ),
    "book-weights": lambda: book(weights={"mine": table("weights")}),
    "book-scores": lambda: book(scores={"mine": table("weights")}, neutral=True, strategies=FEW),
    "book-signals": partial(book, signals="long,trend:3,momentum,reversal", cash_rate=0.02),
    "book-terms": lambda: book(
        weights={"mine": table("weights")},
        strategies="flat,as-given",
        lag=1,
        borrow_bps=100,
        max_leverage=0.7,
        max_weight=0.2,
    ),
    "book-pairs": partial(
        book,
        signals="pairs:distance,pairs:cointegration",
        strategies="as-given",
        top=2,
        formation=6,
        trading=3,
        entry=1.5,
        exit=0.5,
    ),
    "compare-kinds": compare_kinds,
    "compare-grid": compare_grid,
}

# Command lines, which run in a copy of the folder.
SAVED = {
    "allocate": "allocate AAA BBB CCC --prices prices.csv --end 2002-03-29 --rebalance weekly"
    " --strategies equal,pooled-cvar --max-leverage 0.8 --cash-rate 0.02 --capital 50000"
    " --universe universe.csv",
    "book": "book AAA BBB CCC DDD --prices prices.csv --end 2002-03-29 --weights weights.csv"
    " --signals reversal --strategies as-given,pooled-cvar --start 2002-01-15",
    "lagged": "allocate AAA BBB CCC --prices prices.csv --end 2002-03-29 --rebalance weekly"
    " --strategies plug-in --max-leverage 0.8 --capital 50000 --lag 1",
    "pair": "backtest --pair AAA BBB --prices prices.csv --start 2002-02-01 --end 2002-03-29"
    " --model gaussian --window 60 --hedge-ratio rolling --strategies plug-in --max-leverage 2",
    "compare": "compare saved/allocate saved/book --trials 2",
}
JOURNALS = {"plain": "saved/allocate --strategy pooled-cvar", "lagged": "saved/lagged"}
CURRENT = "--prices prices.csv --today 2002-04-11"
ALLOCATION = f"orders {JOURNALS['plain']} {CURRENT} --holdings holdings.csv"
PRINTED = {
    "orders": f"{ALLOCATION} --json",
    "orders-csv": f"{ALLOCATION} --format csv",
    "orders-fractional": f"{ALLOCATION} --fractional --capital 20000 --min-trade 1000 --json",
    "orders-book": f"orders saved/book --strategy as-given --weights weights.csv {CURRENT} --json",
    "orders-pair": f"orders saved/pair {CURRENT} --holdings holdings.csv --capital 80000 --json",
    "reconcile": f"reconcile journals/plain {CURRENT} --json",
    "reconcile-lagged": f"reconcile journals/lagged {CURRENT} --json",
}


def without_wording(tables):
    """Messages may be reworded. Of a bet's reason, it only counts that there is one."""
    kept = {name: table for name, table in tables.items() if name != "audit"}
    if "bets" in kept:
        kept["bets"] = kept["bets"].assign(reason=kept["bets"]["reason"].fillna("") != "")
    if "runs" in kept:
        kept["runs"] = kept["runs"].drop(columns="warnings")
    return kept


def values_of(result):
    tables, facts = pinned.values_of(result, most_rows=60)
    return without_wording({n: t for n, t in tables.items() if n != "prices"}), facts


def parsed(line, printed):
    if "--json" in line:
        return json.loads(printed)
    return pd.read_csv(io.StringIO(printed), keep_default_na=False).to_dict("records")


def command(line, code=0):
    done = subprocess.run(
        [sys.executable, "-m", "uabt", *line.split()], capture_output=True, text=True
    )
    assert done.returncode == code, done.stderr
    return done.stdout


def record_journal(name, run):
    """The order of 2 April is half filled, the 4th is skipped, and the 9th is refused."""
    held, files = pd.Series(0, ["AAA", "BBB", "CCC"]), [Path("held.csv"), Path("stale.csv")]
    table("prices").loc[:"2002-04-02"].to_csv("stale.csv")
    for day in (2, 3, 5, 8, 9, 10):
        held.rename_axis("ticker").to_frame("shares").to_csv("held.csv")
        line = (
            f"orders {run} --holdings held.csv --journal journals/{name} --today 2002-04-{day:02}"
        )
        if day == 9:
            command(f"{line} --prices stale.csv", code=3)
            continue
        for order in json.loads(command(f"{line} --prices prices.csv --json"))["orders"]:
            held[order["ticker"]] += order["shares"] // (2 if day == 2 else 1)
    for file in [*files, Path("journals", name, ".lock")]:
        file.unlink()
    # The header also has the run's absolute path, which belongs to one machine.
    header = Path("journals", name, "journal.json")
    header.write_text(header.read_text().replace(str(Path.cwd()), "/moved"))


def record():
    for name, run in RUNS.items():
        if not Path(f"{name}.json.gz").exists():
            pinned.save(name, *values_of(run()), FOLDER)
    for name, line in SAVED.items():
        if not Path("saved", name).exists():
            command(f"{line} --out saved/{name}")
    for name, run in JOURNALS.items():
        if not Path("journals", name).exists():
            record_journal(name, run)
    for name, line in PRINTED.items():
        if not (path := Path(f"{name}.json")).exists():
            path.write_text(json.dumps(parsed(line, command(line))) + "\n")


if __name__ == "__main__":
    with contextlib.chdir(FOLDER):
        record()
