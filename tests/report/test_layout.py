"""The first screen, the switch, the zoom, and what a phone and paper do to tables."""

import re
import shlex
from io import BytesIO

import pytest

import uabt
from tests import simulate
from tests.browser import unfold

CHART = "document.querySelector('.lead .chart')"


@pytest.fixture(scope="module")
def allocation():
    strategies = "min-variance,equal,pooled-cvar"
    return uabt.allocate(simulate.universe(120, 500), strategies=strategies, workers=1)


def period(page):
    """As the sliders name it, once the chart shows the same."""
    named = page.locator(".lead .period span").all_inner_texts()
    page.wait_for_function(
        f"named => `${{{CHART}.layout.xaxis.range}}` === `${{named}}`", arg=named
    )
    return named


def sheets(page):
    from pypdf import PdfReader

    return [sheet.extract_text() for sheet in PdfReader(BytesIO(page.pdf())).pages]


def test_the_first_screen_has_the_answer_the_key_figures_and_the_account(open_report, allocation):
    page = open_report(allocation)
    for part in (".answer", ".glance", ".lead .chart[aria-label='Account value']"):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] <= 800
    assert 4 <= page.locator(".glance strong").count() <= 6
    assert len(re.findall(r"\bp [=<]", page.inner_text(".answer"))) == 1
    assert "Cost ladder" not in page.inner_text("main")
    page.click("summary:has-text('Costs')")
    assert "Cost ladder" in page.inner_text("main")

    page.check(".scale input")
    assert page.evaluate(f"{CHART}.layout.yaxis.type") == "log"


def test_a_reader_switches_to_another_strategy_and_sees_all_that_it_holds(open_report, allocation):
    page = open_report(allocation)
    assert "pooled-cvar:0.5 holds" in page.inner_text(".switch")
    page.select_option(".switch select", "equal")
    assert "pooled-cvar:0.5 holds" not in page.inner_text(".switch")
    assert page.locator(".switch tbody tr:visible").count() == 120
    assert page.locator(".switch .chart:visible").count() == 2


def test_a_drag_the_sliders_reset_and_paper_share_one_zoom(open_report, allocation):
    page = open_report(allocation)
    whole = page.locator(".lead .period span").all_inner_texts()
    box = page.locator(".lead .nsewdrag").bounding_box()
    left, y = box["x"], box["y"] + box["height"] / 2
    page.mouse.move(left + 100, y)
    page.locator(".lead .hoverlayer .legendtitletext").wait_for()
    assert re.fullmatch(r"\d{4}-\d\d-\d\d", page.text_content(".lead .hoverlayer .legendtitletext"))
    page.mouse.down()
    page.mouse.move(left + 300, y, steps=5)
    page.mouse.up()
    page.wait_for_function(f"() => {CHART}.period")
    first, last = period(page)
    assert whole[0] < first < last < whole[1]

    page.locator(".lead .period input").last.press("ArrowLeft")
    zoom = period(page)
    assert (zoom[0], zoom[1] < last) == (first, True)
    page.evaluate(
        f"addEventListener('beforeprint', () => window.zoom = {CHART}.layout.xaxis.range)"
    )
    page.pdf(page_ranges="1")
    assert page.evaluate("zoom") == zoom

    for reset in (".lead .period button", ".lead .modebar [data-title=Reset]"):
        page.locator(".lead .period input").first.press("PageUp")
        period(page)
        page.hover(".lead .chart")
        page.click(reset)
        page.wait_for_function(
            f"count => {CHART}.data[0].x.length === count", arg=len(allocation.pnl) + 1
        )
        assert page.locator(".lead .period span").all_inner_texts() == whole


def test_a_phone_shows_a_figure_whole_or_not_at_all_and_every_month(open_report, allocation):
    page = open_report(allocation, width=360, has_touch=True, is_mobile=True)
    unfold(page)
    frame = page.locator("figure:has(h3:text-is('Before and after costs')) .scroll")
    cut = """async (frame, left) => {
      frame.scrollLeft = left;
      await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
      const edge = frame.querySelector('tbody th').getBoundingClientRect().right;
      return [...frame.querySelectorAll('td')].filter((cell) => {
        const text = new Range();
        text.selectNodeContents(cell);
        const { left, right } = text.getBoundingClientRect();
        return left < edge && edge < right;
      }).map((cell) => getComputedStyle(cell).color);
    }"""
    colours = {colour for left in range(5, 200, 9) for colour in frame.evaluate(cut, left)}
    assert colours == {"rgba(0, 0, 0, 0)"}

    months = page.locator(".chart[aria-label='Monthly P&L']")
    ticks, box = months.locator(".xtick text"), months.bounding_box()
    assert ticks.all_text_contents()[::11] == ["Jan", "Dec"]
    for tick in ticks.all():
        own = tick.bounding_box()
        assert own["y"] + own["height"] <= box["y"] + box["height"]


def test_a_long_table_has_its_headings_on_every_sheet(open_report, allocation):
    page = open_report(allocation)
    page.select_option(".switch select", "equal")
    printed = sheets(page)
    holdings = [text for text in printed if re.search(r"T\d+ \+0\.\d%", text)]
    assert len(holdings) > 1
    assert all("Weight now" in text for text in holdings)
    assert "SHA-256" in printed[-1], "what is folded away is printed too"
    assert page.locator("details[open]").count() == 0


def test_a_wide_table_keeps_every_column_on_paper(open_report, prices):
    levels = [f"subsample-entropic:{aversion}" for aversion in range(10, 140, 10)]
    page = open_report(uabt.backtest(prices, strategies=levels, model="gaussian", models=20))
    page.emulate_media(media="print")
    years = page.locator("figure:has(h3:text-is('P&L by year')) table:visible")
    page.wait_for_selector(".on-paper")
    assert years.count() > 1
    assert all(table.bounding_box()["width"] <= 700 for table in years.all())
    headings = years.locator("thead th").all_inner_texts()
    assert [heading for heading in headings if heading != "Year"] == levels


def test_a_scans_command_gives_its_row_again_from_any_folder(
    open_report, cli, monkeypatch, tmp_path
):
    options = {"model": "gaussian", "window": 40, "workers": 1, "split": "2002-01-01"}
    scan = uabt.scan_pairs(simulate.universe(3, 400), **options)
    scan.save("run")
    cli("report run")
    page = open_report(scan)
    page.goto((tmp_path / "run/report.html").as_uri())
    page.click(".rows [data-row]")
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    printed = cli("", *shlex.split(page.inner_text(".command"))[1:]).stdout
    row = scan.summary.iloc[0]
    gains = (re.escape(f"{252 * row[f'utility_{side}']:+,.1%}") for side in ("before", "after"))
    assert re.search(rf"(?m)^{row['strategy']} .*{' +'.join(gains)}", printed)
