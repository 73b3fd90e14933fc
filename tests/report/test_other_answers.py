"""The answers of scans, comparisons and studies, and their terminal views."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from rich.console import Console

import uabt
from tests import simulate
from tests.screens import unwrapped
from uabt.report import terminal
from uabt.report.outcome import Outcome, outcome_of
from uabt.report.recommended import Recommended
from uabt.views import VIEWS

RELEASED = Path(__file__).parents[1] / "compatibility/format-1"
QUICK = {"window": 100, "strategies": "plug-in", "workers": 1}
REVERTING = simulate.pair(600, ar=-0.4)


def answer(result):
    return VIEWS[result.command].page(result).answer


def printed(result):
    console = Console(width=80, color_system=None)
    with console.capture() as captured:
        terminal.show(VIEWS[result.command].screen(result, False), console)
    return captured.get()


@pytest.mark.parametrize("command", ["scan", "gaussian", "portfolio", "hedge"])
def test_the_terminal_leads_with_the_answer_and_explains_each_label(command):
    result = uabt.load_run(RELEASED / command)
    text = printed(result)
    assert unwrapped(text.split("\n\n")[0]).endswith(answer(result).decision)
    assert "x1000" not in text
    assert "…" not in text
    table = result.tables.get("strategies", result.summary).reset_index()
    for family in {label.partition(":")[0] for label in table["strategy"]} - {""}:
        assert re.search(rf"(?m)^{family}(:[\w., ]+?)?  +[A-Z][a-z]* ", text), family


@pytest.mark.parametrize(
    ("options", "outcome", "opening"),
    [
        ({"cost_bps": 1}, Outcome.RUINOUS, "There is an edge, but no account"),
        ({"max_leverage": 1}, Outcome.FREE, "Check the costs"),
        ({"max_leverage": 1, "cost_bps": 1}, Outcome.SUSPECT, "Worth a closer look: 1"),
        ({"max_leverage": 1, "cost_bps": 100}, Outcome.LOSING, "Do not trade these pairs"),
    ],
)
def test_an_edge_must_survive_costs_and_spare_the_account(options, outcome, opening):
    run = uabt.backtest(REVERTING, **QUICK, **options)
    row, comparison = run.summary.loc["plug-in"], uabt.compare({"one": run})
    scan = uabt.scan_pairs(REVERTING, **QUICK, **options)
    assert outcome_of(Recommended(comparison)) is outcome
    assert answer(scan).decision.startswith(opening)
    for result in (scan, comparison):
        record = next(iter(answer(result).points.values()))
        assert f"{row['annual_utility']:+,.1%} a year" in record
        assert f"{row['annual_volatility']:,.1%}" in printed(result)
        assert ("plug-in !" in printed(result)) == (row["max_drawdown"] <= -1)


def test_a_scan_names_a_discovery_that_an_account_could_have_held():
    options = QUICK | {"strategies": "plug-in,subsample-entropic:1000"}
    scan = uabt.scan_pairs(REVERTING, **options, cost_bps=1)
    assert scan.summary["discovery"].all()
    first, second = scan.summary["strategy"]
    for falls, named in (([-0.5, -0.5], first), ([-2.0, -0.5], second)):
        summary = scan.summary.assign(max_drawdown=falls)
        found = answer(replace(scan, tables={**scan.tables, "summary": summary}))
        assert f"with {named}," in found.points["Best"]


def test_a_scan_with_nothing_to_test_says_so():
    idle = uabt.scan_pairs(REVERTING, **QUICK | {"strategies": "flat"})
    assert "no strategy found a bet" in answer(idle).decision
    behind = uabt.scan_pairs(REVERTING, **QUICK, cost_bps=500, split="2002-06-03")
    assert "nothing to test" in answer(behind).points["How sure"]


def test_the_gaussian_answer_names_the_window_at_which_the_plug_in_gains():
    result = uabt.load_run(RELEASED / "gaussian")
    points = answer(result).points
    # The oracle's value is the squared Sharpe ratio over twice the risk aversion.
    assert f"the oracle {1 / (2 * 0.84):+.1%}" in points["Found"]
    days = int(re.search(r"over (\d+) days", points["Try next"])[1])
    market = {"mean": 0.2 / 255, "volatility": 0.2 / 255**0.5, "risk_aversion": 0.84}
    below, above = (uabt.gaussian_value("plug-in", window=days + k, **market) for k in (-1, 1))
    assert below.mean_variance < 0 < above.mean_variance


def test_a_portfolio_shows_the_gain_and_the_fall_of_the_days_after_its_window():
    result = uabt.load_run(RELEASED / "portfolio")
    later = result.prices["2001-03-12":].to_numpy()
    text = printed(result)
    for label, weights in result.tables["weights"].items():
        pnl = (later[1:] / later[:-1] - 1) @ weights.to_numpy()
        total = np.append(0, pnl.cumsum())
        fall = (total - np.maximum.accumulate(total)).min()
        gain = -252 * np.log(np.exp(-0.84 * pnl).mean()) / 0.84
        row = re.search(rf"(?m)^{label}( !)? +\S+% +(\S+) +(\S+)", text)
        assert row.groups() == (" !" if fall <= -1 else None, f"{gain:+,.1%}", f"{fall:+,.1%}")
