import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import uabt
from tests import simulate


@pytest.fixture
def panel():
    return simulate.universe(6, 400)


def book(prices, weights, **options):
    return uabt.book(prices, weights=weights, **{"strategies": "flat,as-given", **options})


def mentions(result, words):
    return any(words in warning for warning in result.warnings)


def once(prices, **weights):
    return pd.DataFrame([weights], prices.index[:1])


def test_a_row_earns_from_its_own_close_on(panel):
    weights = np.sign(panel.pct_change())[1:] / 6
    result = book(panel, weights, cost_bps=0)
    expected = (weights.shift() * panel.pct_change()).sum(axis=1)[2:]
    np.testing.assert_allclose(result.pnl["as-given"], expected, atol=1e-15)
    pd.testing.assert_frame_equal(result.weights["as-given"], weights)
    assert (result.verdict["beats_flat"], result.verdict["doubts"]) == (False, [])


def test_one_row_is_bought_once_and_held(panel):
    result = book(panel, once(panel, T0=1.0), cost_bps=10)
    assert result.summary["total_pnl"]["as-given"] == pytest.approx(
        panel["T0"].iloc[-1] / panel["T0"].iloc[0] - 1 - 0.001
    )
    assert mentions(result, "net long")
    assert not mentions(book(panel, once(panel, T0=1.0), cash_rate=0), "net long")


def test_a_start_takes_up_the_last_earlier_row(panel):
    result = book(panel, once(panel, T0=0.5), start=panel.index[100], cost_bps=0)
    assert result.pnl.index[0] == panel.index[100]
    assert result.pnl["as-given"].iloc[0] == pytest.approx(0.5 * panel["T0"].pct_change().iloc[100])


def test_an_asset_that_is_not_held_never_matters(panel):
    weights = once(panel, T0=1.0, T1=0.0)
    sound = book(panel, weights)
    panel.iloc[:50, 1], panel.iloc[90, 1], panel.iloc[200:, 2] = np.nan, -1.0, np.nan
    damaged = book(panel, weights)
    assert damaged.pnl.equals(sound.pnl)
    assert damaged.warnings == sound.warnings


def test_a_delisting_is_named(panel):
    panel.iloc[201:, 0] = np.nan
    result = book(panel, once(panel, T0=0.5, T1=0.5))
    assert len(result.pnl) == 399
    assert mentions(result, f"(T0 on {panel.index[200]:%Y-%m-%d})")
    assert mentions(result, "A delisting's loss is not in the prices")


def test_frozen_shares_count_towards_the_cap_for_ten_rows(panel):
    panel.iloc[1:30, 0] = np.nan
    weights = pd.DataFrame({"T0": [1.0] + [0.0] * 19, "T1": [0.0] + [2.0] * 19}, panel.index[:20])
    limited = book(panel, weights, max_leverage=1.5, compound=False).weights["as-given"]["T1"]
    assert limited.tolist() == pytest.approx([0] + [0.5] * 9 + [1.5] * 10)


def test_positions_are_opened_only_in_members(panel):
    universe = pd.DataFrame({"t0": [1, 0], "T1": [0, 1], "GONE": 1}, panel.index[[0, 200]])
    weights = pd.DataFrame(0.3, panel.index[::40], ["T0", "T1", "T2"])
    result = book(panel, weights, universe=universe)
    assert (result.weights["as-given"] > 0).sum().tolist() == [5, 5, 0]
    assert mentions(result, "20 weights outside the universe")


@pytest.mark.parametrize(
    ("step", "signal"),
    [
        (1, lambda r: np.sign(r.shift(-1))),
        (1, lambda r: r.rolling(20).mean().shift(-1)),
        (1, lambda r: r.shift(-1).rank(axis=1).eq(6) * 1.0),
        (5, lambda r: r.rolling(5).sum().shift(-5).rank(axis=1) - 3.5),
        (10, lambda r: np.sign(r.shift(-1))),
    ],
)
def test_weights_that_know_the_future_claim_no_edge(panel, step, signal):
    weights = signal(panel.pct_change())[::step] / 10
    result = book(panel, weights)
    assert mentions(result, "look-ahead")
    assert (result.verdict["beats_flat"], result.verdict["doubts"]) == (False, ["look-ahead"])
    assert not book(panel, weights, lag=step).verdict["doubts"]


@pytest.mark.parametrize("seed", range(8))
def test_timing_many_alike_assets_by_chance_is_no_look_ahead(seed):
    rng = np.random.default_rng(seed)
    prices = simulate.universe(200, 26, seed=seed).mul(
        np.exp(rng.normal(0, 0.05, 26).cumsum()), axis=0
    )
    weights = (0 * prices).add(rng.normal(0, 0.001, 26), axis=0)
    assert not book(prices, weights).verdict["doubts"]


def test_an_honest_edge_across_assets_is_found():
    moves = np.column_stack([simulate.garch_changes(700, ar=-0.15, seed=k) for k in range(6)])
    returns = simulate.universe(6, 700) * 0 + moves
    result = uabt.book(returns=returns, weights=-10 * returns, cost_bps=0, strategies="as-given")
    assert result.verdict["beats_flat"]
    np.testing.assert_allclose(result.pnl["as-given"], -10 * (moves[:-1] * moves[1:]).sum(axis=1))


def test_a_ticker_as_benchmark_is_added_but_is_no_trial(panel):
    weights = pd.DataFrame({"T0": 0.5, "T1": -0.5}, panel.index[::20])
    plain, judged = (
        book(panel, weights, cost_bps=0, max_weight=0.5, **b) for b in ({}, {"benchmark": "t5"})
    )
    np.testing.assert_allclose(judged.pnl["T5"], panel["T5"].pct_change()[1:], atol=1e-15)
    assert judged.summary["p_value"].drop("T5").equals(plain.summary["p_value"])
    assert (judged.verdict["benchmark"], judged.verdict["beats_benchmark"]) == ("T5", False)
    assert plain.verdict["benchmark"] == "as-given"


def test_the_command_prints_saves_and_repeats_from_its_folder(cli, panel):
    panel.to_csv("panel.csv")
    pd.DataFrame(0.1, panel.index[::21], panel.columns).to_csv("even.csv")
    pd.DataFrame({"date": ["2001-02-03"], "ticker": "t1", "weight": "-30%"}).to_csv(
        "long.csv", index=False
    )
    pd.DataFrame(1, panel.index[:1], panel.columns).to_csv("members.csv")
    Path("rates.csv").write_text("date,rate\n2000-01-01,4%\n")
    line = "book --prices panel.csv --weights even.csv --weights [red]=long.csv --max-leverage none"
    line += " --universe members.csv --cash-rate rates.csv --strategies flat,as-given"
    stdout = cli(f"{line} --out first").stdout
    assert stdout.startswith("even, [red] on 6 assets, 2001-01-02 to 2002-07-12, 399 days")
    assert max(map(len, stdout.splitlines())) <= 80
    for name in ("panel", "even", "long", "members", "rates"):
        Path(f"{name}.csv").unlink()
    printed = json.loads(cli("book --config first/config.toml --out again --json").stdout)
    first, again = uabt.load_run("first"), uabt.load_run("again")
    assert first.config["max_leverage"] == "none"
    assert again.config == first.config
    assert all(again.tables[name].equals(table) for name, table in first.tables.items())
    assert first.weights["as-given"].loc["2001-02-05", "T1"] < 0
    row = printed["summary"][1]
    assert row["annual_utility"] == pytest.approx(252 * row["utility"])


@pytest.mark.parametrize(
    ("content", "flags", "code", "cause"),
    [
        ("date,AAA,BBX\n2001-03-01,1,1", "", 1, "w.csv names BBX"),
        ("date,AAA,BBB\n2001-03-01,1,1", "AAA", 1, "w.csv names BBB"),
        ("date,AAA\n1999-03-01,1", "", 1, "w.csv holds AAA on 1999-03-01"),
        (
            "date,NEW\n2001-03-01,1",
            "",
            1,
            "NEW on 2001-03-01, but its prices begin",
        ),
        ("date,AAA\n2001-03-01,1\n2001-03-01,2", "", 1, "2001-03-01"),
        ("date,AAA\n2030-03-01,1", "", 1, "no row on or before the last price"),
        ("date,AAA\n2001-12-28,1", "", 1, "The run has no days"),
        ("date,ZERO\n2001-03-01,1", "", 1, "ZERO closes at 0 on 2001-05-21"),
        ("date,AAA\n2001-03-01,1", "--benchmark SPY", 1, "--benchmark names SPY"),
        ("date,AAA\n2001-03-01,1", "--cash-rate 4", 2, "0.04 for 4%"),
        ("date,AAA\n2001-03-01,1", "--max-weight 0", 2, "--max-weight should be greater"),
        ("date,AAA\n2001-03-01,1", "--weights w.csv", 2, "a name of its own"),
        ("date,AAA\n2001-03-01,1", "--strategies given", 2, "did you mean as-given?"),
    ],
)
def test_bad_input_is_refused_with_its_place(cli, prices, content, flags, code, cause):
    zero = prices["AAA"].mask(prices.index == prices.index[100], 0)
    prices.assign(NEW=prices["AAA"][100:], ZERO=zero).to_csv("pair.csv")
    Path("w.csv").write_text(content + "\n")
    assert cause in cli(f"book --prices pair.csv --weights w.csv {flags}", code=code).stderr
    assert not Path("runs").exists()


def test_percentages_get_a_warning_and_are_booked_as_they_are(panel):
    result = book(panel, once(panel, T0=60.0, T1=40.0))
    assert mentions(result, "look like percentages, as on 2001-01-01 they hold 100 times")
    assert result.tables["leverage"]["as-given"].iloc[0] == 100


def test_too_many_assets_are_refused():
    prices = simulate.universe(10_001, 3)
    with pytest.raises(uabt.UabtError, match="10,001 assets, and the limit is 10,000"):
        book(prices, once(prices, T0=1.0))


def test_the_page_shows_exposure_holdings_and_pnl_by_asset(open_report):
    prices = simulate.universe(40, 300).rename(columns={"T0": "<b>x"})
    weights = pd.DataFrame(0.02, prices.index[::21], prices.columns).assign(**{"<b>x": 0.2})
    page = open_report(book(prices, {"<i>": weights}, benchmark="<b>x"), width=360)
    titles = set(page.locator("h3").all_text_contents())
    assert {"Gross exposure", "Weights", "What it holds", "P&L by asset"} < titles
    assert "Forecasts" not in titles
    assert page.locator("b, i").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
