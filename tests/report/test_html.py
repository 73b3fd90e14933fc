import os
import subprocess
import sys

import pytest

import uabt
from tests import simulate
from uabt.report.answer import answer_of
from uabt.report.recommended import Recommended


@pytest.mark.parametrize(
    ("run", "first"), [(uabt.backtest, "Gain after risk"), (uabt.sweep_alpha, "Gain against alpha")]
)
def test_the_page_draws_every_chart_offline(open_report, prices, run, first):
    page = open_report(run(prices, models=100))
    titles = set(page.locator("figure:has(.js-plotly-plot) h3").all_text_contents())
    assert {first, "Cumulative P&L", "Drawdown", "Positions", "Spread", "garch"} <= titles
    assert "risk_aversion" in page.text_content("#settings")


def test_a_run_that_never_trades_still_has_a_page(open_report, prices):
    page = open_report(uabt.backtest(prices, strategies="flat"))
    assert "n/a" in page.locator("figure", has_text="Against not trading").inner_text()


def test_a_page_needs_no_garch_parameters(open_report, prices):
    page = open_report(uabt.sweep_alpha(prices, model="tests.models.test_custom:LastMonth"))
    assert "Kalman parameters" not in page.locator("h2").all_text_contents()


def test_tickers_stay_text(open_report, prices):
    tickers = ["<b>x", "</script><img src=é>"]
    page = open_report(uabt.backtest(prices.set_axis(tickers, axis=1), strategies="plug-in"))
    assert page.inner_text("h1").startswith(" / ".join(tickers))
    assert set(tickers) <= set(page.locator(".legend button").all_text_contents())
    assert page.locator("b, img").count() == 0


def test_the_answer_comes_first_and_the_page_fits_a_phone(open_report):
    result = uabt.sweep_alpha(simulate.pair(500, ar=-0.3), models=100, capital=5000, cost_bps=1)
    page = open_report(result, width=360)
    answer, best = answer_of(result), result.summary.loc[Recommended(result).subject]
    assert page.inner_text("h1 + .answer .decision") == answer.decision
    assert page.locator(".answer dd").all_inner_texts() == list(answer.points.values())
    assert {
        f"{252 * best['utility']:+,.1%}",
        f"{best['annual_volatility']:,.1%}",
        f"{best['sharpe']:+.2f}",
        f"{best['days_held']:,}",
    } <= set(page.locator(".glance p > :is(strong, small)").all_inner_texts())
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    titles = set(page.locator("h3").all_text_contents())
    assert {
        "Monthly P&L",
        "Rolling Sharpe ratio",
        "Cost ladder",
        "Trust in the model",
        "In dollars",
    } <= titles


def test_the_page_names_the_day_that_capital_was_lost(open_report):
    changes = simulate.garch_changes(200, ar=-0.3)
    changes[-3:-1] = 0.03, 0.6
    result = uabt.backtest(simulate.pair_with_spread(changes), strategies="plug-in")
    day = result.pnl.index[result.pnl["plug-in"].cumsum() <= -1][0]
    text = open_report(result).text_content("main")
    assert f"The capital was lost by plug-in on {day:%Y-%m-%d}" in text
    assert "NaN" not in text
    assert " nan" not in text


def test_a_report_is_utf_8_in_any_locale(prices, tmp_path):
    run = uabt.backtest(prices.add_prefix("贵"), strategies="flat").save(tmp_path / "run")
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    subprocess.run([sys.executable, "-m", "uabt", "report", run], env=ascii_only, check=True)
    assert "<h1>贵AAA / 贵BBB" in (run / "report.html").read_bytes().decode("utf-8")
