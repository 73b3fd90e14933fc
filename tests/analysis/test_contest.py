"""The statistics of a comparison, on P&L that is made by hand."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from uabt.analysis.contest import Contender, contest
from uabt.analysis.inference import Resampler
from uabt.analysis.picking import walk_forward
from uabt.analysis.run_accounts import Benchmark
from uabt.runtime import Runtime

DAYS = pd.bdate_range("2001-01-01", periods=400, name="date")
RESAMPLER = Resampler(3.0, 252, 0, Runtime(1))


def noise(seed, t=None):
    """Skewed P&L, with the t-statistic ``t`` if one is given."""
    draws = 0.001 * (np.random.default_rng(seed).gamma(8, size=len(DAYS)) - 8)
    return draws if t is None else draws - draws.mean() + t * draws.std() / np.sqrt(len(DAYS))


def run(name, benchmark=None, doubts=(), **pnl):
    return Contender(name, pd.DataFrame(pnl, DAYS), benchmark, doubts, False, 0)


def judged(*runs, unkept=0):
    outcome = contest(runs, RESAMPLER, unkept=unkept)
    return outcome, outcome.tables["summary"].set_index(["run", "strategy"])


def deflated(pnl, variance, tries):
    gamma, z = 0.5772156649, stats.norm.ppf
    hurdle = variance**0.5 * ((1 - gamma) * z(1 - 1 / tries) + gamma * z(1 - 1 / (tries * np.e)))
    ratio, kurtosis = pnl.mean() / pnl.std(ddof=1), stats.kurtosis(pnl, fisher=False)
    spread = np.sqrt(1 - stats.skew(pnl) * ratio + (kurtosis - 1) / 4 * ratio**2)
    return stats.norm.cdf((ratio - hurdle) * np.sqrt(len(pnl) - 1) / spread)


@pytest.mark.parametrize("unkept", [0, 7])
def test_the_deflated_sharpe_ratio_is_the_formula(unkept):
    a, b, c = noise(1, 3), noise(2, -1), noise(3, 0.5)
    _, rows = judged(run("x", a=a, b=b), run("y", c=c), unkept=unkept)
    variance = np.var([pnl.mean() / pnl.std(ddof=1) for pnl in (a, b, c)], ddof=1)
    expected = [deflated(pnl, variance, 3 + 2 * unkept) for pnl in (a, b, c)]
    np.testing.assert_allclose(rows["deflated_sharpe"], expected, rtol=1e-7)


def test_unkept_variants_weigh_on_a_lone_strategy_as_independent_ones_would():
    pnl = noise(1, 3)
    assert judged(run("x", a=pnl))[0].verdict.beats_flat
    outcome, rows = judged(run("x", a=pnl), unkept=99)
    assert rows["deflated_sharpe"].item() == pytest.approx(deflated(pnl, 1 / 399, 100))
    utility, decay = -np.expm1(-3 * pnl), 1 - 1 / outcome.details["bootstrap"]["block"]
    centred = utility - utility.mean()
    lagged = sum((1 - i / 400) * decay**i * centred @ np.roll(centred, i) for i in range(1, 400))
    tail = stats.t.sf(utility.sum() / np.sqrt(centred @ centred + 2 * lagged), 399)
    assert 1 - (1 - tail) ** 100 <= outcome.verdict.p_value == pytest.approx(100 * tail, rel=0.2)
    assert "allowing for 100 strategies" in outcome.verdict.text


def test_enough_unkept_variants_outweigh_what_no_resample_reaches():
    runs = [run("x", a=noise(1, 5))]
    assert [judged(*runs, unkept=n)[0].verdict.beats_flat for n in (100, 10**8)] == [True, False]


def test_the_p_value_is_that_of_the_best_of_independent_tries():
    runs = [run(f"r{k}", a=noise(k, 2.0 if k == 0 else 0.2)) for k in range(10)]
    utility = -np.expm1(-3 * runs[0].pnl["a"])
    alone = stats.ttest_1samp(utility, 0, alternative="greater").pvalue
    assert judged(runs[0])[0].verdict.beats_flat
    assert judged(*runs)[0].verdict.p_value == pytest.approx(1 - (1 - alone) ** 10, abs=0.07)


def test_copies_flat_and_added_benchmarks_are_no_trials():
    a, b = noise(1, 2), noise(2, 1)
    plain, expected = judged(run("x", a=a, b=b))
    rival = Benchmark("spy", added=True)
    more = run("y", rival, a=a * (1 + 1e-13), flat=0 * a, spy=noise(3, 9))
    outcome, rows = judged(run("x", a=a, b=b), more)
    assert outcome.details == plain.details
    assert outcome.details["bootstrap"]["tried"] == 2
    assert outcome.verdict.p_value == plain.verdict.p_value
    assert rows["deflated_sharpe"]["x"].tolist() == expected["deflated_sharpe"].tolist()
    assert rows["same_as"]["y"].tolist() == ["x: a", "", ""]
    assert rows.loc[("y", "spy"), ["p_value", "deflated_sharpe"]].isna().all()


@pytest.mark.parametrize(("rival", "beaten"), [(0, True), (6.5, False)])
def test_the_leader_meets_its_runs_benchmark(rival, beaten):
    own = run("x", Benchmark("spy", added=True), a=noise(1, 7), spy=noise(2, rival))
    verdict = judged(own, run("y", a=noise(3)))[0].verdict
    assert (verdict.leader, verdict.benchmark, verdict.beats_benchmark) == (
        "x: a",
        "x: spy",
        beaten,
    )


def test_a_run_in_doubt_counts_and_cannot_win():
    cheat = run("cheat", doubts=["look-ahead"], a=noise(1, 20))
    outcome, rows = judged(cheat, run("fair", a=noise(2, 0.5)))
    assert (outcome.verdict.beats_flat, outcome.verdict.leader) == (False, "fair: a")
    assert "allowing for 2 strategies" in outcome.verdict.text
    assert "cheat can supply no winner, because of look-ahead." in outcome.verdict.text
    assert rows.loc["cheat", ["p_value", "deflated_sharpe"]].isna().all(axis=None)
    assert "cheat: a" not in set(outcome.tables["walk_forward"]["held"])
    alone = judged(cheat)[0].verdict
    assert (alone.beats_flat, alone.p_value, alone.doubts) == (False, 1, ["look-ahead"])


def test_the_verdict_names_a_loss_beyond_capital_and_runs_that_never_trade():
    ruin = np.where(np.arange(len(DAYS)) == 9, -1.5, 0.0)
    assert "x: a: it lost 150.0% of capital in one day" in judged(run("x", a=ruin))[0].verdict.text
    assert "No strategy ever traded" in judged(run("x", flat=0 * ruin), unkept=2)[0].verdict.text


@pytest.mark.parametrize("lag", [0, 2])
def test_picking_the_best_so_far_uses_the_past_alone(lag):
    days = pd.bdate_range("2001-01-01", periods=900)
    pnl = pd.DataFrame(np.random.default_rng(5).normal(0, 0.01, (900, 3)), days, list("abc"))
    picks, pick, begun = [], "flat", False
    for row, day in enumerate(days):
        if day.year > 2001 and (not begun or day.month != days[row - 1].month):
            scores = -np.log(np.exp(-3 * pnl[: row + 1]).mean())
            pick, begun = scores.idxmax() if scores.max() > 0 else "flat", True
        picks.append(pick)
    held = ["flat"] * (1 + lag) + picks[: -1 - lag]
    found = walk_forward(pnl, 3.0, lag)
    assert len(set(held[300:])) > 1
    assert found["held"].tolist() == held
    assert found["pnl"].tolist() == [
        0 if k == "flat" else pnl[k][d] for k, d in zip(held, days, strict=True)
    ]
    assert not walk_forward(-pnl.abs(), 3.0, lag)["pnl"].any()
