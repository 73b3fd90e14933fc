"""Fixtures that open a report in headless Chromium."""

import shutil

import pytest

from uabt.views import to_html

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


def unfold(page):
    page.eval_on_selector_all("details", "folds => folds.forEach(fold => (fold.open = true))")
    page.wait_for_function(
        "() => [...document.querySelectorAll('.chart')]"
        ".every(chart => !chart.clientWidth || chart.layout.width === chart.clientWidth)"
    )


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        pytest.skip("no Chromium is on PATH; install it to test the HTML report")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def open_report(browser, tmp_path):
    """Opens a result's page offline, and fails on any error, request or undrawn chart."""
    problems, pages = [], []

    def open_page(result, width=1280, **device):
        path = tmp_path / "report.html"
        path.write_text(to_html(result, tmp_path / "run"), encoding="utf-8")
        page = browser.new_page(offline=True, viewport={"width": width, "height": 800}, **device)
        pages.append(page)
        page.on("pageerror", problems.append)
        page.on("console", lambda m: m.type in ("error", "warning") and problems.append(m.text))
        page.on("request", lambda r: r.url.startswith("http") and problems.append(r.url))
        page.set_default_timeout(120_000)
        page.goto(path.as_uri())
        page.wait_for_function(
            "() => [...document.querySelectorAll('.chart')]"
            ".every(chart => chart.querySelector('.trace path, .hm image'))"
        )
        return page

    yield open_page
    for page in pages:
        page.close()
    assert not problems
