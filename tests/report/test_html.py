import pytest

import uabt


@pytest.mark.parametrize(
    ("run", "first"), [(uabt.backtest, "Utility"), (uabt.sweep_alpha, "Utility against alpha")]
)
def test_the_page_draws_every_chart_offline(open_report, prices, run, first):
    page = open_report(run(prices, models=100))
    titles = set(page.locator("figure:has(.js-plotly-plot) h3").all_inner_texts())
    assert {first, "Cumulative P&L", "Drawdown", "Positions", "Spread", "garch"} <= titles
    assert "risk_aversion" in page.inner_text("#settings")


def test_a_run_that_never_trades_still_has_a_page(open_report, prices):
    page = open_report(uabt.backtest(prices, strategies="flat"))
    assert "n/a" in page.locator("table").first.inner_text()


def test_tickers_stay_text(open_report, prices):
    tickers = ["<b>x", "</script><img src=é>"]
    page = open_report(uabt.backtest(prices.set_axis(tickers, axis=1), strategies="plug-in"))
    assert page.inner_text("h1").startswith(" / ".join(tickers))
    assert set(tickers) <= set(page.locator(".legendtext").all_text_contents())
    assert page.locator("b, img").count() == 0
