"""The plain answer says what the planted truth is, and every word beside it is explained."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import uabt
from tests import simulate
from uabt.commands.compare.compare_answer import comparison_answer
from uabt.doubt import CURES, Cause
from uabt.report import glossary
from uabt.report.answer import Outcome, answer_of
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


@pytest.mark.parametrize(
    ("run", "outcome", "advice"),
    [
        ({"sharpe": 2.5}, Outcome.SOUND, "uabt orders RUN --strategy as-given"),
        ({"sharpe": 2.5, "cost_bps": 0}, Outcome.FREE, "--cost-bps"),
        (
            {"sharpe": 2.5, "weight": 12, "risk_aversion": 0.1, "compound": False},
            Outcome.RUINOUS,
            "Bet less",
        ),
        ({"sharpe": 0.5}, Outcome.LUCK, "needs 16 years"),
        ({"sharpe": -1}, Outcome.LOSING, "Try another bet"),
        ({"sharpe": 2.5, "weight": 0}, Outcome.IDLE, "Try another bet"),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_the_decision_follows_the_planted_edge(run, outcome, advice):
    answer = answer_of(holding(**run))
    assert answer.decision == outcome.value
    assert advice in answer.points["Try next"]


@pytest.mark.parametrize(("cost", "outcome"), [(0, Outcome.FREE), (5, Outcome.SOUND)])
def test_no_decision_rests_on_the_verdicts_words(cost, outcome):
    run = holding(2.5, cost_bps=cost)
    for result, answer in ((run, answer_of), (uabt.compare([run]), comparison_answer)):
        for text in ("", "It loses to flat before costs. No edge can be claimed."):
            result.manifest["verdict"]["text"] = text
            assert answer(result).decision == outcome.value


def test_an_edge_that_has_faded_is_called_fragile():
    noise = np.random.default_rng(5).standard_normal(DAYS)
    returns = 0.01 * (noise + np.where(np.arange(DAYS) < 750, 0.35, -0.1))
    prices = pd.DataFrame({"A": np.cumprod(1 + returns)}, pd.bdate_range("2001", periods=DAYS))
    answer = answer_of(uabt.book(prices, weights=prices * 0 + 1, strategies="flat,as-given"))
    assert answer.decision == Outcome.FRAGILE.value
    assert "loses to flat over the run's last" in answer.points["How sure"]


def test_look_ahead_is_named_with_its_cure_and_no_strategy():
    prices = simulate.universe(4, 600)
    leak = np.sign(prices.pct_change().shift(-1))
    answer = answer_of(uabt.book(prices, weights=leak, strategies="flat,as-given"))
    assert answer.decision == Outcome.DOUBTED.value
    assert answer.points == {
        "Why": "There is evidence of look-ahead.",
        "Try next": CURES[Cause.LOOK_AHEAD],
    }
    assert set(CURES) == set(Cause)


def test_a_few_days_held_give_no_certainty(prices):
    weights = prices[:3] * 0 + np.array([[-1, 1], [-1, 1], [0, 0]])
    answer = answer_of(uabt.book(prices, weights=weights, strategies="flat,as-given"))
    assert answer.points["How sure"] == "Hardly at all, as it rests on 2 days with a position."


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
    assert f"{pnl.std() * np.sqrt(252):,.1%} volatility" in said


def test_a_sweep_names_its_best_alpha_and_the_edge_of_its_grid():
    run = uabt.sweep_alpha(simulate.pair(600, ar=0), alphas=[0.1, 0.5, 1], models=100)
    utility = run.summary["utility"]
    best = [utility.filter(regex=rf"{x}-cvar:\d").idxmax() for x in ("subsample", "kalman")]
    assert best == ["subsample-cvar:0.5", "kalman-cvar:0.1"]
    said = answer_of(run).points["Best alpha"]
    assert said.startswith("0.5 for subsample-cvar; 0.1 for kalman-cvar, the lowest tried.")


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
    printed = cli(f"{command} --prices pair.csv --out run").stdout
    run = uabt.load_run("run")
    assert printed.split("\n\n")[1].startswith(answer_of(run).decision)
    assert not re.search("x1000|[Uu]tility", printed)
    for label, row in run.summary.iterrows():
        assert re.search(rf"(?m)^{re.escape(label)} +[A-Z][a-z]+ ", printed)
        assert (f"\n{label} !" in printed) == (row["max_drawdown"] <= -1)


def test_the_papers_defaults_are_named_once_with_flags_that_end_the_remark(cli, readme_run):
    assert readme_run.stdout.count("paper") == 1
    flags = re.search(r"realistic run, add (.*?)\.\s", " ".join(readme_run.stdout.split()))[1]
    assert "paper" not in cli(f"backtest --pair AAA BBB --prices pair.csv {flags}").stdout


def test_the_help_groups_the_commands_and_ends_with_the_studies(cli):
    *_, others, studies = cli("--help").stdout.split("╭")
    assert re.findall(r"│ ([a-z]+)", studies) == ["gaussian", "portfolio", "hedge"]
    assert "report" in others
