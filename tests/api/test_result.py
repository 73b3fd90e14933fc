"""A result of any command shows itself, plots and writes its page."""

import html
import re
import shutil
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest
from IPython.lib.pretty import pretty

import uabt
from uabt.messages import in_keywords
from uabt.report.figures import Figure
from uabt.views import VIEWS

OLD = Path(__file__).parents[1] / "compatibility/format-1"
HOSTILE = "<script>alert(1)</script>&[bold]$"


@pytest.fixture(scope="module")
def results():
    prices = uabt.load_prices(["PEP", "KO"], start="2020-06-01")
    pair = uabt.backtest(prices, strategies="flat,plug-in,calibrated,kalman-cvar:auto")
    book = uabt.book(prices, signals={HOSTILE: "long", "other": "reversal"})
    new = [pair, book, uabt.allocate(prices), uabt.compare({HOSTILE: book, "again": replace(book)})]
    judged = uabt.judge(prices.rename(columns={"KO": HOSTILE}))
    new += [judged, uabt.outlook(judged, strategy=HOSTILE)]
    old = [uabt.load_run(path.parent) for path in OLD.glob("*/manifest.json")]
    return {result.command: result for result in (*old, *new)} | {
        "old": uabt.load_run(OLD / "backtest")
    }


each_kind = pytest.mark.parametrize("kind", [*VIEWS, "old"])


def tree(result):
    """Strict parsing fails on any tag or ampersand that a name slipped in."""
    return ElementTree.fromstring(result._repr_html_().replace("<br>", " "))


def words(text):
    return " ".join(text.split())


@each_kind
def test_it_shows_its_answer_and_a_table(results, kind):
    result = results[kind]
    answer, shown = VIEWS[result.command].page(result).answer, tree(result)
    for text in (words("".join(shown.itertext())), words(str(result))):
        assert answer.decision in text
        assert in_keywords(answer.finding) in text
        assert not re.search(r"\s--[a-z]", re.sub(r"uabt [\w-]+ (RUN )?--", "", text))
    assert shown.find(".//thead/../tbody/tr") is not None
    assert not {"script", "style"} & {element.tag for element in shown.iter()}
    assert len(result._repr_html_()) < 60_000


def test_the_table_has_the_summarys_figures(results):
    result = results["backtest"]
    rows = [["".join(cell.itertext()) for cell in row] for row in tree(result).iter("tr")]
    for label, gain in result.summary["annual_utility"].items():
        row = next(row for row in rows if row[0].rstrip(" !*") == label)
        assert float(row[1].rstrip("%").replace(",", "")) == pytest.approx(100 * gain, abs=0.05)


@pytest.mark.parametrize("kind", ["book", "compare", "judge", "outlook"])
def test_a_name_stays_text(results, kind):
    assert HOSTILE in "".join(tree(results[kind]).itertext())
    assert "<script" not in str(results[kind].plot().to_dict())


def test_in_a_list_it_takes_one_line(results):
    result = results["backtest"]
    assert pretty(result) == str(result)
    assert pretty([result]) == f"[{result!r}]"


def test_a_run_of_a_later_version_still_displays(results):
    later = replace(results["book"], manifest={**results["book"].manifest, "command": "later"})
    assert (str(later), later._repr_html_()) == (repr(later), None)
    with pytest.raises(uabt.UabtError, match="unknown command, later"):
        later.plot()


def test_warnings_and_advice_name_keywords_and_the_saved_run_flags(cli, prices):
    prices = prices.rename(columns={"AAA": "A --lag 1"})
    result = uabt.book(prices, weights=prices[:1] * 0 + 1, strategies="as-given")
    assert "Pass cash_rate," in result.warnings[-1]
    assert "Pass cash_rate," in words(str(result))
    assert "--cash-rate" in result.manifest["warnings"][-1]
    assert "--cash-rate" in result.report("page.html").read_text(encoding="utf-8")
    reopened = uabt.load_run(result.save("saved"))
    assert reopened.warnings == result.warnings
    assert "Pass cash_rate," in words(str(reopened))
    assert "Pass cash_rate," in uabt.compare([reopened]).warnings[-1]


@each_kind
def test_every_chart_of_the_page_is_a_plotly_figure(results, kind, monkeypatch):
    result, view = results[kind], VIEWS[results[kind].command]
    page = view.page(result)
    monkeypatch.setitem(VIEWS, result.command, replace(view, page=lambda _: page))
    assert isinstance(result.plot(), go.Figure)
    for chart in (p for p in page.parts if isinstance(p, Figure)):
        figure = result.plot(chart.title)
        assert html.unescape(figure.layout.title.text) == chart.title
        assert [list(trace.y) for trace in figure.data] == [list(t["y"]) for t in chart.traces]


def test_the_first_chart_is_the_pnl_on_real_dates(results):
    result = results["backtest"]
    (trace,) = result.plot().select_traces({"name": "plug-in"})
    assert pd.api.types.infer_dtype(trace.x).startswith("datetime")
    assert list(pd.DatetimeIndex(trace.x)) == list(result.pnl.index)
    np.testing.assert_allclose(trace.y, result.pnl["plug-in"].cumsum(), rtol=1e-4)


@pytest.mark.parametrize(
    ("chart", "message"),
    [("drawdwon", "did you mean Drawdown.*'Cumulative P&L'"), ("rolling", "Several charts")],
)
def test_an_unclear_chart_lists_the_titles(results, chart, message):
    with pytest.raises(uabt.UsageError, match=message):
        results["backtest"].plot(chart)


@pytest.mark.parametrize("kind", ["scan", "book"])
def test_the_report_is_the_commands_page(results, cli, kind):
    replace(results[kind]).save("run")
    cli("report run")
    written = uabt.load_run("run").report("new/page.html")
    assert written.read_bytes() == Path("run/report.html").read_bytes()


def test_a_report_names_the_runs_folder_only_while_it_exists(results, cli):
    def config_named():
        page = scan.report("page.html").read_text(encoding="utf-8")
        return re.search('data-config="(.*?)"', page)[1]

    scan = replace(results["scan"])
    assert not config_named()
    scan.save("run")
    assert Path(config_named()) == Path("run/config.toml").absolute()
    shutil.rmtree("run")
    assert not config_named()


def test_a_report_replaces_nothing_but_a_page(results, cli):
    result = replace(results["old"])
    result.save("run")
    Path("link.html").symlink_to("run/pnl.csv")
    for path in ("run/manifest.json", "pair.csv", "link.html", "run", "", None):
        with pytest.raises(uabt.UsageError, match=r"report\.html"):
            result.report(path)
    assert uabt.load_run("run").pnl.equals(result.pnl)
    with pytest.raises(uabt.UabtError, match=r"cannot be written: .*\nHint: pass another path"):
        result.report("pair.csv/page.html")


def test_a_figure_has_no_button_that_uploads_it(results, browser):
    page = browser.new_page(offline=True)
    page.set_content(results["backtest"].plot().to_html())
    page.wait_for_selector(".modebar-btn", state="attached")
    script = "buttons => buttons.map(button => button.dataset.title).join()"
    titles = page.eval_on_selector_all(".modebar-btn", script)
    assert "Zoom" in titles
    assert not re.search("share|cloud|studio", titles, re.IGNORECASE)
