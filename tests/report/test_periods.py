"""A run calls its rows by their name, in the terminal and on the page."""

import re

import pandas as pd
import pytest

import uabt
from tests import simulate
from uabt.data.calendar import PERIOD_NAMES
from uabt.report import glossary
from uabt.report.columns import columns_per
from uabt.views import VIEWS

pytestmark = pytest.mark.slow

FREQUENCIES = {"week": "W-FRI", "month": "ME", "quarter": "QE"}
PAIR = "--pair AAA BBB --window 60 --models 20"
RUNS = {
    "edge": f"backtest {PAIR} --cost-bps 1 --strategies plug-in,calibrated",
    "late": f"backtest {PAIR} --lag 1",
    "sweep-alpha": f"sweep-alpha {PAIR} --alphas 0.1,0.5",
    "allocate": "allocate --lag 1",
    "book": "book --signals long --lag 1",
    "scan": "scan --window 60 --lag 1 --strategies plug-in --workers 1",
}
# Keys such as "days_held" and 'days': are data, and no reader sees them.
WRONG = re.compile(r".{0,50}(?:\b(?:days?|daily|yesterday)\b(?!':)|\{period\}).{0,30}", re.I)


def write_prices(period):
    changes = simulate.garch_changes(219, ar=-0.6)
    dates = pd.date_range("1970-01-01", periods=220, freq=FREQUENCIES[period], name="date")
    simulate.pair_with_spread(changes).set_axis(dates).to_csv("slow.csv")


def shown(cli, line):
    """All the words of the terminal and of the page."""
    printed = cli(f"{line} --out shown --explain").output
    result = uabt.load_run("shown")
    page = VIEWS[result.command].page(result)
    tables = [part for part in page.parts if hasattr(part, "rows")]
    terms = [page.terms_of(table) for table in tables]
    return " ".join(f"{printed} {page} {terms} {result.warnings}".split())


@pytest.mark.parametrize(
    ("run", "period"), [*((run, "month") for run in RUNS), ("edge", "week"), ("book", "quarter")]
)
def test_no_longer_period_is_called_a_day(cli, run, period):
    write_prices(period)
    words = shown(cli, f"{RUNS[run]} --prices slow.csv")
    assert not (wrong := WRONG.findall(words)), "\n".join(wrong)
    assert f"{period.capitalize()}s held" in words


@pytest.mark.parametrize("period", PERIOD_NAMES)
def test_the_glossary_explains_a_heading_in_its_own_period(period):
    for column in columns_per(period).values():
        assert glossary.explain(column.heading) == column.meaning


def test_a_fall_of_39_months_is_counted_in_months():
    dates = pd.date_range("2000-01-31", periods=70, freq="ME", name="date")
    returns = pd.DataFrame({"A": [0.01] * 10 + [-0.01] * 39 + [0.5] + [0.01] * 20}, dates)
    result = uabt.book(returns=returns, weights=returns * 0 + 1, strategies="as-given")
    parts = VIEWS["book"].page(result).parts
    (falls,) = (part for part in parts if part.title == "Worst drawdowns")
    assert (falls.headings[-1], falls.rows[0][-1]) == ("Months", "39")
    assert result.plot("Daily P&L").layout.title.text == "Distribution of P&L"


def test_a_comparison_of_monthly_runs_counts_months(cli):
    write_prices("month")
    for run in ("edge", "late"):
        cli(f"{RUNS[run]} --prices slow.csv --out {run}")
    words = shown(cli, "compare edge late")
    assert not (wrong := WRONG.findall(words)), "\n".join(wrong)
    assert "159 common months" in words
