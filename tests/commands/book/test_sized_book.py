"""Books whose bets are sized by their records."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import uabt
from tests import simulate

POOLED = "pooled-cvar:0.5"
MOVES = np.column_stack([simulate.garch_changes(900, ar=-0.12, seed=k) for k in range(6)])
RETURNS = 0 * simulate.universe(6, 900) + MOVES


def noise(seed, step=1):
    return (0 * RETURNS + np.random.default_rng(seed).normal(0, 0.1, RETURNS.shape))[::step]


BETS = {"real": -10 * RETURNS, "wrong": 5 * RETURNS, "slow": noise(1, 21), "late": noise(2)[-100:]}


@cache
def book(compound=True):
    return uabt.book(returns=RETURNS, weights=BETS, cost_bps=1, compound=compound)


def alone(name):
    options = {"strategies": "as-given", "cost_bps": 1, "compound": False}
    return uabt.book(returns=RETURNS, weights=BETS[name], **options).pnl["as-given"]


def test_the_real_bet_is_trusted_and_the_others_say_why_not():
    bets = book().tables["bets"]
    assert bets["size"]["real"] > 0 == bets["size"]["wrong"] == bets["size"]["late"]
    assert bets["reason"]["wrong"] == "It is not expected to gain."
    assert "too short" in bets["reason"]["late"]
    assert (book().verdict["beats_flat"], book().summary.index[-1]) == (True, POOLED)
    assert book().summary["sharpe"][POOLED] > book().summary["sharpe"]["equal-risk"]


def test_each_bets_figures_follow_from_its_own_book():
    result, bets = book(), book().tables["bets"]
    assert result.pnl.index[0] == alone("real").index[252]
    for name in BETS:
        own = alone(name)[result.pnl.index[0] :]
        assert bets["sharpe"][name] == pytest.approx(own.mean() / own.std() * 252**0.5)
    assert bets["pnl"].sum() == pytest.approx(result.summary["total_pnl"][POOLED], rel=1e-4)
    assert bets["pnl_share"].sum() == pytest.approx(1)
    saved = 1e-4 * (result.manifest["turnover_unnetted"] - result.summary["turnover"][POOLED])
    assert 0 < result.manifest["annual_saving"] == pytest.approx(saved)


def test_the_last_weights_are_the_bets_at_their_sizes():
    sizes, growth = book().tables["bets"]["size"], (1 + RETURNS).cumprod()
    slow = BETS["slow"].iloc[-1] * growth.iloc[-1] / growth.loc[BETS["slow"].index[-1]]
    expected = sizes["real"] * BETS["real"].iloc[-1] + sizes["slow"] * slow
    np.testing.assert_allclose(book(compound=False).weights[POOLED].iloc[-1], expected)


def test_a_bets_scale_does_not_matter():
    scaled = BETS | {"real": 100 * BETS["real"], "slow": BETS["slow"] / 1000}
    result = uabt.book(returns=RETURNS, weights=scaled, cost_bps=1)
    pd.testing.assert_frame_equal(
        result.pnl.drop(columns="as-given"), book().pnl.drop(columns="as-given"), atol=1e-9
    )


def test_the_limit_on_volatility_scales_only_the_sized_strategies():
    promised = book().tables["decisions"].groupby("strategy")["promised_volatility"]
    assert promised.max()["plug-in"] == pytest.approx(0.2)
    assert promised.min()["equal-risk"] == pytest.approx(0.1)
    realised = book().summary["annual_volatility"]
    assert realised["plug-in"] == pytest.approx(0.2, rel=0.25)
    assert realised["equal-risk"] == pytest.approx(0.1, rel=0.4)


def test_later_returns_move_no_earlier_weight():
    changed = RETURNS.copy()
    changed[600:] *= -1
    weights = uabt.book(returns=changed, weights=BETS, cost_bps=1).weights[POOLED]
    day = RETURNS.index[599]
    pd.testing.assert_frame_equal(weights[:day], book().weights[POOLED][:day], check_exact=True)


def test_a_losing_bet_is_never_reversed_and_the_run_says_so():
    result = uabt.book(returns=RETURNS, weights=BETS["wrong"], strategies="plug-in", cost_bps=20)
    assert not result.pnl["plug-in"].any()
    assert "It needed one above 0" in result.manifest["never_traded"]["plug-in"]


def test_a_short_history_runs_as_given_unless_sizing_was_asked_for():
    short = {"returns": RETURNS[:100], "weights": BETS["real"][:100]}
    result = uabt.book(**short)
    assert list(result.pnl) == ["flat", "as-given"]
    assert any("so only as-given is run" in warning for warning in result.warnings)
    with pytest.raises(uabt.UabtError, match="252 days of record"):
        uabt.book(**short, strategies=POOLED)


def test_every_kind_of_bet_is_sized_and_repeats_from_the_folder(cli):
    def contrarian(past):
        return -0.1 * np.sign(past.iloc[-1] - past.iloc[0])

    options = {"signals": ["trend:3", "pairs:distance", contrarian], "top": 2, "formation": 3}
    result = uabt.book(returns=RETURNS, scores=-RETURNS, pairs=[("T0", "t1")], **options)
    names = ["scores", "trend:3", "pairs:distance", "contrarian", "T0/t1"]
    assert [name.upper() for name in result.tables["bets"].index] == list(map(str.upper, names))
    assert set(result.tables["trades"]["bet"].str.upper()) == {"PAIRS:DISTANCE", "T0/T1"}
    result.save("first")
    cli("book --config first/config.toml --out again")
    pd.testing.assert_frame_equal(uabt.load_run("again").pnl, result.pnl, atol=1e-9)
    cli("report first")
    assert "Pairs chosen" in Path("first/report.html").read_text(encoding="utf-8")
