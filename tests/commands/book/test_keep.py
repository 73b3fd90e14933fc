"""A new bet beside a book that is held already."""

import numpy as np
import pandas as pd
import pytest

import uabt
from tests.commands.allocate.test_allocate import months
from tests.screens import unwrapped

RETURNS = months(2, 200, sharpe=1.0)
BETS = {
    name: pd.DataFrame({ticker: 1.0}, RETURNS.index)
    for name, ticker in [("old", "A0"), ("new", "A1")]
}


def book(bets=BETS, **options):
    return uabt.book(returns=RETURNS, weights=bets, cost_bps=0, **options)


def test_the_new_bet_takes_what_the_kept_one_leaves():
    """With the free optimum (a, b), holding 1 in place of a moves b by the hedge ratio."""
    free, kept = (
        book(max_volatility="none", **more).weights["plug-in"].iloc[-1]
        for more in ({}, {"keep": "old"})
    )
    assert free.min() > 0
    hedge = RETURNS.cov().loc["A0", "A1"] / RETURNS["A1"].var()
    assert kept["A0"] == pytest.approx(1)
    assert (kept["A1"] - free["A1"]) / (free["A0"] - 1) == pytest.approx(hedge, rel=0.35)


def test_every_strategy_holds_the_kept_bet_and_is_judged_against_it():
    result = book(keep=["old"])
    assert result.verdict["benchmark"] == "kept-alone"
    assert "A1" not in result.weights["kept-alone"].replace(0, np.nan).dropna(axis=1)
    for label in set(result.weights) - {"flat"}:
        np.testing.assert_allclose(result.weights[label]["A0"], 1, err_msg=label)


def test_a_copy_of_a_book_that_is_too_large_already_gets_nothing(cli):
    RETURNS.to_csv("returns.csv")
    (9 * BETS["old"]).to_csv("old.csv")
    BETS["old"].to_csv("new.csv")
    line = "book --returns returns.csv --returns-unit decimal --weights old.csv --weights new.csv"
    assert "Beside old as it is, hold nothing more." in unwrapped(cli(f"{line} --keep old").stdout)
    assert "did you mean old" in cli(f"{line} --keep olde", code=2).stderr
