"""The plain answer says what the planted truth is, and every word beside it is explained."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import uabt
from tests import simulate
from tests.screens import unwrapped
from uabt.doubt import CURES, Cause
from uabt.report import glossary
from uabt.report.answer import answer_of
from uabt.report.outcome import Outcome, outcome_of
from uabt.report.recommended import Recommended
from uabt.rules.strategy import BASKET_NAMES, Strategy

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
RELEASED = Path(__file__).parents[1] / "compatibility/format-1"
DAYS = 1000


def holding(sharpe, weight=1.0, **options):
    """One asset held throughout, whose daily returns have exactly this yearly Sharpe ratio."""
    noise = np.random.default_rng(5).standard_normal(DAYS)
    returns = 0.01 * ((noise - noise.mean()) / noise.std() + sharpe / np.sqrt(252))
    prices = simulate.pair_with_spread(returns)[["AAA"]]
    prices["AAA"] = 100 * np.cumprod(np.r_[1, 1 + returns])
    terms = {"strategies": "flat,as-given", "cash_rate": 0, "workers": 1, **options}
    return uabt.book(prices, weights=prices * 0 + weight, **terms)


def outcome_for(result):
    return outcome_of(Recommended(result))


def busy(sharpe, **options):
    """The same asset sold short, and traded every day."""
    return holding(-sharpe, -1 - 0.2 * (np.arange(DAYS + 1)[:, None] % 2), **options)


@pytest.mark.parametrize(
    ("run", "outcome", "opening", "command"),
    [
        (lambda: holding(2.5), Outcome.SOUND, "Hold the as-given weights", "orders"),
        (lambda: holding(0.5), Outcome.LUCK, "Hold the as-given weights if", "orders"),
        (lambda: holding(-1), Outcome.LOSING, "Hold less", "report"),
        (lambda: holding(2.5, 0), Outcome.IDLE, "Do not trade", "report"),
        (lambda: holding(-2.5, -1), Outcome.SOUND, "Worth trading", "orders"),
        (lambda: holding(-0.5, -1), Outcome.LUCK, "Do not trade as-given on this", "report"),
        (lambda: holding(1, -1), Outcome.LOSING, "Do not trade as-given:", "report"),
        (lambda: holding(-1, -0.3), Outcome.SOUND, "Worth trading", "orders"),
        (lambda: holding(-1, -1.5), Outcome.THIN, "Take care", "report"),
        (lambda: holding(-1.5, -6), Outcome.OVERSIZED, "There is an edge, but as-", "compare"),
        (lambda: busy(2.5, cost_bps=0), Outcome.FREE, "Check the costs", "compare"),
        (
            lambda: holding(2.5, 12, risk_aversion=0.1, compound=False),
            Outcome.RUINOUS,
            "There is an edge, but no account",
            "compare",
        ),
    ],
)
def test_the_decision_follows_the_planted_edge(run, outcome, opening, command):
    result = run()
    answer = answer_of(result)
    assert outcome_for(result) is outcome
    assert answer.decision.startswith(opening)
    assert answer.command[0] == command
    assert len(re.findall(r"\bp [=<]", " ".join(answer.points.values()))) <= 1


def test_the_edge_is_the_same_at_any_size_and_the_advice_is_not():
    small, large = (holding(-1.5, weight, compound=False) for weight in (-0.5, -6))
    assert (small.verdict["has_edge"], large.verdict["has_edge"]) == (True, True)
    assert (small.verdict["beats_flat"], large.verdict["beats_flat"]) == (True, False)
    assert not holding(-0.5, -0.5).verdict["has_edge"]
    # The best weight is Sharpe / (aversion x volatility), less 0.8 of the Sharpe ratio's error.
    weight = (1.5 - 0.8 * (252 / DAYS) ** 0.5) / (3 * 0.01 * 252**0.5)
    assert Recommended(large).cautious_size == pytest.approx(weight / 6, rel=0.05)
    assert "bet about a third as much" in answer_of(holding(-1.5, -6)).decision


def test_a_record_too_short_is_told_how_long_it_must_be():
    assert "needs 16 years" in answer_of(holding(-0.5, -1, cost_bps=0)).points["Try next"]


def test_returns_that_are_already_net_get_no_lecture_on_costs():
    returns = holding(1.5).prices.pct_change().dropna()
    fund = uabt.book(returns=returns, mix={"AAA": 1}, cost_bps=0, cash_rate=0)
    answer = answer_of(fund)
    assert outcome_for(fund) is Outcome.SOUND
    assert "cost" not in " ".join([answer.decision, *answer.points.values()])


def test_a_grid_with_a_free_run_is_judged_by_those_that_pay():
    grid = uabt.compare(busy(2.5), vary={"cost_bps": [0, 5]}, workers=1)
    assert outcome_for(grid) is Outcome.SOUND
    assert "cost_bps=0" not in grid.verdict["recommended"]


@pytest.mark.parametrize(("cost", "outcome"), [(0, Outcome.FREE), (5, Outcome.SOUND)])
def test_no_decision_rests_on_the_verdicts_words(cost, outcome):
    run = busy(2.5, cost_bps=cost)
    for result in (run, uabt.compare([run])):
        for text in ("", "It loses to flat before costs. No edge can be claimed."):
            result.manifest["verdict"]["text"] = text
            assert outcome_for(result) is outcome


def test_an_edge_that_has_faded_is_called_fragile():
    noise = np.random.default_rng(5).standard_normal(DAYS)
    returns = 0.01 * (noise + np.where(np.arange(DAYS) < 750, 0.35, -0.1))
    prices = pd.DataFrame({"A": np.cumprod(1 + returns)}, pd.bdate_range("2001", periods=DAYS))
    answer = answer_of(uabt.book(prices, weights=prices * 0 + 1, strategies="flat,as-given"))
    assert "fragile" in answer.decision
    assert "loses to flat over the run's last" in answer.points["Edge"]


def test_look_ahead_is_named_with_its_cure_and_no_strategy():
    prices = simulate.universe(4, 600)
    leak = np.sign(prices.pct_change().shift(-1))
    answer = answer_of(uabt.book(prices, weights=leak, strategies="flat,as-given"))
    assert answer.decision == "Do not trade on this result: it shows signs of look-ahead."
    assert list(answer.points) == ["Why", "Try next"]
    assert answer.points["Try next"] == CURES[Cause.LOOK_AHEAD]
    assert set(CURES) == set(Cause)


def test_a_few_days_held_give_no_certainty(prices):
    weights = prices[:3] * 0 + np.array([[-1, 1], [-1, 1], [0, 0]])
    answer = answer_of(uabt.book(prices, weights=weights, strategies="flat,as-given"))
    assert re.fullmatch(r"Unknown\. .* on only 2 days with a position\.", answer.points["Edge"])


def test_costs_that_take_a_gain_are_named(prices):
    terms = {"strategies": "flat,plug-in", "window": 100, "max_leverage": 1}
    assert uabt.backtest(prices, **terms).summary["utility"]["plug-in"] > 0
    answer = answer_of(uabt.backtest(prices, cost_bps=100, **terms))
    assert "--cost-aware" in answer.points["Try next"]


def test_a_book_is_not_told_to_use_a_flag_that_it_lacks():
    prices = simulate.pair(600, ar=-0.5)
    side = -np.sign(prices.pct_change() @ [1, -1]).to_frame("AAA")
    run = uabt.book(prices, weights=side, strategies="flat,as-given", cost_bps=100)
    assert run.summary["gross_utility"]["as-given"] > 0
    assert answer_of(run).points["Try next"].startswith("Costs take the gain, so trade less")


def test_the_figures_are_yearly_also_for_a_run_of_the_first_release():
    run = uabt.load_run(RELEASED / "backtest")
    pnl, aversion = run.pnl[run.verdict["leader"]], run.config["risk_aversion"]
    gain = -np.log(np.exp(-aversion * pnl).mean()) / aversion * 252
    said = " ".join(answer_of(run).points.values())
    assert f"{gain:+,.1%} a year" in said
    assert f"{pnl.std() * np.sqrt(252):,.1%}" in str(run)


def test_a_sweep_names_its_best_alpha_and_the_edge_of_its_grid():
    run = uabt.sweep_alpha(simulate.pair(600, ar=0), alphas=[0.1, 0.5, 1], models=100)
    utility = run.summary["utility"]
    best = [utility.filter(regex=rf"{x}-cvar:\d").idxmax() for x in ("subsample", "kalman")]
    assert best == ["subsample-cvar:0.5", "kalman-cvar:0.1"]
    said = answer_of(run).points["Best alpha"]
    assert said.startswith("0.5 for subsample-cvar, 0.1 for kalman-cvar (the lowest tried).")


@pytest.mark.parametrize("name", [*BASKET_NAMES, "pooled-mixture", "pooled-cvar", "hold"])
def test_every_strategy_has_a_line(name):
    assert glossary.explain(Strategy(name).with_levels(alpha=0.2, uncertainty_aversion=9).label)


@pytest.mark.parametrize(
    "command",
    [
        "backtest --pair AAA BBB --models 100 --benchmark hold",
        "backtest --basket AAA --models 100 --cost-bps 1 --max-leverage 2",
        "allocate --window 20",
        "book --signals long,reversal",
    ],
)
def test_the_screen_leads_with_the_answer_and_explains_each_label(cli, command):
    simulate.pair(400).to_csv("pair.csv")
    printed = cli(f"{command} --prices pair.csv --out run --explain").stdout
    run = uabt.load_run("run")
    assert unwrapped(printed.split("\n\n")[0]).endswith(answer_of(run).decision)
    assert not re.search("x1000|[Uu]tility", printed)
    for label, row in run.summary.iterrows():
        assert re.search(rf"(?m)^{re.escape(label)} +[A-Z][a-z]+ ", printed)
        assert (f"\n{label} !" in printed) == (row["max_drawdown"] <= -1)


def test_the_papers_defaults_are_named_once_with_flags_that_end_the_remark(cli, readme_run):
    assert readme_run.stdout.count("paper") == 1
    flags = re.search(r"realistic run, add (.*?)\.\s", " ".join(readme_run.stdout.split()))[1]
    assert "paper" not in cli(f"backtest --pair AAA BBB --prices pair.csv {flags}").stdout
