"""What release 0.2 gave and wrote, all from simulated prices. Never record it again."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import uabt
from tests.compatibility import pinned
from tests.compatibility import pinned_0_2 as release
from tests.compatibility.comparison import assert_same_json, assert_same_tables, assert_same_verdict


@pytest.fixture
def cli(cli):
    """The command line, beside a copy of the release's files."""
    shutil.copytree(release.FOLDER, Path.cwd(), dirs_exist_ok=True)
    return cli


def printed_by_release(name):
    return json.loads((release.FOLDER / f"{name}.json").read_text())


@pytest.mark.parametrize("name", release.RUNS)
def test_a_run_gives_the_values_that_it_gave(name):
    old_tables, old_facts = pinned.load(name, release.FOLDER)
    tables, facts = release.values_of(release.RUNS[name]())
    assert_same_tables(old_tables, tables)
    assert_same_verdict(old_facts, facts, old_tables["summary"])


@pytest.mark.parametrize("name", release.SAVED)
def test_a_saved_run_opens_whole_and_reports(cli, name):
    result = uabt.load_run(f"saved/{name}")
    files = {path.stem: path for path in Path("saved", name).glob("*.csv")}
    assert set(result.tables) == set(files)
    for stem, table in result.tables.items():
        numbers = pd.read_csv(files[stem]).select_dtypes("number").dropna(axis=1, how="all")
        pd.testing.assert_frame_equal(table[numbers.columns].reset_index(drop=True), numbers)
    cli(f"report saved/{name} --out page.html")
    assert result.pnl.columns[-1].split()[-1] in Path("page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", release.SAVED)
def test_its_config_still_runs_and_gives_every_key_and_value(cli, name):
    old = uabt.load_run(f"saved/{name}")
    runs = "saved/allocate saved/book" if old.command == "compare" else ""
    cli(f"{old.command} {runs} --workers 1 --out again --config saved/{name}/config.toml")
    new = uabt.load_run("again")
    assert old.config.items() <= new.config.items()
    assert old.manifest.keys() <= new.manifest.keys()
    assert old.verdict.keys() <= new.verdict.keys()
    assert_same_tables(*(release.without_wording(run.tables) for run in (old, new)))
    assert_same_verdict(old.verdict, new.verdict, old.summary)


@pytest.mark.parametrize("name", release.PRINTED)
def test_a_command_prints_every_key_and_value_that_it_printed(cli, name):
    line = release.PRINTED[name]
    assert_same_json(printed_by_release(name), release.parsed(line, cli(line).stdout))


def test_a_journal_takes_another_day_and_keeps_its_earlier_ones(cli):
    cli(f"{release.ALLOCATION} --journal journals/plain")
    days = json.loads(cli(release.PRINTED["reconcile"]).stdout)["days"]
    assert (days[-1]["date"], days[-1]["status"]) == ("2002-04-11", "ordered")
    # The new holdings tell how the last order was filled, so that day may differ.
    assert_same_json(printed_by_release("reconcile")["days"][:-1], days[:-2])


@pytest.mark.parametrize(
    "change",
    [
        lambda order: order.pop("weight"),
        lambda order: order.update(shares=order["shares"] + 1),
        lambda order: order.update(shares=float(order["shares"])),
        lambda order: order.update(price=order["price"] * 1.00001),
        lambda order: order.update(ticker="ZZZ"),
    ],
)
def test_a_lost_key_or_a_changed_value_is_noticed(change):
    changed = printed_by_release("orders")
    change(changed["orders"][0])
    with pytest.raises(AssertionError, match=r"orders\[0\]"):
        assert_same_json(printed_by_release("orders"), changed)
