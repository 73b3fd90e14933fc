"""How often the verdict's test passes records of awkward shapes, with no edge and with one.

The records go straight to the test, which is many times quicker than a whole run. None pays costs,
and the investor is all but neutral to risk, so a mean of zero is level with flat: the hardest case.
"""

import functools
from unittest import mock

import numpy as np
import pandas as pd

import uabt
from benchmarks.measure import at_most, observed, show
from tests import shapes
from uabt.analysis import resampling
from uabt.analysis.inference import LEVEL, Resampler
from uabt.report.outcome import Outcome, outcome_of
from uabt.report.recommended import Recommended
from uabt.runtime import Runtime

STREAM = 8001
"""Of random numbers. Try a change of method on another, so that this one can judge it."""
CASES, PLANTED, SELLERS = 1000, 200, 100
LENGTHS = {"60 months": (60, 12), "756 days": (756, 252)}
VOLATILITY, AVERSION, SHARPE = 0.05, 0.01, 1.5
HEADINGS = ("", "Claimed, %", "Target", "", "Bootstrap alone", "Found, %", "Bootstrap alone")


def passes(records: np.ndarray, periods: int) -> tuple[bool, bool]:
    """The whole test, and its bootstrap without the t-test."""
    if (records.sum(axis=1) <= 0).all():
        return False, False
    pnl = {str(k): VOLATILITY / np.sqrt(periods) * record for k, record in enumerate(records)}
    inference = Resampler(AVERSION, periods, 0, Runtime()).infer(pnl, None)
    passed = inference.table["p_value"].min() < LEVEL
    return passed, passed or bool(inference.overturned)


def rates(shape: str, length: str, cases: int, funds: int, sharpe: float) -> np.ndarray:
    """``sharpe`` is the first fund's, over long spans, so smoothing does not flatter it."""
    (rows, periods), draw = LENGTHS[length], shapes.SHAPES[shape]
    rng = np.random.default_rng([STREAM, rows, funds, cases, *shape.encode()])
    means = np.eye(funds, 1) * sharpe / np.sqrt(periods)
    drawn = (np.array([draw(rng, rows) for _ in range(funds)]) for _ in range(cases))
    return 100 * np.mean([passes(means + records, periods) for records in drawn], axis=0)


def row(shape: str, length: str, funds: int = 1) -> list[str]:
    claimed, alone = rates(shape, length, CASES, funds, 0.0)
    found = rates(shape, length, PLANTED, funds, SHARPE)
    what = f"{length}, {shape}" if funds == 1 else f"{length}, best of {funds} {shape}"
    return [*at_most(what, claimed, 5), *(f"{rate:.1f}" for rate in (alone, *found))]


def sellers() -> list[list[str]]:
    """Whole runs, on three years of selling insurance at a fair price."""
    rng, months = np.random.default_rng(STREAM), pd.date_range("2010-01-31", periods=37, freq="ME")
    claims = worth = 0
    for _ in range(SELLERS):
        prices = pd.DataFrame({"F": np.cumprod([100, *1 + shapes.insurance(rng, 36)])}, months)
        result = uabt.book(prices, weights=prices * 0 + 1, strategies="as-given", cash_rate=0)
        claims += result.verdict["beats_flat"]
        worth += outcome_of(Recommended(result)) is Outcome.SOUND
    return [
        observed(f"Sellers of insurance that beat flat, of {SELLERS}", claims, "d"),
        at_most(f"Those called worth trading, with no caution, of {SELLERS}", worth, 5, "d"),
    ]


def run() -> None:
    cases = [*((shape, 1) for shape in shapes.SHAPES), ("smoothed", 5)]
    # Every record of one length and block gets the same resamples, which are slow to draw.
    draws = resampling.draws
    with mock.patch.object(resampling, "draws", functools.cache(lambda *key: list(draws(*key)))):
        show((row(shape, length, funds) for length in LENGTHS for shape, funds in cases), HEADINGS)
    print()
    show(sellers())
