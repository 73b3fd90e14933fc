"""Each setting of ``allocate`` and ``book`` has the effect that the manual gives it."""

import numpy as np
import pandas as pd
import pytest

import uabt
from tests.wiring.market import MONTHS, PRICES, allocate, book

both = pytest.mark.parametrize("run", [allocate, book])
UNLIMITED = {"max_leverage": "none", "max_volatility": "none"}


def targets(result, strategy="plug-in"):
    return result.weights[strategy]


@both
def test_a_higher_prior_raises_what_is_expected_and_leaves_the_record(run):
    low, high = (run(strategies="pooled-mixture", prior_sharpe=x).tables["bets"] for x in (0, 2))
    assert (high["expected_sharpe"] > low["expected_sharpe"] + 0.2).all()
    assert high["raw_sharpe"].tolist() == low["raw_sharpe"].tolist()


def test_cost_aware_lets_a_holding_drift_within_a_band_that_a_year_pays_for():
    """On one asset, the band reaches cost / (aversion * yearly variance) around the free weight."""
    terms = {"window": 120, "rebalance": "weekly", "risk_aversion": 3, "cost_bps": 100} | UNLIMITED
    free, aware = (allocate(PRICES[["T0"]], cost_aware=x, **terms) for x in (False, True))
    best = targets(free)["T0"]
    promised = free.tables["decisions"].query("strategy == 'plug-in'")["promised_volatility"]
    reach = 0.01 / (3 * (promised.to_numpy() / best) ** 2)
    growth = 1 + PRICES["T0"][best.index].pct_change().fillna(0)
    held, expected = 0.0, []
    for day in best.index:
        held = np.clip(held * growth[day], best[day] - reach[day], best[day] + reach[day])
        expected.append(held)
    assert 3 < ((expected - best).abs() < 0.99 * reach).sum() < len(best) - 3
    np.testing.assert_allclose(targets(aware)["T0"], expected, rtol=1e-6)


def test_an_assets_mean_leverage_is_its_usual_share_of_capital():
    daily = pd.DataFrame({"T0": 0.3, "T1": -0.2}, PRICES.index)
    assets = book(weights=daily, strategies="as-given", cost_bps=0).tables["assets"]
    leverage = assets.set_index("ticker")["mean_leverage"]
    assert leverage.to_dict() == pytest.approx({"T0": 0.3, "T1": 0.2})


@both
def test_twice_the_aversion_halves_the_bets(run):
    bold, shy = (targets(run(risk_aversion=x, **UNLIMITED)) for x in (20, 40))
    assert bold.to_numpy().any()
    np.testing.assert_allclose(shy, bold / 2, atol=1e-9)


@both
def test_the_levels_reach_the_strategies_that_name_none(run):
    levels = {"alpha": 0.7, "alphas": [0.9], "uncertainty_aversion": 8}
    result = run(strategies="pooled-cvar,pooled-entropic", benchmark="flat", **levels)
    cvar = {f"pooled-cvar:{level}" for level in (0.7, 0.9, "auto")}
    assert set(result.summary.index) == {*cvar, "pooled-entropic:8", "flat"}


@both
def test_the_seed_moves_the_intervals_and_not_the_trades(run):
    first, second = run(seed=1), run(seed=2)
    pd.testing.assert_frame_equal(first.pnl, second.pnl)
    assert (first.summary["sharpe_low"] != second.summary["sharpe_low"]).all()


@both
def test_the_dates_bound_the_days_and_the_period_sets_the_decisions(run):
    result = run(start="2002-02-05", end="2002-03-01", rebalance="weekly")
    assert result.pnl.index.tolist() == pd.bdate_range("2002-02-05", "2002-03-01").tolist()
    decisions = result.tables["decisions"].query("strategy == 'plug-in'")
    assert len(decisions) == 4


@both
def test_capital_turns_shares_of_it_into_dollars(run):
    summary = run(capital=7000).summary
    np.testing.assert_allclose(summary["total_pnl_dollars"], 7000 * summary["total_pnl"])


@both
def test_borrow_is_charged_on_the_shorts_by_the_calendar(run):
    result = run(borrow_bps=360, cost_bps=0)
    leverage, net = (result.tables[name]["plug-in"] for name in ("leverage", "net_exposure"))
    nights = PRICES.index.to_series().diff().dt.days[leverage.index]
    charged = ((leverage - net) / 2 * nights).mean() * 1e-4 * 252
    assert charged > 0
    assert result.summary["annual_costs"]["plug-in"] == pytest.approx(charged)


@both
def test_the_volatility_limit_is_what_the_decisions_promise(run):
    decisions = run(max_volatility=0.01).tables["decisions"].query("strategy == 'plug-in'")
    assert decisions["promised_volatility"].max() == pytest.approx(0.01)


def test_only_the_tickers_that_are_named_are_held():
    held = targets(allocate(tickers="T1,T2", strategies="equal"), "equal")
    assert held.iloc[-1].to_dict() == {"T1": 0.5, "T2": 0.5}


def test_neutral_makes_the_longs_and_shorts_of_scores_cancel():
    scores = pd.DataFrame({"T0": 3.0, "T1": 2.0, "T2": 1.0, "T3": 1.0}, MONTHS)
    plain, neutral = (
        targets(book(scores=scores, neutral=x, strategies="as-given"), "as-given").iloc[-1]
        for x in (False, True)
    )
    assert (plain > 0).all()
    np.testing.assert_allclose(neutral, plain - plain.mean())


def pairs(**options):
    rules = {"formation": 3, "trading": 6, "top": 2} | options
    return book(signals="pairs:distance", strategies="as-given", **rules).tables


def test_pairs_are_chosen_as_often_and_as_many_as_asked():
    chosen = pairs(trading=2, top=3)["pairs"].groupby("period_start").size()
    months = pd.to_datetime(chosen.index).to_period("M").asi8
    assert set(chosen) == {3}
    assert set(np.diff(months[1:])) == {2}


def test_a_pair_opens_sooner_at_a_lower_entry_and_closes_sooner_at_a_higher_exit():
    def days_open(**levels):
        trades = pairs(**levels)["trades"]
        closed = pd.to_datetime(trades["closed"]).fillna(PRICES.index[-1])
        return (closed - pd.to_datetime(trades["opened"])).sum()

    assert days_open(entry=0.5) > days_open() > days_open(exit=1.8)


def test_the_garch_rule_trades_a_listed_pair_as_a_backtest_does(prices):
    result = book(prices, pairs=[("AAA", "BBB")], pair_rule="garch", strategies="as-given")
    alone = uabt.backtest(prices, strategies="kalman-cvar:0.15", workers=1).positions.iloc[:, 0]
    held = targets(result, "as-given")["AAA"].reindex(prices.index).ffill().fillna(0).shift()
    assert alone.any()
    np.testing.assert_allclose(held[alone.index], alone, atol=1e-9)
