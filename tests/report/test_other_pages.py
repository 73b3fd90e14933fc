"""The pages of scans, comparisons and studies on a phone and on paper."""

import re
from pathlib import Path

import pytest

import uabt
from tests import records

RELEASED = Path(__file__).parents[1] / "compatibility/format-1"
LOG_AXES = """charts => charts.flatMap(chart => ["x", "y"]
    .filter(side => chart.layout[`${side}axis`].type === "log")
    .map(side => [
        chart.querySelector(`.${side}title`)?.textContent,
        [...chart.querySelectorAll(`.${side}tick text`)].map(tick => tick.textContent),
    ]))"""
MARKERS = """charts => charts.map(chart => [...chart.querySelectorAll(".scatterlayer .points")]
    .flatMap(points => points.firstChild?.getAttribute("d") ?? []))"""


@pytest.mark.parametrize(
    "command", ["scan", "compare", "judge", "outlook", "gaussian", "portfolio", "hedge"]
)
def test_a_page_leads_with_its_answer_and_fits_a_phone_and_paper(open_report, command):
    if command == "compare":
        result = uabt.compare([RELEASED / "backtest", RELEASED / "sweep-alpha"])
    elif command in ("judge", "outlook"):
        result = getattr(uabt, command)(records.daily(1))
    else:
        result = uabt.load_run(RELEASED / command)
    page = open_report(result, width=360, has_touch=True)
    assert page.locator(".decision").bounding_box()["y"] < 200
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert not re.search(r"x1000|\bnan\b|NaN|undefined", page.inner_text("body"))
    heading = page.locator("thead [data-meaning]").first
    heading.tap()
    assert page.inner_text("#tip") == heading.get_attribute("data-meaning")

    for shapes in page.eval_on_selector_all(".chart", MARKERS):
        assert len(set(shapes)) == len(shapes)
    log_axes = page.eval_on_selector_all(".chart", LOG_AXES)
    assert bool(log_axes) == (command in ("gaussian", "portfolio"))
    for title, ticks in log_axes:
        values = [float(tick.replace(",", "")) for tick in ticks]
        assert title
        assert len(values) > 1
        assert values == sorted(set(values))

    page.set_viewport_size({"width": 700, "height": 1000})
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    edges = "parts => parts.map(part => part.getBoundingClientRect().right)"
    assert max(page.eval_on_selector_all("table, .main-svg", edges)) <= 700
