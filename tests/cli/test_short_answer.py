"""What the terminal prints first, what it keeps for --explain, and the help."""

import re
import textwrap
from pathlib import Path

import pytest

import uabt
from tests import simulate
from tests.screens import next_command, unwrapped

PAIR = "--pair AAA BBB --prices pair.csv --models 50 --window 60"
LINES = {
    "backtest": f"backtest {PAIR} --cost-bps 1 --capital 1e6 --benchmark hold",
    "free": f"backtest {PAIR} --max-leverage 1",
    "sweep": f"sweep-alpha {PAIR} --subsample-size 10,20,30",
    "allocate": "allocate --prices faulty.csv",
    "long": "allocate --prices faulty.csv --long-only --max-leverage 1 --deposit 100",
    "limits": "allocate --prices faulty.csv --long-only --fully-invested --bounds T29=0.2:0.3 "
    "--max-holdings 9 --deposit 100 --benchmark T1=0.6,T2=0.4",
    "book": "book --prices faulty.csv --signals long,trend,momentum,reversal",
    "scan": "scan T0 T1 T2 T3 T4 --prices faulty.csv --model gaussian --split 2002-01-01",
    "study": "study gaussian --trials 50",
}


@pytest.fixture
def wide(cli, monkeypatch):
    """At 100 columns, with a file in which many tickers have each of several faults."""
    monkeypatch.setenv("COLUMNS", "100")
    prices = simulate.universe(30, 400)
    for k in range(8):
        prices.iloc[270 + 5 * k :, k] *= 0.5
        prices.iloc[340 + 5 * k, 8 + k] *= 1.5
    prices.iloc[300:307, 16:24] = prices.iloc[300, 16:24].to_numpy()
    prices.to_csv("faulty.csv")
    return cli


def height(result):
    warnings = sum(len(textwrap.wrap(line, 100)) for line in result.stderr.splitlines())
    return warnings + sum(-(-len(line) // 100) or 1 for line in result.stdout.splitlines())


@pytest.mark.parametrize("kind", LINES)
@pytest.mark.slow
def test_the_answer_fits_35_lines_and_explain_prints_the_rest(wide, kind):
    brief = wide(f"{LINES[kind]} --workers 1 --out run")
    assert height(brief) <= 35
    whole, run = wide("report run --explain"), uabt.load_run("run")
    assert not Path("run/report.html").exists()
    assert unwrapped(run.verdict["text"]) in unwrapped(whole.stdout)
    assert "Verdict" not in brief.stdout
    assert whole.stderr.count("Warning: ") == len(run.warnings)


@pytest.mark.slow
@pytest.mark.parametrize("kind", [kind for kind in LINES if kind != "study"])
def test_the_next_command_runs_as_printed_and_is_as_short(wide, kind):
    name, *words = next_command(wide(f"{LINES[kind]} --workers 1", "--out", "my run").stdout)
    # That stock's last move is like a split, which no order may pass unchecked.
    checked = ["--accept=T15"] if name == "orders" else []
    assert height(wide(name, *words, *checked)) <= (60 if name == "orders" else 35)


@pytest.mark.parametrize(
    "line",
    [
        "allocate PEP KO --start 2021-01-01 --long-only --max-leverage 1",
        "book --mix PEP=0.6,KO=0.4 --start 2021-01-01 --end 2022-06-15",
    ],
)
def test_the_next_order_needs_no_download(cli, line):
    name, *words = next_command(cli(line).stdout)
    assert name == "orders"
    assert "buy" in cli(name, *words).stdout


def test_a_run_on_returns_has_no_prices_to_rehearse_on(cli, prices):
    (prices.pct_change()[1:] + 0.002).to_csv("returns.csv")
    printed = cli("book --mix AAA=1 --returns returns.csv --returns-unit decimal").stdout
    assert "the real --prices" in printed
    cli("", *next_command(printed))


def test_explain_is_the_same_for_a_new_run_and_a_saved_one(wide):
    first = wide(f"{LINES['backtest']} --out run --explain")
    assert first.stdout == wide("report run --explain").stdout
    assert "--explain writes no file" in wide("report run --explain --out a.html", code=2).stderr


def test_warnings_of_one_kind_become_one(wide):
    wide(f"{LINES['long']} --out one")
    wide(f"{LINES['allocate']} --out two")
    wide("compare one two --out both")
    for run in ("one", "both"):
        brief = uabt.load_run(run).manifest["warnings_in_brief"]
        for words in ("a jump", "a spike", "stale run"):
            (line,) = (text for text in brief if words in text)
            assert "Likewise" in line
        assert sum("net long" in text for text in brief) == 1
    assert sum("a jump" in text for text in uabt.load_run("one").warnings) > 1


def test_a_backtest_keeps_its_table_of_the_papers_strategies(readme_run):
    for label in readme_run.result.summary.index:
        assert re.search(rf"(?m)^{re.escape(label)}( [!*])? +[-+\d]", readme_run.stdout)


@pytest.mark.slow
def test_the_studies_are_listed_under_study_and_still_run_by_their_own_names(cli):
    studies = ["gaussian", "portfolio", "hedge"]
    listed = re.findall(r"│ ([a-z]+)", cli("--help").stdout)
    assert ("study" in listed, set(listed) & set(studies)) == (True, set())
    assert re.findall(r"│ ([a-z]+)", cli("study --help").stdout) == studies
    old, new = (
        cli(f"{name} --trials 50 --out {len(name)}") for name in ("gaussian", "study gaussian")
    )
    assert old.stdout == new.stdout


@pytest.mark.parametrize(
    ("command", "needed"),
    [
        ("backtest", "--pair"),
        ("sweep-alpha", "--alphas"),
        ("allocate", "--long-only"),
        ("book", "--mix"),
        ("scan", "--split"),
        ("compare", "--vary"),
        ("orders", "--holdings"),
        ("study gaussian", "--drift"),
    ],
)
def test_a_help_begins_with_a_few_flags(cli, command, needed):
    first = cli(f"{command} --help").stdout.partition("─ Options ─")[2].partition("╰")[0]
    flags = re.findall(r"(?m)^│ (--[\w-]+)", first)
    assert needed in flags
    assert len(flags) <= 11
