"""Each kind of run's page under a finger, on a dark phone, by keyboard and on paper."""

import pytest

import uabt
from tests import simulate
from tests.browser import unfold
from uabt.report.glossary import explain

PHONE = {"width": 360, "has_touch": True, "is_mobile": True, "color_scheme": "dark"}
RUNS = {
    "backtest": lambda: uabt.backtest(simulate.pair(220), models=50),
    "sweep-alpha": lambda: uabt.sweep_alpha(simulate.pair(220), models=50, alphas=[0.2, 1]),
    "allocate": lambda: uabt.allocate(simulate.universe(4, 400)),
    "book": lambda: uabt.book(simulate.universe(4, 700), signals="trend,momentum"),
}

OVERLAPS = """() => [...document.querySelectorAll('.chart')].flatMap((chart) => {
  const frame = chart.getBoundingClientRect();
  const parts = [...chart.querySelectorAll('.modebar, .nsewdrag, .xtitle, .ytitle'), chart.legend];
  const boxes = parts.filter((part) => part?.checkVisibility())
    .map((part) => part.getBoundingClientRect());
  const meet = (a, b) => a !== b && a.left + 1 < b.right && b.left + 1 < a.right
    && a.top + 1 < b.bottom && b.top + 1 < a.bottom;
  const spills = (a) => a.left + 1 < frame.left || a.right - 1 > frame.right;
  return boxes.some((a) => spills(a) || boxes.some((b) => meet(a, b)))
    ? [chart.ariaLabel] : [];
})"""
LIGHTNESS = r"""() => {
  const of = (colour) => colour.match(/\d+/g).slice(0, 3).reduce((sum, x) => sum + x / 765, 0);
  const all = (selector, key) => [...document.querySelectorAll(selector)]
    .map((element) => of(getComputedStyle(element)[key]));
  return {
    paper: all('.main-svg:first-child', 'backgroundColor'),
    ink: all('.xtick text', 'fill'),
    body: all('body', 'backgroundColor'),
  };
}"""


def drag(page, start, end):
    """A finger's real stroke, which Playwright itself cannot make."""
    screen = page.context.new_cdp_session(page)
    for step in range(6):
        x, y = (a + (b - a) * step / 5 for a, b in zip(start, end, strict=True))
        kind = "touchMove" if step else "touchStart"
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def check_a_tap_explains_a_word(page):
    page.locator("thead .term", has_text="Gain after risk").first.tap()
    tip = page.locator("#tip")
    box = tip.bounding_box()
    assert tip.inner_text() == explain("Gain after risk")
    assert 0 <= box["x"] < box["x"] + box["width"] <= PHONE["width"]
    page.locator("h1").tap()
    assert tip.is_hidden()


def check_a_finger_narrows_the_period_and_still_scrolls(page):
    figure = page.locator(".lead figure:has(.chart)")
    figure.evaluate("figure => figure.scrollIntoView({block: 'end'})")
    chart, shown = figure.locator(".chart"), figure.locator(".period span").first
    first, box = shown.inner_text(), figure.locator(".period input").first.bounding_box()
    y = box["y"] + box["height"] / 2
    drag(page, (box["x"] + 8, y), (box["x"] + box["width"] / 2, y))
    starts_on_the_day_shown = """([figure, first]) => {
      const day = figure.querySelector('.period span').textContent;
      return day > first && figure.querySelector('.chart').layout.xaxis.range[0] === day;
    }"""
    page.wait_for_function(starts_on_the_day_shown, arg=[figure.element_handle(), first])

    top, plot = page.evaluate("scrollY"), chart.locator(".nsewdrag").bounding_box()
    x, y = plot["x"] + 100, plot["y"] + plot["height"] - 20
    drag(page, (x, y), (x, y - 150))
    page.wait_for_function("top => scrollY > top + 50", arg=top)


def check_paper_is_light_whole_and_explained(page):
    page.evaluate(
        f"""() => addEventListener('beforeprint', () => window.printed = {{
          ...({LIGHTNESS})(),
          widths: [...document.querySelectorAll('.chart')].map((chart) => chart.layout.width),
        }})"""
    )
    page.pdf(page_ranges="1")
    printed = page.evaluate("printed")
    assert min(printed["paper"]) > 0.9
    assert max(printed["ink"]) < 0.3
    page.emulate_media(media="print")
    assert page.evaluate(LIGHTNESS)["body"][0] > 0.9
    sheet = page.locator("body").bounding_box()["width"]
    assert set(printed["widths"]) == {sheet}
    assert page.eval_on_selector_all("table", "all => all.every(t => t.offsetWidth <= 700)")
    assert page.evaluate(OVERLAPS) == []
    assert page.locator(".period:visible").count() == 0
    meanings = page.locator("main .term:visible").evaluate_all(
        "all => all.map(term => term.dataset.meaning)"
    )
    words = page.inner_text("main")
    assert [meaning for meaning in meanings if meaning not in words] == []


@pytest.mark.parametrize("kind", RUNS)
def test_a_page_works_on_a_dark_phone_and_prints_light(open_report, kind):
    page = open_report(RUNS[kind](), **PHONE)
    unfold(page)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert page.evaluate(OVERLAPS) == []
    assert "zoom" not in page.inner_text("main")
    lightness = page.evaluate(LIGHTNESS)
    assert max(lightness["paper"] + lightness["body"]) < 0.2
    assert min(lightness["ink"]) > 0.7
    check_a_tap_explains_a_word(page)
    check_a_finger_narrows_the_period_and_still_scrolls(page)
    check_paper_is_light_whole_and_explained(page)


def test_a_keyboard_reaches_the_words_and_the_period(open_report, prices):
    page = open_report(uabt.backtest(prices, strategies="plug-in,calibrated"))
    assert page.evaluate(OVERLAPS) == []
    page.locator(".glance .term").first.focus()
    page.keyboard.press("Tab")
    assert page.inner_text("#tip") == explain(page.inner_text(":focus")) != ""
    page.keyboard.press("Escape")
    assert page.locator("#tip").is_hidden()

    figure = page.locator("figure:has(.chart[aria-label='Drawdown'])")
    figure.locator(".legend button").last.press("Enter")
    figure.locator("[aria-pressed=false]").wait_for()
    figure.locator("input").first.press("End")
    page.wait_for_function(
        "() => document.querySelector('.chart[aria-label=Drawdown]').data[0].x.length === 2"
    )
    assert figure.locator(".scatterlayer .trace").count() == 1, "the hidden line came back"
