import numpy as np
import pandas as pd
import pytest

import uabt
from tests import simulate
from uabt.api import keywords
from uabt.commands.allocate.allocate_settings import AllocateSettings
from uabt.commands.backtest.backtest_settings import BacktestSettings, SweepSettings
from uabt.commands.book.book_settings import BookSettings
from uabt.commands.scan.scan_settings import ScanSettings
from uabt.commands.settings.basket_settings import MODEL_NAMES
from uabt.live.signal_settings import SignalSettings
from uabt.rules.strategy import NAMES, ON_GARCH

BY_ARCH = ("gjr", "egarch", "garch-t")
SMALL = {"window": 100, "models": 200}
each_run = pytest.mark.parametrize("run", [uabt.backtest, uabt.sweep_alpha])


@each_run
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"spread": "log", "hedge_ratio": "rolling", "cost_bps": 2, "borrow_bps": 50},
        {"spread": "price", "hedge_ratio": "rolling", "max_leverage": 20},
    ],
)
@pytest.mark.slow
def test_later_prices_change_no_earlier_position(run, options):
    prices, options = simulate.pair(450, ar=-0.35), SMALL | options
    full = run(prices, **options).positions
    assert full[-41:].drop(columns="flat").any().mean() > 0.8
    cut = run(prices[:-40], **options).positions
    pd.testing.assert_frame_equal(full.loc[cut.index], cut, check_exact=True)
    # A day's position is set before that day's own close is known.
    prices.iloc[-40:, 0] *= np.linspace(1.5, 0.5, 40)
    shocked = run(prices, **options).positions
    pd.testing.assert_frame_equal(full[:-39], shocked[:-39], check_exact=True)
    assert not full.iloc[-39].equals(shocked.iloc[-39])


@pytest.mark.parametrize(
    "model",
    [
        pytest.param(name, marks=[pytest.mark.slow] * (name in BY_ARCH))
        for name in (*MODEL_NAMES, "tests.models.test_custom:LastMonth")
    ],
)
def test_no_model_and_no_strategy_looks_ahead(model):
    prices = simulate.pair(85 if model in BY_ARCH else 200, ar=-0.5)
    labels = [name for name in NAMES if model == "garch" or not name.startswith(ON_GARCH)]
    options = {"model": model, "strategies": labels, "window": 60, "models": 40, "alpha": 0.8}
    options |= {"cost_bps": 1, "cost_aware": True, "workers": 1}
    full = uabt.backtest(prices, **options).positions
    assert full.any().sum() >= len(labels) - 2
    prices.iloc[-10:, 0] *= 1.2
    changed = uabt.backtest(prices[:-3], **options).positions
    pd.testing.assert_frame_equal(full[:-9], changed[:-6], check_exact=True)


def test_subsample_positions_do_not_depend_on_the_start(prices):
    options = {"strategies": "plug-in,subsample-cvar:0.5,subsample-entropic", **SMALL}
    late = uabt.backtest(prices, start=prices.index[-30], **options).positions
    full = uabt.backtest(prices, **options).positions
    pd.testing.assert_frame_equal(full[-30:], late, check_exact=True)


def test_a_strategy_is_the_same_in_a_backtest_and_in_a_sweep(prices):
    backtest, sweep = uabt.backtest(prices, **SMALL), uabt.sweep_alpha(prices, **SMALL)
    common = backtest.pnl.columns.intersection(sweep.pnl.columns)
    assert len(common) >= 6
    pd.testing.assert_frame_equal(backtest.pnl[common], sweep.pnl[common], check_exact=True)


def test_the_plug_in_and_its_pnl_follow_from_the_forecasts(prices):
    result = uabt.backtest(prices, risk_aversion=2, **SMALL)
    forecasts = result.forecasts
    position = forecasts["mean"] / (2 * forecasts["variance"])
    np.testing.assert_allclose(result.positions["plug-in"], position)
    np.testing.assert_allclose(result.pnl["plug-in"], position * forecasts["spread"])
    utility = -np.log(np.exp(-2 * result.pnl).mean()) / 2
    np.testing.assert_allclose(result.summary["utility"], utility, atol=1e-14)


@pytest.mark.parametrize("spread", ["log", "price"])
def test_the_ledger_books_real_prices_whatever_is_modelled(prices, spread):
    result = uabt.backtest(prices, spread=spread, hedge_ratio=0.6, **SMALL)
    moves = (prices.diff() if spread == "price" else prices.pct_change()) @ [1, -0.6]
    expected = result.positions.mul(moves[result.pnl.index], axis=0)
    pd.testing.assert_frame_equal(result.pnl, expected)


def test_the_spread_times_100_gives_the_same_pnl(prices):
    plain, scaled = (uabt.backtest(p, spread="price", **SMALL) for p in (prices, 100 * prices))
    np.testing.assert_allclose(scaled.pnl, plain.pnl, atol=5e-3)


def test_no_strategy_trades_while_prices_are_stale():
    changes = simulate.garch_changes(330)
    changes[130:240] = 0
    result = uabt.backtest(simulate.pair_with_spread(changes), **SMALL)
    guarded = result.forecasts["status"].isin(["stale", "no-variance"])
    assert guarded.sum() == 101
    assert not result.positions[guarded].any(axis=None)
    assert np.isfinite(result.pnl).all(axis=None)


def test_several_sizes_put_the_size_in_the_label(prices):
    result = uabt.sweep_alpha(prices, alphas=[0.9, 0.5], subsample_size=[10, 60], **SMALL)
    small, large = (result.positions[f"subsample-cvar:0.5@{n}"].abs() for n in (10, 60))
    assert small.sum() < large.sum()
    utility = result.summary["utility"]
    assert result.manifest["hindsight_best"][-1] == utility.filter(like="kalman-cvar:0").idxmax()


def test_a_capped_position_is_reported(prices):
    result = uabt.backtest(prices, strategies="subsample-cvar:1", subsample_size=1, **SMALL)
    assert any("capped" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda p: p.reset_index(drop=True), "not dates"),
        (lambda p: p.assign(CCC=1.0), "3 columns"),
        (lambda p: p.assign(AAA="x"), "AAA is not numeric"),
        (lambda p: p.assign(AAA=np.inf), "AAA is infinite"),
        (lambda p: pd.concat({"Close": p}, axis=1), "stacked columns"),
        (lambda p: p.set_axis(pd.date_range("2020", periods=len(p), freq="h")), "intraday"),
        (lambda p: p.to_numpy(), "must be a DataFrame"),
    ],
)
def test_a_bad_frame_is_refused_with_its_cause(prices, change, cause):
    with pytest.raises(uabt.UabtError, match=cause):
        uabt.backtest(change(prices))


@pytest.mark.parametrize(
    "change", [lambda p: p.tz_localize("Asia/Tokyo")[::-1], lambda p: p.to_period("D")]
)
def test_row_order_and_kind_of_index_change_nothing(prices, change):
    pd.testing.assert_frame_equal(
        uabt.backtest(change(prices), **SMALL).pnl, uabt.backtest(prices, **SMALL).pnl
    )


@pytest.mark.parametrize(
    ("options", "settings"),
    [
        (keywords.BacktestOptions, BacktestSettings),
        (keywords.SweepOptions, SweepSettings),
        (keywords.SignalOptions, SignalSettings),
        (keywords.ScanOptions, ScanSettings),
        (keywords.BookOptions, BookSettings),
        (keywords.AllocateOptions, AllocateSettings),
    ],
)
def test_the_keywords_are_the_settings(options, settings):
    names = {*options.__annotations__, *keywords.SourceOptions.__annotations__}
    assert names - {"scheduler"} ^ set(settings.model_fields) == {"workers", "cache"}
