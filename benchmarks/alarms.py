"""How often does judge claim an edge on noise, and how often does the alarm ring?"""

import numpy as np
import pandas as pd

import uabt
from benchmarks.measure import at_most, observed, show
from uabt.analysis import alarm
from uabt.analysis.paths import Futures
from uabt.analysis.prospects import PRIOR_SHARPE, Record

CASES, LIVE_CASES = 1000, 400
NOISE = {
    "one record of 60 months": (60, 1, "ME"),
    "one of 756 days": (756, 1, "B"),
    "the best of 20, of 120 months": (120, 20, "ME"),
    "the best of 100, of 756 days": (756, 100, "B"),
}
LIVES = {
    "unchanged": (1.0, 1.0),
    "its edge ends": (0.0, 1.0),
    "its edge reverses": (-1.0, 1.0),
    "it ends, at three times the risk": (0.0, 3.0),
}
"""The live Sharpe ratio and multiple of the volatility, after five years at a true ratio of 1."""


def run() -> None:
    random, rows = np.random.default_rng(2027), []
    for name, (count, records, frequency) in NOISE.items():
        dates = pd.date_range("2000-01-31", periods=count, freq=frequency)
        tables = (
            pd.DataFrame(0.01 * random.standard_t(5, (count, records)), dates) for _ in range(CASES)
        )
        claims = [uabt.judge(table, workers=1).verdict["has_edge"] for table in tables]
        rows.append(at_most(f"% of false edges, in {name}", 100 * np.mean(claims), 5))
    for periods, period in ((12, "monthly"), (252, "daily")):
        for name, live in LIVES.items():
            share = 100 * np.mean([_rings(random, periods, *live) for _ in range(LIVE_CASES)])
            what = f"% of alarms in five {period} years, if {name}"
            rows.append(at_most(what, share, 5) if name == "unchanged" else observed(what, share))
    show(rows)


def _rings(random: np.random.Generator, periods: int, sharpe: float, risk: float) -> bool:
    past, live = 0.1 * random.standard_t(5, (2, 5 * periods)) * (0.6 / periods) ** 0.5
    futures = Futures.drawn(Record(past + 0.1 / periods, periods), PRIOR_SHARPE, 60, 0, 2000)
    elapsed = np.arange(1, len(live) + 1) * 12 / periods
    return (
        alarm.check(futures, 1.0, risk * (live + 0.1 * sharpe / periods), elapsed).month is not None
    )
