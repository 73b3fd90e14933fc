"""Input that yields an edge which nobody could trade, beside honest input that looks like it."""

import numpy as np
import pandas as pd
import pytest

import uabt
from tests import simulate

QUICK = {"strategies": "plug-in", "model": "gaussian", "window": 60}
REVERSAL = {"strategies": "plug-in", "window": 100}


@pytest.fixture
def noise():
    return simulate.pair(700, ar=0)


def spread_of(prices):
    return prices.pct_change() @ [1, -1]


@pytest.fixture
def supplied(tmp_path):
    def run(prices, mean, **options):
        pd.DataFrame({"mean": mean, "variance": 1e-4}).dropna().to_csv(tmp_path / "f.csv")
        return uabt.backtest(prices, forecasts=tmp_path / "f.csv", strategies="plug-in", **options)

    return run


def mentions(result, words):
    return any(words in warning for warning in result.warnings)


@pytest.mark.parametrize(
    "leak",
    [
        lambda r: 0.3 * r.rolling(5).mean(),
        lambda r: 0.3 * r.rolling(20).mean(),
        lambda r: 0.3 * r.rolling(120).mean(),
        lambda r: 0.3 * r.ewm(span=30).mean(),
        lambda r: 0.3 * r.rolling(11, center=True).mean().shift(),
        lambda r: 0.001 * np.sign(r.rolling(5).mean()),
    ],
)
def test_a_forecast_that_holds_its_own_day_claims_no_edge(noise, supplied, leak):
    result = supplied(noise, leak(spread_of(noise)))
    assert mentions(result, "look-ahead")
    assert (result.verdict["beats_flat"], result.verdict["doubts"]) == (False, ["look-ahead"])
    assert result.verdict["text"].startswith("No edge can be claimed, because of look-ahead.")
    assert result.summary["p_value"].isna().all()


def test_the_same_forecast_is_honest_once_shifted_or_traded_late(noise, supplied):
    mean = 0.3 * spread_of(noise).rolling(5).mean()
    assert not mentions(supplied(noise, mean.shift()), "look-ahead")
    assert not mentions(supplied(noise, mean, lag=1), "look-ahead")
    assert mentions(supplied(noise, mean.shift(-1), lag=1), "look-ahead")


def test_a_strong_honest_reversal_is_found_and_only_warned_of(supplied):
    prices = simulate.pair(700, ar=-0.6)
    result = supplied(prices, -0.6 * spread_of(prices).shift())
    assert result.verdict["beats_flat"]
    assert mentions(result, "its edge is gone if each trade comes one day later")
    assert not mentions(result, "look-ahead")


def test_a_forecast_from_outside_news_is_found(supplied):
    news, surprise = np.random.default_rng(0).normal(0, 0.01, (2, 1200))
    prices = simulate.pair_with_spread(0.3 * news + surprise)
    assert supplied(prices, pd.Series(0.3 * news, prices.index[1:])).verdict["beats_flat"]


@pytest.mark.parametrize("rows", [slice(None), slice(250, 500)])
def test_a_leg_that_is_a_row_early_claims_no_edge(noise, rows):
    moves = noise.pct_change().fillna(0)
    moves.iloc[rows, 1] = moves["BBB"].shift(-1).fillna(0).iloc[rows]
    result = uabt.backtest(50 * (1 + moves).cumprod(), **REVERSAL)
    assert mentions(result, "BBB seems to lead AAA by a row")
    assert result.verdict["doubts"] == ["suspect dates"]


def test_legs_that_both_revert_do_not_lead_each_other():
    spread, market = simulate.garch_changes(2000, ar=-0.5), simulate.garch_changes(2000, seed=1)
    moves = pd.DataFrame({"A": market + spread, "B": market - spread})
    prices = (1 + moves).cumprod().set_axis(pd.bdate_range("2001-01-01", periods=2000))
    assert not uabt.backtest(prices, **QUICK).verdict["doubts"]


def test_dates_a_day_early_are_named_even_where_the_legs_are_unrelated():
    first, second = (column for _, column in simulate.universe(2, 300).items())
    prices = pd.concat([first.shift(-1, freq="D"), second], axis=1, sort=True)
    result = uabt.backtest(prices, **QUICK)
    assert mentions(result, "T0: the dates run from Sunday to Thursday")
    assert result.verdict["doubts"] == ["suspect dates"]


def test_a_weekly_leg_against_a_daily_one_is_refused_but_a_holiday_calendar_is_not(noise):
    weekly = noise["BBB"].resample("W-MON", label="left", closed="left").last()
    with pytest.raises(uabt.UabtError, match=r"different frequencies.*BBB has one price for every"):
        uabt.backtest(noise.assign(BBB=weekly), **QUICK)
    seven_day = noise["AAA"].resample("D").interpolate().to_frame().assign(BBB=noise["BBB"])
    assert len(uabt.backtest(seven_day, **QUICK).pnl) == len(noise) - 61


@pytest.mark.parametrize(
    "options", [{}, {"hedge_ratio": "rolling"}, {"spread": "price", "hedge_ratio": 3}]
)
@pytest.mark.parametrize("precision", ["float64", "float32"])
def test_a_copy_rounded_to_cents_is_never_traded(noise, options, precision):
    prices = noise.assign(BBB=noise["AAA"] / 3).round(2).astype(precision)
    result = uabt.backtest(prices, **REVERSAL, **options)
    assert not result.positions.any(axis=None)
    assert set(result.forecasts["status"]) == {"rounding"}
    assert "because of rounding noise" in result.verdict["text"]


@pytest.mark.parametrize("decimals", [2, 6])
def test_trading_ends_soon_after_one_leg_merges_into_the_other(noise, decimals):
    noise.iloc[400:, 1] = noise["AAA"].iloc[400:] * noise.iloc[400, 1] / noise.iloc[400, 0]
    result = uabt.backtest(noise.round(decimals), **REVERSAL)
    held = result.positions["plug-in"]
    assert held[: noise.index[400]].all()
    assert not held[noise.index[422] :].any()
    assert mentions(result, "has merged into it")
    earlier = uabt.backtest(noise.round(decimals)[:410], **REVERSAL).positions
    pd.testing.assert_frame_equal(earlier, result.positions.loc[earlier.index])


def test_a_spread_that_is_largely_rounding_claims_no_edge():
    prices = simulate.pair_with_spread(simulate.garch_changes(700, ar=0, deviation=0.0002))
    result = uabt.backtest(prices.round(2), **REVERSAL)
    assert result.positions.any(axis=None)
    assert result.verdict["doubts"] == ["rounding noise"]


def test_a_padded_leg_gets_no_position_after_ten_still_rows_and_until_it_moves(noise):
    noise.iloc[300:350, 1] = noise.iloc[300, 1]
    result = uabt.backtest(noise, **QUICK)
    stale = result.forecasts.index[result.forecasts["status"] == "stale"]
    assert stale.equals(noise.index[311:351])
    assert stale.equals(result.positions.index[result.positions["plug-in"] == 0])
    assert mentions(result, "BBB had not moved for 10 rows")


def test_a_constant_or_unheld_second_leg_is_no_delisting(noise):
    assert uabt.backtest(noise.assign(BBB=1.0), **QUICK).positions.all(axis=None)
    noise.iloc[300:, 1] = noise.iloc[300, 1]
    assert uabt.backtest(noise, hedge_ratio=0, **QUICK).positions.all(axis=None)


@pytest.mark.parametrize("spread", ["returns", "price"])
def test_returns_given_as_prices_are_recognised(noise, spread):
    with pytest.raises(uabt.UabtError, match=r"(?s)AAA look like returns.*returns"):
        uabt.backtest(100 * noise.pct_change(), spread=spread, **QUICK)
    gross = uabt.backtest(1 + noise.pct_change(), spread=spread, **REVERSAL).verdict
    assert "returns given as prices" in gross["doubts"]


def test_a_scan_finds_the_honest_pair_and_names_the_others():
    honest, other = simulate.pair(900, ar=-0.4), simulate.pair(900, ar=0, seed=1)
    prices = honest.assign(C=other["AAA"], EARLY=other["BBB"].shift(-1), COPY=other["AAA"] / 3)
    pairs = [("AAA", "BBB"), ("C", "EARLY"), ("C", "COPY")]
    result = uabt.scan_pairs(prices.round(2), pairs=pairs, workers=1, strategies="plug-in")
    rows = result.summary.set_index("second")
    assert rows["discovery"].to_dict() == {"BBB": True, "EARLY": False, "COPY": False}
    assert rows["doubt"].to_dict() == {
        "BBB": "",
        "EARLY": "suspect dates",
        "COPY": "rounding noise",
    }
    assert mentions(result, "because of suspect dates. The first is C/EARLY")
