"""The limits that a user sets, through whole allocations."""

import numpy as np
import pandas as pd
import pytest

import uabt
from tests.commands.allocate.test_allocate import mentions, months
from tests.screens import unwrapped

RETURNS = months(6, 100)
GROUPS = {"A0": "bonds", "A1": ["bonds", "linkers"], "A2": "stocks", "A3": "stocks"}
GROUPS |= {"A4": "stocks", "A5": "gold"}
ALL = (
    "flat,equal,inverse-volatility,min-variance,plug-in,subsample-cvar,pooled-entropic,pooled-cvar"
)


def allocate(returns=RETURNS, **options):
    return uabt.allocate(returns=returns, **{"strategies": ALL, "cost_bps": 0} | options)


def limited(result):
    return [weights for label, weights in result.weights.items() if label != "flat"]


def test_every_strategy_keeps_every_limit_at_once():
    bounds = {"Bonds": (0.2, 0.4), "linkers": (0.05, None), "A5": (None, 0.1)}
    result = allocate(
        groups=GROUPS, bounds=bounds, fully_invested=True, long_only=True, max_holdings=4
    )
    for weights in limited(result):
        assert weights[["A0", "A1"]].sum(axis=1).between(0.2 - 1e-7, 0.4 + 1e-7).all()
        assert weights["A1"].min() > 0.05 - 1e-7
        assert weights["A5"].max() < 0.1 + 1e-7
        assert (weights != 0).sum(axis=1).max() <= 4
        np.testing.assert_allclose(weights.sum(axis=1), 1, atol=1e-7)
    assert not result.weights["flat"].any().any()


def test_a_baseline_takes_the_nearest_weights_and_a_mix_is_exempt():
    result = allocate(groups=GROUPS, bounds={"stocks": (0, 0.2)}, benchmark="A2=0.6,A3=0.4")
    np.testing.assert_allclose(
        result.weights["equal"].iloc[0], np.array([5, 5, 2, 2, 2, 5]) / 30, atol=1e-7
    )
    assert result.weights["A2=0.6,A3=0.4"].iloc[0]["A2"] == pytest.approx(0.6)


def test_a_bound_of_zero_makes_a_group_neutral():
    weights = allocate(groups=GROUPS, bounds={"stocks": (0, 0)}).weights["plug-in"]
    np.testing.assert_allclose(weights[["A2", "A3", "A4"]].sum(axis=1), 0, atol=1e-7)
    assert weights["A2"].abs().max() > 0.05


def test_turnover_counts_from_the_weights_as_they_have_drifted():
    weights = allocate(max_turnover=0.05, max_leverage="none").weights["plug-in"]
    before, returns = weights.shift()[1:], RETURNS.loc[weights.index[1:]]
    drifted = (before * (1 + returns)).div(1 + (before * returns).sum(axis=1), axis=0)
    traded = (weights[1:] - drifted).abs().sum(axis=1)
    assert traded.max() == pytest.approx(0.05, abs=1e-6)
    assert weights.iloc[0].abs().sum() > 0.5


@pytest.mark.slow
def test_other_limits_come_before_turnover():
    result = allocate(max_turnover=1e-4, bounds={"A5": (0.5, 0.5)}, strategies="plug-in")
    np.testing.assert_allclose(result.weights["plug-in"]["A5"], 0.5, atol=1e-7)
    assert mentions(result, "traded more than the cap on turnover")


def test_the_largest_holdings_are_solved_for_again():
    options = {"window": 60, "covariance": "sample", "max_leverage": "none"}
    free, few = (
        allocate(strategies="plug-in", **options, **more).weights["plug-in"].iloc[-1]
        for more in ({}, {"max_holdings": 2})
    )
    past = RETURNS[-60:][free.abs().nlargest(2).index]
    expected = pd.Series(np.linalg.solve(3 * past.cov(), past.mean()), past.columns)
    np.testing.assert_allclose(few, expected.reindex(few.index, fill_value=0), atol=1e-7)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (
            {"bounds": {"bonds": (0.7, 1), "stocks": (0.5, 1)}, "max_leverage": 1},
            "bonds from 70% to 100%.*stocks from 50% to 100%",
        ),
        ({"fully_invested": True, "max_weight": 0.1}, "fully invested"),
        ({"bounds": {"bonds": (0.1, 1), "gold": (0.1, 1)}, "max_holdings": 1}, "max_holdings"),
        ({"bounds": {"bonds": (-0.3, -0.1)}, "long_only": True}, "long only"),
        ({"bounds": {"bond": (0, 1)}}, "did you mean bonds"),
        ({"bounds": {"bonds": (0.4, 0.2)}}, "least weight first"),
        ({"bounds": {"bonds": (20, 40)}}, "shares of the account"),
        ({"bounds": {"A0": (0, 1)}, "groups": {"A1": "A0"}}, "both a group and a ticker"),
        ({"bounds": {"bonds": (0, 1)}, "groups": {"AGG": "bonds"}}, "none of the run's tickers"),
        ({"fully_invested": True, "strategies": "pooled-cvar:auto"}, "Level auto cannot"),
    ],
)
def test_limits_that_cannot_be_meant_are_refused_by_name(options, words):
    with pytest.raises(uabt.UabtError, match=words):
        allocate(**{"groups": GROUPS} | options)


@pytest.mark.slow
def test_a_group_with_no_asset_yet_is_reported_and_nothing_is_held(cli):
    RETURNS.assign(A5=RETURNS["A5"][15:]).to_csv("late.csv")
    pd.Series(GROUPS, name="group").explode().to_csv("groups.csv", index_label="ticker")
    line = "allocate --returns late.csv --returns-unit decimal --groups groups.csv --out run"
    said = unwrapped(cli(f"{line} --bounds gold=10%: --bounds stocks=0:0").stdout)
    result = uabt.load_run("run")
    held = result.weights["pooled-cvar:0.5"]
    assert not held[held["A5"] == 0].any().any()
    assert held["A5"].iloc[-1] > 0.1 - 1e-7
    assert f"could not be met at {(held['A5'] == 0).sum()} rebalances" in said
    assert "stocks at 0%" in said
    assert mentions(result, "pooled-cvar:0.5 could not keep gold at least 10%")
    cli("allocate --config run/config.toml --out again")
    pd.testing.assert_frame_equal(uabt.load_run("again").summary, result.summary)
    assert "Weights by group" in result.report("page.html").read_text(encoding="utf-8")


def test_a_ticker_in_no_group_is_named():
    assert mentions(allocate(groups={"A0": "bonds", "A_1": "bonds"}), "No group has A1")
