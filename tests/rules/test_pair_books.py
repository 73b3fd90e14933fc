from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.stattools import coint

import uabt
from tests import simulate
from uabt.data.pair_screens import objection
from uabt.data.panel import Panel
from uabt.errors import UabtError, UsageError
from uabt.ledger.ledger import Ledger, Terms
from uabt.rules.signals import matching
from uabt.rules.signals.catalogue import signal_bet
from uabt.rules.signals.formation import PairRules, trading_periods
from uabt.rules.signals.pair_books import listed_pairs
from uabt.rules.signals.point_in_time import PointInTime
from uabt.runtime import Runtime

METHODS = ["distance", "cointegration", "garch"]


def related(assets, rows, seed=0):
    """Prices that share one market, each with a gap from it that fades."""
    random = np.random.default_rng(seed)
    gaps = pd.DataFrame(random.normal(0, 0.15, (rows, assets))).ewm(alpha=0.05, adjust=False).mean()
    market = random.normal(0, 0.015, (rows, 1)).cumsum(axis=0)
    prices = simulate.universe(assets, rows)
    prices[:] = 50 * np.exp(market + gaps.to_numpy() + random.normal(0, 0.005, (rows, assets)))
    return prices


def book(method, prices, workers=1, **rules):
    panel = prices if isinstance(prices, Panel) else Panel.of(prices)
    rules, runtime = PairRules(**rules), Runtime(workers)
    return signal_bet(
        "p", f"pairs:{method}", PointInTime(panel), rules=rules, seed=0, runtime=runtime
    )


def listed(prices, rule, pairs=(("T0", "T1"),), **rules):
    return listed_pairs(pairs, PointInTime(Panel.of(prices)), rule, PairRules(**rules), Runtime(1))


def booked(bet, prices):
    return Ledger(Panel.of(prices), Terms()).run(bet.targets)


def plain_shares(prices, top, entry, exit_at, by_distance):
    """The shares held after each close, and each trade's opening, one pair and day at a time."""
    shares, opened = np.zeros(prices.shape), []
    for start in pd.date_range("2002-01-01", prices.index[-1], freq="6MS"):
        days = prices.index
        formed = (days >= start - pd.DateOffset(months=12)) & (days < start)
        formed[max(formed.argmax() - 1, 0)] = True
        traded = np.flatnonzero((days >= start) & (days < start + pd.DateOffset(months=6)))
        closes, found = prices.to_numpy(), []
        for a, b in combinations(range(prices.shape[1]), 2):
            if by_distance:
                spread = closes[:, a] / closes[formed, a][0] - closes[:, b] / closes[formed, b][0]
                found.append(((spread[formed] ** 2).sum(), a, b, 1.0, spread))
                continue
            logs = np.log(closes)
            tests = [
                (coint(logs[formed, y], logs[formed, x], maxlag=1, autolag=None)[0], y, x)
                for y, x in ((a, b), (b, a))
            ]
            _, y, x = min(tests)
            hedge, level = np.polyfit(logs[formed, x], logs[formed, y], 1)
            spread = logs[:, y] - level - hedge * logs[:, x]
            found.append((tests[0][0] + tests[1][0], y, x, hedge, spread))
        for _, a, b, hedge, spread in sorted(found)[:top]:
            side, z = 0, spread / spread[formed].std(ddof=1)
            for row in traded:
                if (side < 0 and z[row] <= exit_at) or (side > 0 and z[row] >= -exit_at):
                    side = 0
                if side == 0 and abs(z[row]) > entry:
                    side = -np.sign(z[row])
                    held = side / top * np.array([1, -hedge]) / closes[row, [a, b]]
                    opened.append((f"T{a}", f"T{b}", f"{days[row]:%Y-%m-%d}", side > 0))
                if side:
                    shares[row, [a, b]] += held
    return shares, opened


@pytest.mark.parametrize("method", ["distance", "cointegration"])
@pytest.mark.parametrize(("entry", "exit_at"), [(2.0, 0.0), (1.0, 0.5)])
def test_a_book_is_a_plain_loop_over_shares(method, entry, exit_at):
    prices = related(5, 700)
    bet = book(method, prices, top=4, entry=entry, exit_at=exit_at)
    shares, opened = plain_shares(prices, 4, entry, exit_at, method == "distance")
    account, closes, trades = booked(bet, prices), prices.to_numpy(), bet.tables["trades"]
    gains = (shares[:-1] * np.diff(closes, axis=0)).sum(axis=1)
    np.testing.assert_allclose(account.gross, gains, atol=1e-12)
    traded = (np.abs(np.diff(shares, axis=0, prepend=0)) * closes).sum(axis=1)
    np.testing.assert_allclose(account.traded, traded[:-1], atol=1e-12)
    sides = trades["side"] == "long"
    found = zip(trades["first"], trades["second"], trades["opened"], sides, strict=True)
    assert sorted(found) == sorted(opened)
    assert bet.tables["pairs"]["trades"].sum() == len(opened) > 10
    assert {"converged", "period ended"} <= set(trades["reason"])


def test_the_statistic_is_statsmodels_and_the_p_value_is_the_screens():
    prices = simulate.universe(5, 120)
    logs = np.log(prices.to_numpy())
    statistics, _ = matching.engle_granger(logs - logs.mean(axis=0), slice(0, 2), slice(2, 5))
    for first, second in np.ndindex(2, 3):
        y, x = logs[:, first], logs[:, 2 + second]
        expected = [coint(*legs, maxlag=1, autolag=None)[0] for legs in ((y, x), (x, y))]
        np.testing.assert_allclose(statistics[:, first, second], expected, rtol=1e-9)
    matches = matching.most_cointegrated(prices.to_numpy(), 10)
    assert len(matches) == (np.triu(np.corrcoef(logs.T), 1) > 0).sum()
    for match in matches:
        pair = prices.iloc[:, [match.first, match.second]]
        assert objection(pair, "cointegration", match.p_value + 1e-9) is None
        assert objection(pair, "cointegration", match.p_value - 1e-9)


def test_the_half_life_is_that_of_the_gap():
    prices = related(2, 300).to_numpy()
    gap = prices[:, 0] / prices[0, 0] - prices[:, 1] / prices[0, 1]
    (match,) = matching.closest(prices, 1)
    assert np.polyfit(gap[:-1], gap[1:], 1)[0] ** match.half_life == pytest.approx(0.5)
    assert match.distance == pytest.approx(gap @ gap)


@pytest.mark.parametrize("method", METHODS)
def test_order_blocks_and_workers_change_nothing(method, monkeypatch):
    prices = related(7, 420)
    one = book(method, prices, top=3, entry=1.0)
    monkeypatch.setattr(matching, "BLOCK_PAIRS", 14)
    other = book(method, prices.iloc[:, ::-1], workers=2, top=3, entry=1.0)
    assert one.targets.values.any()
    np.testing.assert_array_equal(one.targets.values, other.targets.values[:, ::-1])
    pd.testing.assert_frame_equal(one.tables["pairs"], other.tables["pairs"])


def test_cointegration_does_not_depend_on_the_tickers_names():
    prices = related(6, 420)
    renamed = prices.set_axis(prices.columns[::-1], axis=1)
    one, other = (book("cointegration", p, top=3, entry=1.0).targets for p in (prices, renamed))
    assert one.values.any()
    np.testing.assert_allclose(one.values, other.values, atol=1e-12)


@pytest.mark.parametrize("method", ["distance", "cointegration"])
def test_copies_constants_and_incomplete_prices_are_passed_over(method):
    prices = related(5, 300)
    prices["copy"], prices["rounded"] = prices["T0"], (prices["T0"] / 3).round(2)
    prices["constant"], prices["cash"] = 1.0, 2.0
    prices.iloc[100, 2], prices.iloc[100, 3] = np.nan, -1.0
    panel = Panel.of(prices).within(pd.DataFrame(True, prices.index[:1], prices.columns.drop("T4")))
    bet = book(method, panel)
    chosen = {frozenset(pair) for pair in bet.tables["pairs"][["first", "second"]].to_numpy()}
    assert chosen == {frozenset(("T1", twin)) for twin in ("T0", "copy", "rounded")}
    assert "fewer than 20 pairs in 1 of its 1 period" in bet.doubts[0].text


@pytest.mark.parametrize("method", METHODS)
def test_the_tables_add_up_to_the_ledger_through_halts_and_delistings(method):
    prices = related(7, 560)
    prices.iloc[280:286, 0] = prices.iloc[310:340, 1] = prices.iloc[420:, 2] = np.nan
    members = pd.DataFrame(True, prices.index, prices.columns)
    members.iloc[450:, 3] = False
    panel = Panel.of(prices).within(members)
    bet = book(method, panel, top=21, entry=0.5)
    for table in bet.tables.values():
        assert table["gross_pnl"].sum() == pytest.approx(booked(bet, prices).gross.sum())
    assert not bet.targets.values[~panel.members[bet.targets.rows]].any()
    trades = bet.tables["trades"]
    assert ((trades["closed"] == "") == (trades["reason"] == "still open")).all()
    if method != "garch":
        assert {"no price", "left the universe", "still open"} <= set(trades["reason"])


def backtested(prices, **options):
    strategy = "kalman-cvar:0.15"
    result = uabt.backtest(prices, strategies=[strategy], cost_bps=0, workers=1, **options)
    assert result.pnl[strategy].any()
    return result.pnl[strategy]


def test_a_listed_garch_pair_earns_what_its_backtest_does():
    prices = simulate.pair(330, ar=-0.3)
    prices.iloc[:20, 0] = np.nan
    (bet,) = listed(prices, "garch", [("aaa", "BBB")])
    assert (bet.name, bet.targets.rows[0]) == ("AAA/BBB", 170)
    np.testing.assert_allclose(booked(bet, prices).gross[170:], backtested(prices), atol=1e-12)


def test_a_garch_book_holds_the_closest_pairs_at_their_backtests_size_over_top():
    prices = simulate.pair(480, ar=-0.3)
    bet = book("garch", prices, top=4)
    expected = backtested(prices, start="2002-07-02") / 4
    np.testing.assert_allclose(booked(bet, prices).gross[390:], expected, atol=1e-12)
    chosen = [book(m, related(5, 280), top=2).tables["pairs"] for m in ("garch", "distance")]
    pd.testing.assert_frame_equal(*(table.iloc[:, :7] for table in chosen))


def test_a_garch_pair_that_has_stopped_moving_is_idle():
    prices = related(2, 560)
    prices.iloc[100:] = prices.iloc[100].to_numpy()
    bet = book("garch", prices, top=1, formation=24)
    assert not bet.targets.values.any()
    assert "has no variance" in bet.doubts[0].text


def test_a_listed_z_score_pair_is_a_book_of_one():
    prices = related(3, 560)
    bets = listed(prices, "z-score", [("T0", "T1"), ("T1", "T0"), ("t0", "t1")], entry=1.0)
    assert [bet.name for bet in bets] == ["T0/T1", "T1/T0"]
    shares, _ = plain_shares(prices[["T0", "T1"]], 1, 1.0, 0.0, by_distance=True)
    gains = (shares[:-1] * np.diff(prices[["T0", "T1"]], axis=0)).sum(axis=1)
    assert gains.any()
    for bet in bets:
        np.testing.assert_allclose(booked(bet, prices).gross, gains, atol=1e-12)


def test_a_listed_pair_forms_across_a_holiday_but_not_before_its_listing():
    prices = related(2, 560)
    prices.iloc[:60, 0] = prices.iloc[200, 1] = np.nan
    (bet,) = listed(prices, "z-score")
    assert bet.tables["pairs"]["period_start"].tolist() == ["2002-07-01", "2003-01-01"]


@pytest.mark.parametrize("method", ["distance", "cointegration"])
def test_monthly_prices(method):
    prices = related(4, 40).set_axis(pd.date_range("2001-01-31", periods=40, freq="ME"))
    bet = book(method, prices, top=2)
    assert bet.tables["pairs"]["period_start"].iloc[:3:2].tolist() == ["2002-01-31", "2002-07-31"]
    assert booked(bet, prices).held.any()
    formed = prices.index[trading_periods(prices.index, PairRules())[1].formed]
    assert [str(day.date()) for day in formed[[0, -1]]] == ["2001-06-30", "2002-06-30"]


def test_periods_follow_the_calendar_and_need_a_whole_formation():
    dates = pd.bdate_range("2001-01-22", "2002-12-31")
    for rules, starts in [
        (PairRules(), ["2002-07-01"]),
        (PairRules(formation=15, trading=3), ["2002-07-01", "2002-10-01"]),
    ]:
        assert [str(dates[p.start].date()) for p in trading_periods(dates, rules)] == starts


@pytest.mark.parametrize(
    ("pair", "rule", "words"),
    [
        (("T0", "T9"), "garch", "T0/T9 names T9"),
        (("T0", "t0"), "garch", "one asset twice"),
        (("T0", "T1"), "zscore", "did you mean z-score"),
        (("T0", "T1"), "garch", "T0/T1 can never decide: it needs 151 prices"),
        (("T0", "T1"), "z-score", "T0/T1 can never decide"),
    ],
)
def test_a_listed_pair_that_cannot_trade_says_why(pair, rule, words):
    with pytest.raises(UabtError, match=words):
        listed(related(2, 150), rule, [pair])


def test_one_asset_makes_no_pair():
    with pytest.raises(UabtError, match="needs two assets"):
        book("distance", related(1, 400))


@pytest.mark.parametrize("bad", [{"top": 0}, {"trading": 0}, {"entry": 0}, {"exit_at": 2.5}])
def test_rules_that_make_no_sense_are_refused(bad):
    with pytest.raises(UsageError):
        replace(PairRules(), **bad)
