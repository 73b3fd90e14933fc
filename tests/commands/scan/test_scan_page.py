"""A scan's table and heat map in a browser."""

import shlex
from pathlib import Path

import numpy as np
import pytest

import uabt
from tests import simulate

QUICK = {"model": "gaussian", "window": 40, "workers": 1, "cost_bps": 1}
ROWS, CHOSEN = ".rows [data-row]", ".rows [aria-current=true]"


@pytest.fixture(scope="module")
def scan():
    prices = simulate.universe(6, 400).rename(columns={"T0": "<b>it's"})
    return uabt.scan_pairs(prices, split="2002-01-01", **QUICK)


def cells(page, row):
    """A row's texts, by the period and the heading that stand above each."""
    periods = page.eval_on_selector_all(
        ".periods th", "all => all.flatMap(th => Array(th.colSpan).fill(th.textContent))"
    )
    headings = page.locator(".rows thead button").all_text_contents()
    texts = row.locator("th, td").all_text_contents()
    return dict(zip(zip(periods, headings, strict=True), texts, strict=True))


def test_each_figure_stands_under_its_days_and_sorts_by_its_value(open_report, scan):
    page, best = open_report(scan), scan.summary.iloc[0]
    assert page.inner_text(".count") == "1 to 25 of 45"
    before, after = "Before 2002-01-01", "From 2002-01-01"
    assert {
        (before, "p, sets rank"): f"{scan.summary['p_value_before'].min():.3f}",
        (before, "Gain after risk"): f"{252 * best['utility_before']:+,.1%}",
        (after, "Gain after risk"): f"{252 * best['utility_after']:+,.1%}",
        (after, "p"): f"{best['p_value']:.3f}",
        ("All days", "Sharpe"): f"{best['sharpe']:+.2f}",
        ("All days", "Annual volatility"): f"{best['annual_volatility']:,.1%}",
    }.items() <= cells(page, page.locator(ROWS).first).items()
    marked = ["ruined" in text for text in page.locator(ROWS).all_inner_texts()]
    assert marked == (scan.summary["max_drawdown"][:25] <= -1).tolist()
    assert any(marked)

    gains = 252 * scan.summary["utility_after"]
    for extreme in (gains.min(), gains.max()):
        page.locator(".rows thead button", has_text="Gain after risk").last.click()
        assert cells(page, page.locator(ROWS).first)[after, "Gain after risk"] == f"{extreme:+,.1%}"
    for direction in ("ascending", "descending"):
        page.click("th button:text-is('q')")
        assert page.text_content(f"[aria-sort={direction}]") == "q"
        assert cells(page, page.locator(ROWS).first)[after, "q"] != "n/a"


def test_a_chosen_row_keeps_its_command_until_a_filter_drops_it(open_report, scan, cli):
    scan.save("run")
    page = open_report(scan)
    assert page.locator(".command").count() == 0
    page.locator(ROWS).first.focus()
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    second = scan.summary.iloc[1]
    command = page.inner_text(f"{CHOSEN}:focus + tr .command")
    assert shlex.split(command)[-2:] == [second["first"], second["second"]]

    # In reverse order the row belongs to the second page.
    page.click("th button:text-is('Rank')")
    assert page.inner_text(f"{CHOSEN} td") == "2"
    assert page.inner_text(f"{CHOSEN} + tr .command") == command
    page.click(".forward")
    assert page.locator(CHOSEN).count() == 1

    page.click(".copy")
    page.wait_for_selector(".copy:text-is('Copied')")
    page.focus(".search")
    page.keyboard.press("ControlOrMeta+V")
    assert page.input_value(".search") == command
    assert page.inner_text(".count") == "No row matches"
    assert page.locator(".command").count() == 0

    page.fill(".search", "t3 it's")
    page.select_option(".strategy", "plug-in")
    assert page.locator(f"{ROWS} th").all_inner_texts() == ["<b>it's / T3"]
    page.click(ROWS)
    cli("", *shlex.split(page.inner_text(".command"))[1:], "--out", "one")
    rows = scan.summary.set_index(["first", "second", "strategy"]).sort_index()
    utilities = rows["utility"]["<b>it's", "T3"].to_dict()
    assert uabt.load_run("one").summary["utility"].to_dict() == utilities


def test_on_a_phone_the_pair_and_its_command_stay_in_sight(open_report, scan):
    page = open_report(scan, width=360, has_touch=True)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.locator(f"{ROWS} th").nth(3).tap()
    assert page.eval_on_selector(
        ".browser .scroll", "box => (box.scrollLeft = 999, box.scrollLeft)"
    )
    for part in (f"{CHOSEN} th", ".command", ".copy"):
        box = page.locator(part).bounding_box()
        assert 0 <= box["x"] < box["x"] + box["width"] <= 360

    # A browser that denies the clipboard to a file still copies a selection.
    page.evaluate("() => { navigator.clipboard.writeText = () => Promise.reject(); }")
    command = page.inner_text(".command")
    page.tap(".copy")
    page.wait_for_selector(".copy:text-is('Copied')")
    page.focus(".search")
    page.keyboard.press("ControlOrMeta+V")
    assert page.input_value(".search") == command


def test_a_heat_map_names_all_of_its_tickers_or_none(open_report):
    prices = simulate.universe(30, 60)
    pairs = list(zip(prices.columns[::2], prices.columns[1::2], strict=True))
    page = open_report(uabt.scan_pairs(prices, pairs=pairs, strategies="plug-in", **QUICK), 360)
    named, whole = page.locator(".chart:has(.hm)").all()
    for ticks, side, extent in ((".xtick text", "x", "width"), (".ytick text", "y", "height")):
        boxes = named.locator(ticks).evaluate_all("all => all.map(t => t.getBoundingClientRect())")
        starts = sorted(box[side] for box in boxes)
        assert len(starts) == 24
        # A label's box is a fifth taller than its letters.
        assert min(np.diff(starts)) > 0.8 * boxes[0][extent]
        assert whole.locator(ticks).count() == 0


def test_a_released_scan_says_why_a_pair_failed(open_report):
    page = open_report(uabt.load_run(Path(__file__).parents[2] / "compatibility/format-1/scan"))
    assert page.inner_text(".reason") == "There is no ticker NONE in simulated.csv."
    page.check(".only")
    assert page.locator(ROWS).count() == 0
