import numpy as np
import pandas as pd
import pytest

import uabt
from benchmarks import data
from tests import simulate

SIZED = ["plug-in", "subsample-cvar:0.15", "pooled-mixture", "pooled-cvar:0.5"]
TEXTBOOK = {"window": 60, "covariance": "sample", "max_leverage": "none", "cost_bps": 0}


def months(assets=5, rows=180, seed=0, sharpe=0.6):
    """Correlated monthly returns, of unlike volatilities."""
    rng = np.random.default_rng(seed)
    shocks = 0.8 * rng.standard_normal((rows, assets)) + 0.6 * rng.standard_normal((rows, 1))
    returns = (shocks + sharpe / 12**0.5) * np.linspace(0.02, 0.06, assets)
    dates = pd.date_range("1990-01-31", periods=rows, freq="ME", name="date", unit="us")
    return pd.DataFrame(returns, pd.DatetimeIndex(dates, freq=None)).add_prefix("A")


def mentions(result, words):
    return any(words in warning for warning in result.warnings)


def test_the_textbook_estimates_give_the_textbook_weights():
    returns = months()
    labels = "equal,inverse-volatility,min-variance,plug-in,subsample-cvar:0.5"
    result = uabt.allocate(
        returns=returns, strategies=labels, recommend="subsample-cvar", **TEXTBOOK
    )
    assert result.pnl.index.equals(returns.index[60:])
    for date in returns.index[[59, 100, -1]]:
        past = returns[:date][-60:]
        tangency, least = np.linalg.solve(past.cov(), np.c_[past.mean(), np.ones(5)]).T
        shrunk = max(1 - np.sqrt(2 / np.pi) / np.sqrt(60 * past.mean() @ tangency), 0)
        expected = {
            "equal": np.full(5, 0.2),
            "inverse-volatility": 1 / past.std() / (1 / past.std()).sum(),
            "min-variance": least / least.sum(),
            "plug-in": tangency / 3,
            "subsample-cvar:0.5": shrunk * tangency / 3,
        }
        for label, weights in expected.items():
            np.testing.assert_allclose(result.weights[label].loc[date], weights, atol=1e-7)
    earned = (result.weights["plug-in"].shift() * returns).dropna().sum(axis=1)
    np.testing.assert_allclose(result.pnl["plug-in"], earned, atol=1e-12)

    promised = result.tables["decisions"].query("strategy == 'plug-in'").iloc[-1]
    assert promised["promised_pnl"] == pytest.approx(12 * past.mean() @ tangency / 3)
    assert promised["promised_volatility"] == pytest.approx((past @ tangency).std() / 3 * 12**0.5)
    bets = result.tables["bets"]
    np.testing.assert_allclose(bets["raw_sharpe"], past.mean() / past.std() * 12**0.5)
    np.testing.assert_allclose(bets["sharpe"], returns[60:].mean() / returns[60:].std() * 12**0.5)
    reach = bets["expected_sharpe_high"] - bets["expected_sharpe"]
    np.testing.assert_allclose(reach, 1.96 * (12 / 60) ** 0.5)
    assert bets["pnl"].sum() == pytest.approx(result.summary["total_pnl"]["subsample-cvar:0.5"])


def test_demiguels_figures(real_data):
    returns, options = data.panel("demiguel_sectors"), TEXTBOOK | {"window": 120}
    summary = uabt.allocate(returns=returns, strategies="equal,min-variance", **options).summary
    assert (summary["sharpe"] / 12**0.5).round(4).tolist() == [0.1876, 0.0820]


@pytest.mark.parametrize(
    "options", [{}, {"cost_aware": True, "lag": 1, "alpha": "auto", "alphas": [0.3, 0.9]}]
)
def test_later_prices_move_no_earlier_weight(options):
    prices = simulate.universe(4, 640).mul(1.001 ** np.arange(640), axis=0)
    prices.iloc[:90, 0] = prices.iloc[500:, 1] = np.nan
    full, day = uabt.allocate(prices, **options).weights, prices.index[565]
    assert day.day == 3
    prices.iloc[566:] *= np.random.default_rng(0).uniform(0.5, 2, (74, 4))
    changed = uabt.allocate(prices[:600], **options).weights
    for label, weights in full.items():
        pd.testing.assert_frame_equal(changed[label][:day], weights[:day], check_exact=True)
    assert full["equal"].loc[day].tolist() == pytest.approx([1 / 3, 0, 1 / 3, 1 / 3])
    assert full["equal"].iloc[0].tolist() == pytest.approx([0, 1 / 3, 1 / 3, 1 / 3])


@pytest.mark.parametrize(("rebalance", "period"), [("weekly", "W"), ("quarterly", "Q")])
def test_it_decides_before_the_start_and_at_each_periods_first_close(rebalance, period):
    prices = simulate.universe(2, 500)
    result = uabt.allocate(prices, strategies="equal", start="2002-02-14", rebalance=rebalance)
    days = prices.index.to_series()["2002-02-13":]
    firsts = days.groupby(days.index.to_period(period)).first()
    assert result.weights["equal"].index.tolist() == firsts.tolist()


def test_every_limit_holds_and_the_weights_give_the_pnl_back():
    limits = {"long_only": True, "max_leverage": 1, "max_weight": 0.3, "max_volatility": 0.12}
    result = uabt.allocate(returns=months(), **limits)
    for label in (*SIZED, "min-variance", "inverse-volatility"):
        weights = result.weights[label]
        assert 0 <= weights.min(axis=None) <= weights.max(axis=None) <= 0.3
        assert weights.sum(axis=1).max() <= 1 + 1e-12
    np.testing.assert_allclose(result.weights["inverse-volatility"].sum(axis=1), 1)
    sized = result.tables["decisions"].query("strategy in @SIZED")
    assert sized["promised_volatility"].max() == pytest.approx(0.12)
    again = uabt.book(returns=months(), weights=result.weights["plug-in"], strategies="as-given")
    np.testing.assert_allclose(again.pnl["as-given"], result.pnl["plug-in"], atol=1e-14)


def test_limits_that_cannot_be_met_are_a_recorded_status():
    result = uabt.allocate(returns=months(), max_weight=0.1)
    assert set(result.tables["decisions"].query("strategy == 'min-variance'")["status"]) == {
        "infeasible"
    }
    assert mentions(result, "min-variance could not meet the limits")
    assert "could not meet the limits" in result.manifest["never_traded"]["min-variance"]


def test_cash_comes_off_the_estimates_and_the_pnl():
    returns = months()
    interest = 0.06 * returns.index.days_in_month.to_numpy()[:, None] / 360
    options = {"strategies": "pooled-cvar", "cost_bps": 0}
    excess = uabt.allocate(returns=returns, **options)
    total = uabt.allocate(returns=returns + interest, cash_rate=0.06, **options)
    pd.testing.assert_frame_equal(total.pnl, excess.pnl, atol=1e-8)


def test_cost_awareness_cuts_turnover_and_is_nothing_without_costs():
    def run(**options):
        return uabt.allocate(returns=months(), strategies=SIZED, **options).summary["turnover"]

    assert (run(cost_bps=30, cost_aware=True) < 0.8 * run(cost_bps=30))[SIZED].all()
    assert run(cost_bps=0, cost_aware=True).equals(run(cost_bps=0))


def test_auto_follows_the_level_with_the_best_known_record():
    result = uabt.allocate(returns=months(), strategies="flat,pooled-cvar", alphas=[0.05, 0.9])
    candidates = ["flat", "pooled-cvar:0.05", "pooled-cvar:0.5", "pooled-cvar:0.9"]
    auto, followed = result.weights["pooled-cvar:auto"], set()
    assert not auto[:12].any(axis=None)
    for date in auto.index[12:]:
        best = candidates[uabt.Entropic(3)(result.pnl[candidates][:date], axis=0).argmax()]
        expected = 0 if best == "flat" else result.weights[best].loc[date]
        np.testing.assert_array_equal(auto.loc[date], expected)
        followed.add(best)
    assert len(followed) > 1


def test_a_true_difference_beats_the_benchmark_and_noise_beats_nothing():
    unlike = months(rows=400, sharpe=np.array([2, 2, 0, -2, -2]))
    assert uabt.allocate(returns=unlike).verdict["beats_benchmark"]
    noise = uabt.allocate(returns=months(sharpe=0), cost_bps=0)
    assert (noise.verdict["beats_flat"], noise.verdict["beats_benchmark"]) == (False, False)
    assert mentions(noise, "Survivorship")


def test_the_two_known_weaknesses_are_warned_of_when_they_apply():
    lasting = uabt.allocate(returns=months(sharpe=1.5), strategies="pooled-cvar")
    assert not mentions(lasting, "faded")
    assert not mentions(lasting, "Gaussian tails")
    fading = months(sharpe=np.where(np.arange(180) < 120, 1.5, -0.3)[:, None])
    result = uabt.allocate(returns=fading, strategies="pooled-cvar", max_leverage="none")
    assert mentions(result, "may have faded")
    assert mentions(result, "Gaussian tails")


def test_a_strategy_that_never_trades_names_the_edge_that_it_needed():
    result = uabt.allocate(returns=months(1, sharpe=0), strategies="subsample-cvar:1e-6")
    reason = result.manifest["never_traded"]["subsample-cvar:1e-06"]
    assert "A0, had an expected Sharpe ratio of" in reason
    assert "It needed" in reason


@pytest.mark.parametrize(
    "returns",
    [months(1), months(40, 30), months().assign(TWIN=months()["A0"]), months().assign(STILL=0.0)],
    ids=["one asset", "more assets than rows", "identical", "constant"],
)
def test_awkward_panels_work(returns):
    result = uabt.allocate(returns=returns)
    assert np.isfinite(result.pnl).all(axis=None)
    assert set(result.tables["decisions"]["status"]) == {"ok"}
    assert not result.weights["pooled-mixture"].filter(["STILL"]).any(axis=None)


@pytest.mark.parametrize(
    ("returns", "options", "cause"),
    [
        (months(rows=12), {}, "no asset has 12 returns"),
        (months(40), {"window": 30, "covariance": "sample"}, "singular at every rebalance"),
        (0 * months(), {}, "ever moves"),
        (months(), {"benchmark": "A9"}, "neither a strategy nor a ticker"),
        (months(), {"strategies": "kalman-cvar"}, "from subsample, pooled"),
        (months(), {"strategies": "equal:2"}, "takes no level"),
    ],
)
def test_what_cannot_work_is_refused(returns, options, cause):
    with pytest.raises(uabt.UabtError, match=cause):
        uabt.allocate(returns=returns, **options)


def test_the_command_says_what_to_hold_and_repeats_from_its_folder(cli, open_report):
    months().to_csv("funds.csv")
    stdout = cli("allocate A0 A1 A2 --returns funds.csv --benchmark A4 --out first").stdout
    first = uabt.load_run("first")
    assert max(map(len, stdout.splitlines())) <= 80
    assert f"{first.weights['pooled-cvar:0.5']['A0'].iloc[-1]:+.1%}" in stdout
    assert not first.weights["equal"]["A4"].any()
    cli("allocate --config first/config.toml --workers 1 --out again")
    assert all(uabt.load_run("again").tables[k].equals(v) for k, v in first.tables.items())
    titles = set(open_report(first).locator("h3").all_text_contents())
    assert {"Sharpe ratios", "Weights", "Volatility"} < titles
