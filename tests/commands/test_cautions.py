"""Records that flatter: smoothed, too short for their crash, bouncing, cut short or picked."""

import numpy as np
import pandas as pd
import pytest

import uabt
from tests import foreseen, shapes, simulate
from uabt.doubt import Doubt
from uabt.report.answer import answer_of
from uabt.report.outcome import Outcome, outcome_of
from uabt.report.recommended import Recommended


def held(returns, weight=1.0, frequency="ME", **options):
    dates = pd.date_range("2010-01-31", periods=len(returns) + 1, freq=frequency)
    prices = pd.DataFrame({"F": np.cumprod([100, *1 + returns])}, dates)
    weights = prices * 0 + weight
    return uabt.book(
        prices, weights=weights, strategies="as-given", cash_rate=0, workers=1, **options
    )


def cautions(result):
    return {record["kind"]: record["figures"] for record in result.verdict["cautions"]}


def outcome_for(result):
    return outcome_of(Recommended(result))


def normal(mean, deviation, rows):
    noise = np.random.default_rng(0).normal(0, deviation, rows)
    return mean + noise - noise.mean()


def test_an_ordinary_good_record_gets_no_caution():
    result = held(normal(0.012, 0.035, 180))
    assert (outcome_for(result), cautions(result)) == (Outcome.SOUND, {})


def test_a_smoothed_fund_is_told_how_little_its_rows_are_worth():
    noise = 0.02 * shapes.smoothed(np.random.default_rng(0), 60)
    returns = noise - noise.mean() + 0.5 * noise.std()
    assert returns.mean() / returns.std() * np.sqrt(60) > 3.5
    result = held(returns)
    assert not result.verdict["beats_flat"]
    assert cautions(result)["smoothed"]["independent"] < 15
    assert any("look smoothed" in warning for warning in result.warnings)


def test_calm_years_of_selling_insurance_name_the_loss_that_would_undo_them(tmp_path):
    result = held(normal(0.005, 0.003, 36))
    assert result.verdict["beats_flat"]
    assert outcome_for(result) == Outcome.SUSPECT
    assert cautions(result)["unseen-crash"]["loss"] == pytest.approx(1 - 1.005**-36, rel=0.01)
    assert "No test sees a crash" in result.verdict["text"]
    result.save(tmp_path / "run")
    assert answer_of(uabt.load_run(tmp_path / "run")) == answer_of(result)
    assert outcome_for(uabt.compare([result], workers=1)) == Outcome.SUSPECT


@pytest.mark.parametrize("weight", [0.2, 3])
def test_leverage_does_not_change_whether_a_record_is_smooth(weight):
    assert list(cautions(held(normal(0.004, 0.007, 48), weight))) == ["unseen-crash"]
    assert not cautions(held(normal(0.02, 0.035, 48), weight))


def test_no_sharpe_ratio_above_three_passes_without_a_caution():
    prices, weights = foreseen.with_known_drift(10, 3000, 21, sharpe=4, seed=0)
    result = uabt.book(prices, weights=weights, strategies="as-given", workers=1)
    assert (result.verdict["beats_flat"], result.verdict["doubts"]) == (True, [])
    assert cautions(result)["high-sharpe"]["sharpe"] == result.summary["sharpe"]["as-given"] > 3
    assert "Real strategies seldom" in answer_of(result).points["Caution"]
    assert [Doubt.from_record(record).text for record in result.verdict["cautions"]] == [
        warning for warning in result.warnings if "Sharpe" in warning
    ]


def test_gross_returns_are_no_prices_for_a_book_or_an_allocation():
    gross = 1 + simulate.universe(5, 600).pct_change().dropna()
    for result in (
        uabt.book(gross, signals="reversal:1", strategies="as-given", workers=1),
        uabt.allocate(gross, strategies="equal", rebalance="daily", workers=1),
    ):
        assert result.verdict["doubts"] == ["returns given as prices"]


def bouncing(drift=0.0):
    prices = simulate.universe(40, 1000)
    prices *= 1 + 0.03 * np.random.default_rng(0).choice([-1, 1], prices.shape)
    return prices.mul(np.exp(drift * np.arange(len(prices))), axis=0)


def test_a_profit_from_the_bounce_between_bid_and_ask_is_no_edge():
    result = uabt.allocate(bouncing(), strategies="equal", rebalance="daily", workers=1)
    assert result.verdict["doubts"] == ["bid-ask bounce"]
    assert result.verdict["evidence"][0]["figures"]["size"] == pytest.approx(0.03, rel=0.1)
    assert "midway between bid and ask" in answer_of(result).points["Try next"]


def test_a_profit_that_owes_little_to_the_bounce_keeps_its_edge():
    result = uabt.allocate(bouncing(0.001), strategies="equal", workers=1)
    assert (result.verdict["beats_flat"], result.verdict["doubts"]) == (True, [])


@pytest.mark.parametrize(
    ("crash", "kinds", "outcome"),
    [
        (-0.55, ["ruin-left-out"], Outcome.RUINOUS),
        (-0.4, ["loss-left-out"], Outcome.SUSPECT),
        (-0.01, [], Outcome.SOUND),
    ],
)
@pytest.mark.parametrize("is_late", [True, False])
def test_a_comparison_says_what_the_winner_lost_on_days_left_out(crash, kinds, outcome, is_late):
    common, rest = normal(0.0007, 0.006, 1000), np.zeros(50)
    rest[25] = crash
    whole = held(
        np.concatenate([common, rest] if is_late else [rest, common]), 2, "B", compound=False
    )
    prices = simulate.universe(1, 1001).set_axis(
        whole.prices.index[:1001] if is_late else whole.prices.index[50:]
    )
    other = uabt.book(prices, weights=prices * 0 + 0.1, strategies="as-given", cash_rate=0)
    result = uabt.compare({"a": whole, "b": other}, workers=1)
    assert result.verdict["leader"] == "a: as-given"
    assert (list(cautions(result)), outcome_for(result)) == (kinds, outcome)


def test_a_pair_picked_from_a_scan_is_judged_as_the_best_of_all_its_pairs(cli):
    simulate.universe(5, 300).to_csv("five.csv")
    cli("scan --prices five.csv --model gaussian --window 60 --workers 1 --out scan")
    scan = uabt.load_run("scan")
    best = scan.summary.loc[scan.summary["p_value"].idxmin()]
    line = f"backtest --config scan/config.toml --pair {best['first']} {best['second']}"
    cli(f"{line} --out picked")
    cli(f"{line} --trials 0 --out alone")
    picked, alone = uabt.load_run("picked"), uabt.load_run("alone")
    pd.testing.assert_frame_equal(picked.pnl, alone.pnl)
    assert picked.manifest["bootstrap"]["tried"] == 10 * alone.manifest["bootstrap"]["tried"]
    assert picked.verdict["p_value"] > min(3 * alone.verdict["p_value"], 0.99)
    assert "picked from 10 runs" in picked.verdict["text"]
    compared = uabt.compare([picked], workers=1)
    assert compared.manifest["bootstrap"]["tried"] == picked.manifest["bootstrap"]["tried"]


@pytest.mark.parametrize("run", [uabt.backtest, uabt.sweep_alpha])
def test_enough_trials_undo_a_modest_edge(run):
    prices, options = simulate.pair(900, ar=-0.25), {"window": 250, "workers": 1}
    assert run(prices, **options).verdict["beats_flat"]
    assert not run(prices, trials=10**8, **options).verdict["beats_flat"]
