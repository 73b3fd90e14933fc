"""Files as the first release wrote them, all from simulated prices. Never regenerate them."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import uabt
from tests.compatibility.comparison import RELATIVE, assert_same_tables, assert_same_verdict
from uabt.data import yahoo

SAVED = Path(__file__).with_name("format-1")
COMMANDS = ("backtest", "sweep-alpha", "scan", "gaussian", "portfolio", "hedge")


@pytest.mark.parametrize("command", COMMANDS)
def test_a_saved_run_opens_whole_and_reports(cli, command):
    result = uabt.load_run(SAVED / command)
    files = {path.stem: path for path in (SAVED / command).glob("*.csv")}
    assert set(result.tables) == set(files)
    for name, table in result.tables.items():
        numbers = pd.read_csv(files[name]).select_dtypes("number").dropna(axis=1, how="all")
        pd.testing.assert_frame_equal(table[numbers.columns].reset_index(drop=True), numbers)
    cli("report --out page.html", SAVED / command)
    assert result.verdict["text"][:20] in Path("page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("command", "relative"),
    [
        ("backtest", RELATIVE),
        ("sweep-alpha", RELATIVE),
        ("scan", RELATIVE),
        # A smooth peak's place is known only to the square root of the rounding.
        ("gaussian", 1e-5),
        pytest.param("portfolio", RELATIVE, marks=pytest.mark.slow),
        # It trains in single precision, and other machine code moves its results by 1e-4.
        pytest.param("hedge", 1e-3, marks=pytest.mark.slow),
    ],
)
def test_its_config_still_runs_and_gives_every_key_and_value(cli, command, relative):
    cli(f"{command} --workers 1 --out run --config", SAVED / command / "config.toml")
    old, new = uabt.load_run(SAVED / command), uabt.load_run("run")
    assert old.config.items() <= new.config.items()
    assert old.manifest.keys() <= new.manifest.keys()
    assert old.verdict.keys() <= new.verdict.keys()
    assert_same_tables(without_messages(old), without_messages(new), relative)
    assert_same_verdict(old.verdict, new.verdict, old.summary)


def without_messages(result):
    """A failed pair's status is a message, which names a path and may be reworded."""
    summary = result.summary
    if "status" in summary:
        summary = summary.assign(status=summary["status"] == "ok")
    return {**result.tables, "summary": summary}


def test_a_saved_policy_gives_the_position_that_it_gave():
    assert uabt.load_policy(SAVED / "hedge").position(2, 1.01, 1.0) == pytest.approx(0.82609082)


def test_a_config_written_by_hand_runs_and_the_signal_keeps_its_keys(cli):
    printed = json.loads(cli("signal --json --config", SAVED / "config.toml").stdout)
    assert list(printed["positions"]) == ["calibrated:0.75", "bootstrap-cvar:auto@10"]
    assert {"as_of", "age_days", "capital", "orders", "reasons", "origin", "warnings"} < set(
        printed
    )
    leg = {"price", "dollars", "shares", "held_shares", "order_shares", "order_dollars"}
    assert leg <= set(printed["orders"]["calibrated:0.75"]["AAA"])


def test_cached_prices_open_and_a_newer_format_is_refused(cache):
    shutil.copytree(SAVED / "cache", cache)
    with pytest.warns(UserWarning, match="stale"):
        assert uabt.load_prices("AAA", source="yahoo")["AAA"].tolist() == [10.0, 10.5, 11.0]
    yahoo.cache_path("AAA").write_text('{"format_version": 2}')
    with pytest.raises(uabt.UabtError, match="newer uabt"):
        uabt.load_prices("AAA", source="yahoo")
