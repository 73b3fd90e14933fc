"""Every view of a run is about its one recommended strategy."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import uabt
from tests import simulate
from tests.wiring import market
from uabt.report.holdings import spell_weight
from uabt.report.recommended import recommended_of
from uabt.views import VIEWS

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
EDGE, NOISE = simulate.pair(500, ar=-0.35), simulate.pair(300, ar=0)
PAIR = {"model": "gaussian", "window": 100, "max_leverage": 1, "cost_bps": 1, "workers": 1}
FITTED = PAIR | {"model": "garch", "models": 50}
STOCKS = market.PRICES[["T0", "T1", "T2"]]
LONG = simulate.universe(3, 700) * np.exp(1e-3 * np.arange(700))[:, None]
RUNS = {
    "allocate": (lambda: uabt.allocate(market.PRICES, workers=1), "pooled-cvar:0.5"),
    "first named": (
        lambda: market.allocate(strategies="flat,min-variance,plug-in"),
        "min-variance",
    ),
    "named": (lambda: uabt.allocate(STOCKS, recommend="inverse-volatility"), "inverse-volatility"),
    "mix": (lambda: uabt.book(STOCKS, mix="T0=0.6,T1=0.4", benchmark="T2"), "as-given"),
    "one bet": (lambda: uabt.book(STOCKS, signals="long", workers=1), "as-given"),
    "bets": (lambda: uabt.book(LONG, signals="long,trend:1", workers=1), "pooled-cvar:0.5"),
    "pair": (lambda: uabt.backtest(EDGE, strategies="flat,plug-in", **FITTED), "plug-in"),
    "sweep": (lambda: uabt.sweep_alpha(EDGE, alphas=[0.5, 1], **FITTED), None),
    "named pair": (
        lambda: uabt.backtest(NOISE, recommend="plug-in", strategies="plug-in,calibrated", **PAIR),
        "plug-in",
    ),
}


def page_of(result):
    return VIEWS[result.command].page(result)


@pytest.mark.parametrize("kind", RUNS)
def test_the_headline_figures_holdings_charts_and_orders_agree(kind, tmp_path):
    run, expected = RUNS[kind]
    result = run()
    page, chosen = page_of(result), result.verdict["recommended"]
    assert chosen == (expected or result.verdict["leader"])
    others = set(result.summary.index) - {chosen}
    words = set(re.findall(r"[\w.:-]*\w", page.answer.decision))
    assert (chosen in words, words & others) == (True, set())

    figures = dict(zip(page.glance.headings, page.glance.rows[0], strict=True))
    assert (figures["Strategy"], 4 <= len(figures) - 1 <= 6) == (chosen, True)
    assert figures["Max drawdown"] == f"{result.summary['max_drawdown'][chosen]:+,.1%}"
    boldest = max(page.lead.traces, key=lambda trace: trace["line"]["width"])
    assert (boldest["name"], boldest["visible"]) == (f"{chosen} (recommended)", True)
    assert not [text for text in result.warnings if "net long" in text and chosen not in text]

    (held,) = (part for part in page.parts if part.title == "What it holds")
    assert held.caption.startswith(chosen)
    for ticker, weight, *_ in held.rows:
        assert re.search(
            rf"{ticker} \+?{re.escape(weight.lstrip('+'))}", page.answer.points["Holds"]
        )

    now = {"prices": result.prices, "today": result.prices.index[-1], "fractional": True}
    orders = uabt.orders(result.save(tmp_path / "run"), capital=1e6, **now)
    assert orders.strategy == chosen
    if "assets" in result.tables:
        value = orders.orders["target"] * result.prices.iloc[-1]
        weights = {ticker: spell_weight(x / 1e6) for ticker, x in value.items() if abs(x) > 0}
        assert weights == {row[0]: row[1] for row in held.rows}


def test_without_a_winner_everything_is_about_flat():
    run = uabt.backtest(NOISE, strategies="flat,plug-in,z-score", **PAIR)
    for result in (run, uabt.compare([run], workers=1)):
        page = page_of(result)
        assert (result.verdict["recommended"], page.glance.rows[0][:2]) == (
            "flat",
            ["flat", "0.0%"],
        )
        assert page.answer.decision.startswith("Do not trade")
        assert "Holds" not in page.answer.points


def test_a_comparison_is_about_its_leader_and_names_what_it_trades():
    runs = {
        name: uabt.backtest(EDGE, strategies="plug-in", **FITTED | {"lag": lag})
        for name, lag in (("now", 0), ("late", 1))
    }
    result = uabt.compare(runs, workers=1)
    page = page_of(result)
    assert result.verdict["recommended"] == page.glance.rows[0][0] == "now: plug-in"
    assert "now: plug-in" in page.answer.decision
    assert page.lead.traces[0]["name"] == "now: plug-in"
    assert "AAA / BBB" in page.title
    named = uabt.compare(runs, recommend="late: plug-in", workers=1)
    assert "late: plug-in" in page_of(named).answer.decision


def test_a_choice_made_in_advance_needs_no_correction_and_a_named_one_keeps_it():
    many = {"strategies": "min-variance,equal,inverse-volatility,plug-in", "workers": 1}
    fixed, alone = (
        uabt.allocate(STOCKS, **many),
        uabt.allocate(STOCKS, strategies="min-variance", benchmark="flat"),
    )
    named = uabt.allocate(STOCKS, recommend="min-variance", **many)
    own, corrected = fixed.verdict["recommended_p_value"], named.verdict["recommended_p_value"]
    assert own == pytest.approx(alone.verdict["p_value"], abs=0.02)
    assert own < corrected == named.summary["p_value"]["min-variance"]
    assert fixed.verdict["p_value"] == named.verdict["p_value"]
    pd.testing.assert_frame_equal(fixed.summary, named.summary)


def test_a_better_strategy_gets_one_line_with_both_figures():
    result = uabt.allocate(market.PRICES, strategies="equal,plug-in", workers=1)
    gains, points = result.summary["annual_utility"], page_of(result).answer.points
    assert gains["plug-in"] > gains["equal"]
    (line,) = (text for text in points.values() if "plug-in" in text)
    assert "hindsight" in line
    assert re.findall(r"[+-][\d.]+%", line) == [f"{gains[k]:+.1%}" for k in ("plug-in", "equal")]


def test_the_page_offers_every_strategy_with_all_of_its_holdings():
    result = uabt.allocate(simulate.universe(40, 300), strategies="min-variance,equal", workers=1)
    (switch,) = page_of(result).sections[0].parts
    assert list(switch.options) == ["min-variance", "equal"]
    assets = result.tables["assets"].query("abs(weight) > 1e-9")
    for strategy, (table, *_) in switch.options.items():
        assert {row[0] for row in table.rows} == set(
            assets["ticker"][assets["strategy"] == strategy]
        )
        assert not [row for row in table.rows if float(row[1].rstrip("%")) == 0]


@pytest.mark.parametrize("command", [uabt.allocate, uabt.backtest, uabt.sweep_alpha])
def test_a_strategy_that_does_not_run_cannot_be_recommended(command):
    with pytest.raises(uabt.UabtError, match="recommend"):
        command(NOISE, recommend="z-score")


@pytest.mark.parametrize(("name", "label"), [("allocate", "pooled-cvar:0.5"), ("pair", "flat")])
def test_a_run_of_an_earlier_release_gets_the_same_rule(name, label):
    folder = Path(__file__).parents[1] / "compatibility/release-0.2/saved" / name
    assert "recommended" not in json.loads((folder / "manifest.json").read_text())["verdict"]
    result = uabt.load_run(folder)
    assert recommended_of(result) == page_of(result).glance.rows[0][0] == label


@pytest.mark.parametrize("command", [uabt.backtest, uabt.sweep_alpha])
def test_a_split_gives_the_gain_on_either_side(command):
    result = command(NOISE, split="2001-10-01", models=20, **PAIR)
    pnl, aversion = result.pnl["plug-in"], result.config["risk_aversion"]
    for name, side in (("before", pnl[:"2001-09-30"]), ("after", pnl["2001-10-01":])):
        gain = -np.log(np.exp(-aversion * side).mean()) / aversion
        assert result.summary[f"utility_{name}"]["plug-in"] == pytest.approx(gain)
