import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import uabt
from tests import simulate

PRICES = simulate.pair(400, ar=0)
TABLE = pd.DataFrame({"mean": 1e-4, "variance": 1e-4}, PRICES.index[-30:])
TABLE.iloc[7, 0] = -3e-4


def run(strategy, table=TABLE, **options):
    options = {"window": 40, "models": 400, "workers": 1} | options
    return uabt.backtest(PRICES, forecasts=table, strategies=["flat", strategy], **options)


def why(strategy, table=TABLE, **options):
    ((label, reason),) = run(strategy, table, **options).manifest["never_traded"].items()
    assert label == strategy
    return reason


@pytest.mark.parametrize("costs", [{}, {"cost_bps": 2, "cost_aware": True}])
@pytest.mark.parametrize("label", ["subsample-cvar:0.15", "bootstrap-cvar:0.3", "given-cvar:0.1"])
def test_the_edge_that_it_names_is_just_enough(label, costs):
    table = TABLE.assign(mean_error=5e-4)
    reason = why(label, table, **costs)
    assert f"for {TABLE.index[7]:%Y-%m-%d}, was a move of 3 bp" in reason
    assert ("4 bp was the cost" in reason) == bool(costs)
    needed = float(re.search(r"needed ([\d.]+) bp", reason)[1]) * 1e-4
    for share, days in ((0.99, 0), (1.01, 1)):
        table.iloc[7, 0] = -share * needed
        result = run(label, table, **costs)
        assert result.positions[label].iloc[:8].ne(0).sum() == days
        assert (label in result.manifest["never_traded"]) == (not days)


def test_subsamples_need_kappa_standard_errors():
    result = run("subsample-cvar:0.15", models=4000)
    reason = result.manifest["never_traded"]["subsample-cvar:0.15"]
    yearly = np.sqrt(result.manifest["data"]["periods_per_year"])
    kappa = stats.norm.pdf(stats.norm.ppf(0.15)) / 0.15
    ratios = [float(x) for x in re.findall(r"Sharpe ratio of ([\d.]+)", reason)]
    assert ratios == pytest.approx([0.03 * yearly, kappa / np.sqrt(30) * yearly], rel=0.04)


def test_calibrated_names_the_record_that_it_needed():
    table = TABLE.assign(mean=-np.sign(PRICES.pct_change() @ [1, -1]) * 1e-4)
    assert re.search(r"0\.80 standard errors .* at -1\.00", why("calibrated", table))


@pytest.mark.parametrize(
    ("strategy", "table", "options", "words"),
    [
        ("plug-in", TABLE, {"cost_bps": 2, "cost_aware": True}, "paid for .* 3 bp .* needed 4 bp"),
        ("plug-in", TABLE, {"lag": 30}, "30 days late"),
        ("plug-in", TABLE.assign(mean=[0] * 29 + [1e-4]), {"lag": 1}, "lag of 1 day"),
        ("plug-in", TABLE.assign(variance=0), {}, "no-variance on 30 days"),
        ("calibrated", TABLE.assign(mean=0), {}, "mean of zero"),
        ("calibrated:0", TABLE, {}, "no record"),
        ("given-cvar:0", TABLE.assign(mean_error=1e-9), {}, "has no worst"),
        (
            "given-cvar:0.5",
            TABLE.assign(mean_1=TABLE["mean"] - 1e-3, mean_2=TABLE["mean"] + 1e-3),
            {},
            "needed 10 bp",
        ),
        ("subsample-cvar:auto", TABLE, {}, "252 days .* only 30"),
        (
            "subsample-cvar:auto",
            TABLE.reindex(PRICES.index).fillna(1e-2),
            {"cost_bps": 900},
            r"show was -\d",
        ),
        ("z-score", TABLE, {"entry": 9}, r"over 9 deviations .* was [123]\.\d\d"),
        ("kalman-cvar:0", None, {"start": TABLE.index[-3]}, "worst of its models .* needed"),
    ],
)
def test_each_cause_has_its_words(strategy, table, options, words):
    assert re.search(words, why(strategy, table, **options))
