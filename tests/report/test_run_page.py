"""What a run's page says, checked without a browser."""

import re
from pathlib import Path

import numpy as np
import pytest

import uabt
from tests import simulate
from tests.wiring import market
from uabt.report import figures, run_page
from uabt.views import to_html


@pytest.fixture(scope="module")
def sweep():
    """A bet with no edge and one crash, on which the bolder strategies are ruined."""
    changes = simulate.garch_changes(300, ar=0.0)
    changes[-3:-1] = 0.03, 0.6
    result = uabt.sweep_alpha(simulate.pair_with_spread(changes), models=50, alphas=[0.2, 0.5, 1])
    parts = {p.title: p for p in run_page.page(result).parts}
    return result, parts


def test_the_cost_ladder_shows_every_strategy_at_its_yearly_gain(sweep):
    result, parts = sweep
    ladder, costs = parts["Cost ladder"], result.tables["costs"]
    scale = ladder.layout["yaxis"]
    ticks = np.array([float(re.sub("[,%]", "", text)) / 100 for text in scale["ticktext"]])
    assert "range" not in scale
    assert len(ladder.traces) == len(parts["The strategies"].rows) - 1
    for trace in ladder.traces:
        gains = 252 * costs[costs["strategy"] == trace["name"].split()[0]]["utility"]
        assert [float(re.sub("[,%]", "", text)) for text in trace["text"]] == pytest.approx(
            list(100 * gains), abs=0.051, rel=1e-4
        )
        # Each point is drawn between the two ticks that its gain lies between.
        assert list(np.searchsorted(scale["tickvals"], trace["y"])) == list(
            ticks.searchsorted(gains)
        )


def test_the_cost_ladder_goes_on_to_the_break_even():
    result = uabt.book(market.PRICES, mix="T0=1", cost_bps=1)
    even = result.summary["utility_break_even_bps"]["as-given"]
    ladder = result.plot("Cost ladder").data[0]
    assert even > result.tables["costs"]["cost_bps"].max()
    assert (ladder.x[-1], ladder.y[-1]) == (pytest.approx(even, rel=1e-4), 0)


def test_a_book_says_what_its_signals_do_and_gives_their_sizes_one_unit():
    result = uabt.book(simulate.universe(4, 700), signals="trend:3,reversal", workers=1)
    page, bets = run_page.page(result), result.tables["bets"]
    assert "trend:3 buys the assets that rose over the last 3 months" in page.facts[0]
    (table,) = (part for part in page.parts if part.title == "Bets")
    risks = {row[0]: row[table.headings.index("Risk now")] for row in table.rows}
    assert risks == (bets["size"] * bets["volatility"]).abs().map("{:.1%}".format).to_dict()


def test_the_benchmark_is_marked_and_each_strategy_has_its_deepest_fall_dated():
    result = market.allocate(strategies="equal,pooled-cvar")
    (falls,) = (part for part in run_page.page(result).parts if part.title == "Deepest falls")
    assert falls.marks == {"equal": "benchmark", "pooled-cvar:0.5": "recommended"}
    value = result.tables["account"]
    troughs = (value / value.cummax()).idxmin().dt.strftime("%Y-%m-%d")
    assert {row[0]: row[2] for row in falls.rows} == troughs.to_dict()


def test_the_best_alphas_are_starred_and_the_edge_is_named(sweep):
    result, parts = sweep
    chart = parts["Gain against alpha"]
    stars = [trace for trace in chart.traces if trace["name"].startswith("best")]
    best = [float(label.split(":")[1]) for label in result.manifest["hindsight_best"]]
    assert [star["x"][0] for star in stars] == best
    assert ["lowest tried" in star["name"] for star in stars] == [alpha == 0.2 for alpha in best]
    assert 0.2 in best
    assert "grid's edge" in chart.caption


def test_no_two_lines_look_alike(sweep):
    for title in ("Gain against alpha", "Cost ladder", "Cumulative P&L"):
        lines = [trace["line"] for trace in sweep[1][title].traces if "line" in trace]
        assert len({(line["color"], line["dash"]) for line in lines}) == len(lines) > 5
    assert len({tuple(figures.stroke(k).values()) for k in range(100)}) == 100


def test_a_years_colour_follows_its_pnl(sweep):
    table = sweep[1]["P&L by year"]
    pnl = sweep[0].pnl[table.headings[1:]]
    years, shades = pnl.groupby(pnl.index.year).sum().to_numpy(), np.array(table.shades)
    assert (np.sign(shades) == np.sign(years)).all()
    assert (np.diff(shades.ravel()[np.argsort(years, axis=None)]) >= 0).all()


def test_the_ruined_are_marked(sweep):
    result, parts = sweep
    total = result.pnl.cumsum()
    ruined = (total.cummax().clip(lower=0) - total).max() >= 1
    assert 0 < ruined.sum() < len(ruined)
    marks = dict.fromkeys(ruined.index[ruined], "ruined") | {"flat": "recommended"}
    assert parts["All strategies"].marks == marks


def test_no_gain_is_in_thousandths_and_cvar_is_no_heading(sweep):
    html = to_html(sweep[0], Path("run"))
    words = html[: html.index('id="in-dark"')]
    assert "x1000" not in words
    assert not re.search(r">C?VaR<", words)


def test_a_repeated_run_keeps_the_origin_of_its_prices_unless_they_were_edited(cli):
    cli("backtest --pair PEP KO --end 1990-10-31 --strategies flat --out first")
    cli("backtest --config first/config.toml --out again")
    facts = " ".join(run_page.page(uabt.load_run("again")).facts)
    assert "the bundled sample" in facts
    assert "stale example data" in facts

    saved = Path("first/prices.csv")
    saved.write_text("".join(saved.read_text().splitlines(keepends=True)[:-1]))
    cli("backtest --config first/config.toml --out edited")
    assert "prices.csv" in " ".join(run_page.page(uabt.load_run("edited")).facts)
