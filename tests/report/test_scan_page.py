import shlex

import pytest

import uabt
from tests import simulate


def test_the_table_sorts_filters_and_gives_a_command_that_reproduces_its_row(open_report, cli):
    prices = simulate.universe(6, 400).rename(columns={"T0": "<b>it's"})
    result = uabt.scan_pairs(prices, split="2002-01-01", workers=1, cost_bps=1)
    result.save("run")
    page = open_report(result)
    assert page.inner_text(".count") == "1 to 25 of 45"
    assert {"Utility before and after the split", "p-values"} < set(
        page.locator("h3").all_inner_texts()
    )

    page.click("th button:has-text('After')")
    lowest = float(page.inner_text(".rows tbody tr td:nth-child(5)"))
    assert lowest == pytest.approx(1000 * result.summary["utility_after"].min(), rel=0.01)
    page.fill(".search", "t3 it's")
    page.select_option(".strategy", "plug-in")
    assert page.locator(".rows td:nth-child(2)").all_inner_texts() == ["<b>it's / T3"]

    page.click(".rows tbody tr")
    cli("", *shlex.split(page.inner_text(".command"))[1:], "--out", "one")
    rows = (
        result.summary.set_index(["first", "second", "strategy"])
        .sort_index()
        .loc[("<b>it's", "T3")]
    )
    assert uabt.load_run("one").summary["utility"].to_dict() == rows["utility"].to_dict()
