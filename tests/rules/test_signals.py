"""Each signal against its definition in plain pandas."""

import numpy as np
import pandas as pd
import pytest

from tests import simulate
from uabt.data.calendar import known_periods
from uabt.data.panel import Panel
from uabt.doubt import Cause
from uabt.errors import UabtError, UsageError
from uabt.ledger.costs.trading import TradingCost
from uabt.ledger.ledger import Ledger, Terms
from uabt.rules.given_weights import Given
from uabt.rules.signals.catalogue import signal_bet
from uabt.rules.signals.formation import PairRules
from uabt.rules.signals.point_in_time import PointInTime
from uabt.rules.signals.scoring import scored
from uabt.runtime import Runtime
from uabt.sizing.portfolio.record import Record


def make(spec, panel):
    return signal_bet(
        "bet", spec, PointInTime(panel), rules=PairRules(), seed=0, runtime=Runtime(1)
    )


def frame_of(bet, panel):
    return pd.DataFrame(bet.targets.values, panel.dates[bet.targets.rows], panel.tickers)


@pytest.fixture(scope="module")
def ragged():
    """A late listing, a halt, a delisting, a constant, a bad price and a spell outside."""
    prices = simulate.universe(8, 760)
    prices.iloc[:200, 1] = prices.iloc[300:330, 2] = prices.iloc[500:, 3] = np.nan
    prices["T4"] = 7.0
    prices.iloc[100:104, 5] = [0.0, -1.0, np.nan, -2.0]
    members = pd.DataFrame(True, prices.index, prices.columns)
    members.iloc[400:470, 6] = False
    return Panel.of(prices).within(members)


def plain_units(panel):
    """The last prices, the ready assets, their weights in ``long``, and the rows a year."""
    closes, periods = panel.frame(), pd.Series(known_periods(panel.dates), panel.dates)
    good = closes.where(closes > 0)
    squares = (good / good.ffill().shift() - 1) ** 2
    years, variance = (1 / periods).cumsum(), 0
    for half_life in (0.5, 10):
        weights = squares.notna().mul(2 ** (years / half_life), axis=0)
        variance += (weights * squares.fillna(0)).cumsum() / weights.cumsum() / 2
    sigma = np.sqrt(variance.mul(periods, axis=0))
    ready = squares.notna().cumsum().ge(periods.clip(lower=12), axis=0) & (sigma > 0)
    ready &= closes.ffill(limit=9).gt(0) & (closes.notna().rolling("15D").sum() > 0)
    if panel.members is not None:
        ready &= panel.members
    return good.ffill(), ready, (0.1 / sigma.mul(ready.sum(axis=1), axis=0)).where(ready), periods


def plain(label, panel):
    prices, ready, units, periods = plain_units(panel)
    kind, _, option = label.partition(":")

    def months_ago(months):
        steps = (periods * months / 12).round().astype(int)
        return pd.concat(prices.shift(n)[steps == n] for n in steps.unique()).sort_index()

    if kind == "long":
        weights = units
    elif kind == "trend":
        weights = units * np.sign(prices - months_ago(int(option or 12)))
    else:
        gain = months_ago(1) / months_ago(12)
        figures = gain if kind == "momentum" else -prices / prices.shift(int(option or 5))
        ranks = figures.where(ready).rank(axis=1)
        weights = 4 * ranks.sub(ranks.mean(axis=1), axis=0).div(ranks.count(axis=1) ** 2, axis=0)
    weights = weights.loc[weights.first_valid_index() :].fillna(0.0)
    period = {"reversal": "W", "reversal:20": "W", "reversal:1": "D"}.get(label, "M")
    return weights[~weights.index.to_period(period).duplicated()]


LABELS = ["long", "trend", "trend:3", "trend:24", "momentum", "reversal", "reversal:1"]


@pytest.mark.parametrize("label", [*LABELS, "reversal:20"])
def test_a_signal_is_its_definition(label, ragged):
    bet = make(label, ragged)
    pd.testing.assert_frame_equal(frame_of(bet, ragged), plain(label, ragged), check_freq=False)
    account = Ledger(ragged, Terms([TradingCost(5)]), int(bet.targets.rows[0])).run(bet.targets)
    assert np.isfinite(account.pnl).all()
    assert account.held.all()


@pytest.mark.parametrize("label", LABELS)
def test_monthly_prices(label):
    prices = simulate.universe(4, 60).set_axis(pd.date_range("2001-01-31", periods=60, freq="BME"))
    prices.iloc[30, 0] = np.nan
    panel = Panel.of(prices)
    weights = frame_of(make(label, panel), panel)
    pd.testing.assert_frame_equal(weights, plain(label, panel), check_freq=False)
    assert weights.index[0] == prices.index[24 if label == "trend:24" else 12]
    assert weights.loc[prices.index[30], "T0"] == 0


def test_the_volatility_is_the_allocators(ragged):
    point_in_time, record = PointInTime(ragged), Record(8)
    good = ragged.frame().where(ragged.closes > 0)
    returns = (good / good.ffill().shift() - 1).to_numpy().copy()
    record.add(returns, point_in_time.periods, np.tile(point_in_time.periods[:, None], 8))
    np.testing.assert_allclose(point_in_time.volatility[-1] ** 2, 252 * record.variance)


def test_a_holiday_keeps_an_asset_and_a_long_halt_drops_it():
    prices = simulate.universe(3, 400)
    prices.loc["2002-04-01", "T0"] = prices.loc["2002-03-19":"2002-04-01", "T1"] = np.nan
    panel = Panel.of(prices)
    assert (frame_of(make("long", panel), panel).loc["2002-04-01"] > 0).tolist() == [1, 0, 1]


def test_one_asset_has_a_trend_but_no_rank():
    panel = Panel.of(simulate.universe(1, 400))
    assert make("trend", panel).targets.values.all()
    ranked = make("momentum", panel)
    assert not ranked.targets.values.any()
    assert "never has two" in ranked.doubts[0].text


@pytest.mark.parametrize("label", [*LABELS, "pairs:distance", "pairs:cointegration", "pairs:garch"])
@pytest.mark.parametrize("rows", [2, 200])
def test_a_short_history_is_an_error(label, rows):
    with pytest.raises(UabtError, match=rf"The signal bet can never decide.*{rows} rows"):
        make(label, Panel.of(simulate.universe(3, rows)))


@pytest.mark.parametrize(
    ("label", "words"),
    [
        ("momentun", "did you mean momentum"),
        ("trnd:3", "did you mean trend"),
        ("pairs:distanse", "did you mean pairs:distance"),
        ("pair:garch", "did you mean pairs:garch"),
        ("pairs", "pairs:cointegration"),
        ("trend:0", "months must be a whole number"),
        ("trend:long", "months must be a whole number"),
        ("reversal:1.5", "rows must be a whole number"),
        ("long:3", "takes nothing"),
        ("", "There is no signal"),
        ("no_such_module:Name", "cannot be loaded: ModuleNotFoundError"),
        (3, "no function"),
    ],
)
def test_a_bad_label_says_the_way_out(label, words, ragged):
    with pytest.raises(UsageError, match=words):
        make(label, ragged)


@pytest.mark.parametrize("neutral", [False, True])
def test_scores_are_their_definition_on_any_scale(neutral, ragged):
    random = np.random.default_rng(1)
    scores = pd.DataFrame(random.normal(1, 2, (76, 8)), ragged.dates[::10], ragged.tickers)
    scores = scores.mask(random.random(scores.shape) < 0.2)
    scores.iloc[40], scores.iloc[50, 0] = np.nan, 0.0

    known = scores.where(ragged.members[::10]).dropna(how="all")
    typical = np.sqrt((known**2).sum(axis=1).cumsum() / known.count(axis=1).cumsum())
    expected = plain_units(ragged)[2].loc[known.index] * known.div(typical, axis=0)
    if neutral:
        expected = expected.sub(expected.mean(axis=1), axis=0)
    expected = expected.loc[expected.first_valid_index() :].fillna(0.0)
    for scale in (1, 1e4):
        given = Given(scale * scores.iloc[:, ::-1], "s.csv")
        bet = scored("s", given, Ledger(ragged, Terms()), PointInTime(ragged), neutral=neutral)
        pd.testing.assert_frame_equal(frame_of(bet, ragged), expected, check_freq=False)
        assert not any(doubt.cause for doubt in bet.doubts)


def test_scores_that_know_the_next_return_are_doubted():
    prices = simulate.universe(4, 400)
    given = Given(prices.pct_change().shift(-1), "s.csv")
    bet = scored(
        "s", given, Ledger(Panel.of(prices), Terms()), PointInTime(Panel.of(prices)), neutral=False
    )
    assert [doubt.cause for doubt in bet.doubts] == [Cause.LOOK_AHEAD]


def test_scores_that_end_in_the_first_year_are_an_error(ragged):
    given = Given(ragged.frame().iloc[:50], "s.csv")
    with pytest.raises(UabtError, match=r"s\.csv can never decide"):
        scored("s", given, Ledger(ragged, Terms()), PointInTime(ragged), neutral=False)
